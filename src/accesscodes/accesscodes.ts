import { Injectable } from '@nestjs/common';
import { AttributeKeepers, Counters, type UnlockOptions } from '../attempts';
import { EventBus, type Actor, type Transaction } from '../platform';
import { PolicyResolver } from '../policies';
import { AccesscodeChanged, AccesscodeEditor } from './accesscode-editor';
import { subjectOf, type Names } from './entry';
import { EntryLifecycle, isDeletedBy } from './entry-lifecycle';
import { EntrySource } from './entry-source';
import { accesscodesOf, findEntries, replaceEntries } from './entry-store';
import { groupsOf, tallyOf, type EntryGroups } from './entry-views';

/** The most accesscodes that one reply shows. */
const MAX_SHOWN = 1000;

/** One usercode's accesscodes, or where `accesscode` is given only that one. `name` may be an alias. */
@Injectable()
export class Accesscodes {
  constructor(
    private readonly resolver: PolicyResolver,
    private readonly counters: Counters,
    private readonly keepers: AttributeKeepers,
    private readonly source: EntrySource,
    private readonly lifecycle: EntryLifecycle,
    private readonly editor: AccesscodeEditor,
    private readonly events: EventBus,
  ) {}

  /** It stores nothing, yet shows what a lock that has run out is about to delete. */
  async view(transaction: Transaction, name: string, accesscode?: string): Promise<Readonly<EntryGroups>> {
    const all = await this.namesOf(transaction, name, accesscode);
    // Counters first: a lock whose end is announced between the two reads has then lost its entries either way.
    const desk = await this.counters.read(transaction, all.map(subjectOf));
    const found = await findEntries(transaction, all);
    for (const step of this.lifecycle.steps(desk.ended, transaction)) {
      const entries = found.get(subjectOf(step));
      const entry = entries?.[step.kind];
      if (entry && isDeletedBy(entry, step)) found.set(subjectOf(step), { ...entries, [step.kind]: undefined });
    }
    const groups = all.map((names) =>
      groupsOf(
        names,
        found.get(subjectOf(names)) ?? {},
        tallyOf(desk, names),
        this.source.defaults(transaction, names),
      ),
    );
    return {
      ACLOGONINFO: groups.flatMap(({ ACLOGONINFO }) => ACLOGONINFO),
      ACVIOLINFO: groups.flatMap(({ ACVIOLINFO }) => ACVIOLINFO),
    };
  }

  /** It gives the warnings. */
  async set(
    transaction: Transaction,
    names: Names,
    attributes: Record<string, unknown>,
    actor: Actor,
  ): Promise<string[]> {
    const usercode = await this.usercodeOf(transaction, names.usercode);
    const plan = await this.editor.plan(transaction, [{ ...names, usercode, attributes, path: '' }], actor);
    return (await this.keepers.carryOut(transaction, [plan], actor)).warnings;
  }

  async unlock(
    transaction: Transaction,
    name: string,
    accesscode: string | undefined,
    options: UnlockOptions,
  ): Promise<number> {
    const usercode = await this.usercodeOf(transaction, name);
    const subjects =
      accesscode === undefined
        ? await this.counters.subjectsUnder(transaction, 'accesscode', usercode)
        : [subjectOf({ usercode, accesscode })];
    return this.counters.unlock(transaction, subjects, options);
  }

  /** Deletes both entries, with their counts, limits and suspension. It tells whether there were any. */
  async remove(transaction: Transaction, { usercode: name, accesscode }: Names, actor: Actor): Promise<boolean> {
    const names = { usercode: await this.usercodeOf(transaction, name), accesscode };
    const before = await this.view(transaction, name, accesscode);
    if (before.ACLOGONINFO.length + before.ACVIOLINFO.length === 0) return false;
    await this.counters.unlock(transaction, [subjectOf(names)], { actor });
    await replaceEntries(transaction, [names], []);
    await this.events.publish(transaction, AccesscodeChanged.of(actor, [{ ...names, before, after: null }]));
    return true;
  }

  private async usercodeOf(transaction: Transaction, name: string): Promise<string> {
    return (await this.resolver.resolveOne(transaction, { usercode: name })).usercode ?? name;
  }

  private async namesOf(transaction: Transaction, name: string, only: string | undefined): Promise<Names[]> {
    const usercode = await this.usercodeOf(transaction, name);
    if (only !== undefined) return [{ usercode, accesscode: only }];
    const prefix = subjectOf({ usercode, accesscode: '' });
    const counted = await this.counters.subjectsUnder(transaction, 'accesscode', usercode);
    const accesscodes = new Set([
      ...(await accesscodesOf(transaction, usercode, MAX_SHOWN)),
      ...counted.map((subject) => subject.slice(prefix.length)),
    ]);
    return [...accesscodes]
      .slice(0, MAX_SHOWN)
      .sort()
      .map((accesscode) => ({ usercode, accesscode }));
  }
}
