import { Injectable } from '@nestjs/common';
import { AttributeKeepers, AUTOMATIC, Counters, type UnlockOptions } from '../../attempts';
import { subjectKey, type Origin } from '../../engine';
import type { Actor, Precondition, Transaction } from '../../platform';
import { PolicyResolver, rulesOf } from '../../policies';
import { ATTRIBUTES, SETTING_NAMES, settingsOf, STATE_NAMES } from '../policy/attributes';
import { stateOf, tallyOf, UsercodeEditor, type UsercodeEdit } from './usercode-editor';
import { BLANK, givenAttributes, patched, replaced, type Given, type UsercodeRecord } from './usercode-record';
import { findUsercode, lockRecords } from './usercode-store';
import type { SavedUsercode, UsercodeDto, UsercodeView } from './usercode.dto';

export interface SaveOptions {
  /** PUT, rather than PATCH. */
  readonly replace: boolean;
  readonly actor: Actor;
  readonly expect: Precondition;
}

/** What a usercode's ETag covers. Counts are left out, or a guesser could fail every admin's If-Match. */
export function editablePart(view: object): object {
  const { policy, rules, ownAttributes, aliases, groups, organization, allowFrom, allowUntil, suspension } =
    view as UsercodeView;
  return { policy, rules, ownAttributes, aliases, groups, organization, allowFrom, allowUntil, suspension };
}

/** One usercode at a time, by its name or by an alias. */
@Injectable()
export class Usercodes {
  constructor(
    private readonly resolver: PolicyResolver,
    private readonly counters: Counters,
    private readonly keepers: AttributeKeepers,
    private readonly editor: UsercodeEditor,
  ) {}

  async view(transaction: Transaction, name: string, origin: Origin = {}): Promise<Readonly<UsercodeView>> {
    const { usercode, record } = await findUsercode(transaction, name);
    const { resolved } = await this.resolver.resolveOne(transaction, { ...origin, usercode });
    const desk = await this.counters.read(transaction, await this.subjectsOf(transaction, usercode));
    const tally = tallyOf(desk, usercode);
    const { attributes, suspension } = record ?? BLANK;
    const lockEnd = tally.lockEnd();
    return {
      usercode,
      registered: record !== undefined,
      ...(record ?? BLANK),
      attributes: { ...settingsOf(rulesOf(resolved)), ...stateOf(tally, suspension) },
      ownAttributes: attributes,
      suspension: tally.live(suspension),
      locked: lockEnd > 0,
      failures: tally.count('user'),
      lockedUntil: lockEnd > 0 && lockEnd < Infinity ? new Date(lockEnd).toISOString() : null,
      counters: this.counters.views(desk),
    };
  }

  async save(
    transaction: Transaction,
    name: string,
    body: Readonly<UsercodeDto>,
    options: SaveOptions,
  ): Promise<SavedUsercode> {
    await lockRecords(transaction);
    const { usercode, record: before } = await findUsercode(transaction, name);
    const shown = await this.view(transaction, usercode);
    requireUnchanged(options.expect, shown);

    const given = givenAttributes(body, '');
    const isCopy = Object.keys(given).length === Object.keys(ATTRIBUTES).length;
    const { attributes, ignored } = isCopy ? editsIn(given, shown) : { attributes: given, ignored: [] };
    const input = body.attributes ? { ...body, attributes } : body;
    const after: UsercodeRecord = options.replace ? replaced(before, input) : patched(before ?? BLANK, input);
    const warnings = await this.apply(
      transaction,
      { usercode, before, after, state: attributes, path: '' },
      options.actor,
    );
    if (ignored.length > 0) {
      warnings.push(
        `${ignored.join(', ')} stayed as they were: a full copy of the attributes may be out of date. Send them on their own.`,
      );
    }
    return { ...(await this.view(transaction, usercode)), warnings };
  }

  /** Tells whether there was a record. Counts and locks stay. */
  async remove(transaction: Transaction, name: string, actor: Actor): Promise<boolean> {
    await lockRecords(transaction);
    const { usercode, record: before } = await findUsercode(transaction, name);
    if (before) await this.apply(transaction, { usercode, before, after: undefined, path: '' }, actor);
    return before !== undefined;
  }

  async unlock(transaction: Transaction, name: string, options: UnlockOptions): Promise<number> {
    const { usercode, record = BLANK } = await findUsercode(transaction, name);
    // A name may have been counted on its own before it became an alias.
    const earlier = record.aliases.map((alias) => subjectKey('user', alias));
    return this.counters.unlock(transaction, [...(await this.subjectsOf(transaction, usercode)), ...earlier], options);
  }

  private async apply(transaction: Transaction, edit: UsercodeEdit, actor: Actor): Promise<string[]> {
    const plan = await this.editor.planEdits(transaction, [edit], actor);
    return (await this.keepers.carryOut(transaction, [plan], actor)).warnings;
  }

  private async subjectsOf(transaction: Transaction, usercode: string): Promise<string[]> {
    return [subjectKey('user', usercode), ...(await this.counters.subjectsUnder(transaction, 'userAddress', usercode))];
  }
}

/** A name without a record passes both `If-None-Match: *` and the ETag that reading it gave. */
function requireUnchanged(expect: Precondition, shown: UsercodeView): void {
  try {
    expect(editablePart(shown));
  } catch (error) {
    if (shown.registered) throw error;
    expect(undefined);
  }
}

/**
 * Attributes that name every attribute are a copy of a reply. Taken at its word, such a copy would pin the inherited
 * limits, and undo each failure and lock since it was read. So only edited settings and a new suspension count.
 */
function editsIn(copy: Given, shown: UsercodeView): { attributes: Given; ignored: string[] } {
  const settings = SETTING_NAMES.filter((name) => name in shown.ownAttributes || copy[name] !== shown.attributes[name]);
  const suspends = copy.SUSPENDED === true && copy.SUSPENDEDCODE !== AUTOMATIC;
  const taken = [...settings, ...(suspends ? (['SUSPENDED', 'SUSPENDEDCODE'] as const) : [])];
  return {
    attributes: Object.fromEntries(taken.map((name) => [name, copy[name]])),
    ignored: STATE_NAMES.filter(
      (name) => !taken.some((each) => each === name) && copy[name] !== shown.attributes[name],
    ),
  };
}
