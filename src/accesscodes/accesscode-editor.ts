import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import {
  KeepsAttributes,
  readAttributes,
  type AttributeChange,
  type AttributeEdit,
  type AttributeKeeper,
  type AttributePlan,
  type GivenAttributes,
  type Tally,
} from '../attempts';
import { DomainEvent, EventBus, type Actor, type Transaction } from '../platform';
import { PolicyResolver, type EffectivePolicy } from '../policies';
import {
  newEntry,
  RULE_OF,
  subjectOf,
  type Defaults,
  type Entries,
  type Entry,
  type EntryKind,
  type Names,
} from './entry';
import { EntrySource } from './entry-source';
import { findEntries, replaceEntries } from './entry-store';
import { groupsOf, tallyOf } from './entry-views';

export const ATTRIBUTES = {
  ACLOGONVIOLCOUNT: 'count',
  ACLOGONVIOLLIMIT: 'count',
  ACSUSPENDED: 'flag',
  ACSUSPENDEDCODE: 'count',
  ACSUSPENDTIME: 'time',
  ACVIOLCOUNT: 'count',
  ACVIOLLIMIT: 'count',
} as const;

interface Edit {
  readonly names: Names;
  readonly given: GivenAttributes<typeof ATTRIBUTES>;
  readonly path: string;
}

/** An admin changed an accesscode's entries. */
export class AccesscodeChanged extends DomainEvent<Omit<AttributeChange, 'usercode'>> {
  readonly type = 'accesscode.changed';

  static of(actor: Actor, changes: readonly AttributeChange[]): AccesscodeChanged[] {
    return changes.map(({ usercode, ...details }) => new AccesscodeChanged({ actor, usercode, details }));
  }
}

/** Sets the attributes of entries, and makes those that are missing. */
@Injectable()
@KeepsAttributes('accesscode')
export class AccesscodeEditor implements AttributeKeeper {
  readonly attributes = ATTRIBUTES;

  constructor(
    private readonly resolver: PolicyResolver,
    private readonly source: EntrySource,
    private readonly events: EventBus,
  ) {}

  plan(transaction: Transaction, all: readonly AttributeEdit[], actor: Actor): Promise<AttributePlan> {
    const edits = all.map(({ usercode, accesscode = '', attributes, path }): Edit => {
      return { names: { usercode, accesscode }, given: readAttributes(attributes, ATTRIBUTES, path), path };
    });
    const names = edits.map((edit) => edit.names);
    const entries: Entry[] = [];
    const changes: AttributeChange[] = [];
    const warnings: string[] = [];
    return Promise.resolve({
      subjects: names.map(subjectOf),
      adjust: async (desk) => {
        const policies = await this.resolver.resolve(transaction, names);
        const found = await findEntries(transaction, names);
        for (const [index, edit] of edits.entries()) {
          const policy = policies[index] as EffectivePolicy;
          const tally = tallyOf(desk, edit.names);
          const defaults = this.source.defaults(transaction, edit.names);
          const stored = found.get(subjectOf(edit.names)) ?? {};
          const before = groupsOf(edit.names, stored, tally, defaults);
          const edited = apply(edit, stored, { tally, policy, defaults });
          const after = groupsOf(edit.names, edited, tally, defaults);
          entries.push(...[edited.logon, edited.violation].filter((entry) => entry !== undefined));
          if (!isDeepStrictEqual([before, chosenIn(stored)], [after, chosenIn(edited)]))
            changes.push({ ...edit.names, before, after });
          warnings.push(...idleLimits(edit, policy));
        }
      },
      // Only now, since the listener takes a lifted lock for a reason to delete the entries.
      finish: async () => {
        await replaceEntries(transaction, names, entries);
        await this.events.publish(transaction, AccesscodeChanged.of(actor, changes));
        return { changes, warnings };
      },
    });
  }
}

function apply(
  { names, given, path }: Edit,
  stored: Entries,
  { tally, policy, defaults }: { tally: Tally; policy: EffectivePolicy; defaults: Defaults },
): Entries {
  const wish = { suspended: given.ACSUSPENDED, code: given.ACSUSPENDEDCODE, time: given.ACSUSPENDTIME };
  const suspension = tally.suspend(stored.violation?.suspension ?? null, wish, `${path}ACSUSPENDED`);
  const context = (name: string): Parameters<Tally['setCount']>[2] => ({ origin: names, policy, field: path + name });
  tally.setCount(
    { name: RULE_OF.logon, authenticator: 'accesscode' },
    given.ACLOGONVIOLCOUNT,
    context('ACLOGONVIOLCOUNT'),
  );
  tally.setCount({ name: RULE_OF.violation, authenticator: 'other' }, given.ACVIOLCOUNT, context('ACVIOLCOUNT'));

  const entryOf = (kind: EntryKind, limit: number | null | undefined, suspended: boolean): Entry | undefined => {
    const fresh = newEntry(names, kind, defaults[kind]);
    if (limit === null) return suspended ? fresh : undefined;
    if (limit !== undefined) return { ...fresh, limit, chosen: true };
    return stored[kind] ?? (suspended || tally.count(RULE_OF[kind]) > 0 ? fresh : undefined);
  };
  const violation = entryOf('violation', given.ACVIOLLIMIT, suspension !== null);
  return {
    logon: entryOf('logon', given.ACLOGONVIOLLIMIT, false),
    violation: violation && { ...violation, counting: tally.count(RULE_OF.violation) > 0, suspension },
  };
}

/** A limit that an admin sets to the value that it had still changes when the accesscode locks. */
function chosenIn({ logon, violation }: Entries): boolean[] {
  return [logon?.chosen ?? false, violation?.chosen ?? false];
}

function idleLimits({ given, path }: Edit, { resolved }: EffectivePolicy): string[] {
  const limits = [
    ['ACLOGONVIOLLIMIT', RULE_OF.logon, 'ACSAVELOGONVIOL'],
    ['ACVIOLLIMIT', RULE_OF.violation, 'SAVEVIOLCOUNT'],
  ] as const;
  return limits
    .filter(([name, rule]) => given[name] != null && (resolved.get(rule)?.rule.mode ?? 'off') === 'off')
    .map(([name, , flag]) => `${path}${name} has no effect while the usercode's ${flag} is false.`);
}
