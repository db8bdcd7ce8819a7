import { Injectable } from '@nestjs/common';
import { AttemptFailed, AttemptSucceeded, LockStarted } from '../attempts';
import { InTransaction, type DomainEvent, type Statement, type Transaction } from '../platform';
import { KINDS, RULE_OF, subjectOf, type Defaults, type Entry, type EntryKind, type Names } from './entry';
import { EntrySource } from './entry-source';

/** What an event does to one entry. */
export interface Step extends Names {
  readonly kind: EntryKind;
  /** Make the entry with this limit unless it exists; or delete it, if it has this limit and nothing else to hold. */
  readonly make: boolean;
  readonly limit: number;
  /** The entry's new `counting`, where the event tells. */
  readonly counting?: boolean;
}

// `isDeletedBy` says the same for a reader. The three parts touch different rows.
const FOLLOW: Statement = {
  name: 'accesscodes.follow',
  text: `WITH steps AS (
           SELECT * FROM json_to_recordset($1)
             AS given (usercode text, accesscode text, kind text, make boolean, "limit" integer, counting boolean)
         ), deleted AS (
           DELETE FROM lockward.accesscode_entries AS entry USING steps
           WHERE NOT steps.make AND (entry.usercode, entry.accesscode, entry.kind) = (steps.usercode, steps.accesscode, steps.kind)
             AND entry."limit" = steps."limit" AND NOT coalesce(steps.counting, entry.counting)
             AND (entry.suspension IS NULL OR (entry.suspension ->> 'until')::timestamptz <= now())
           RETURNING entry.usercode, entry.accesscode, entry.kind
         ), kept AS (
           UPDATE lockward.accesscode_entries AS entry
           SET counting = coalesce(steps.counting, entry.counting), touched_at = now() FROM steps
           WHERE NOT steps.make AND (entry.usercode, entry.accesscode, entry.kind) = (steps.usercode, steps.accesscode, steps.kind)
             AND (entry.usercode, entry.accesscode, entry.kind) NOT IN (SELECT * FROM deleted)
         )
         INSERT INTO lockward.accesscode_entries AS entry (usercode, accesscode, kind, "limit", counting)
         SELECT usercode, accesscode, kind, "limit", coalesce(counting, false) FROM steps WHERE make
         ON CONFLICT (usercode, accesscode, kind)
         DO UPDATE SET counting = entry.counting OR excluded.counting, touched_at = now()`,
};

export function isDeletedBy(entry: Entry, { make, limit, counting }: Step): boolean {
  return !make && entry.limit === limit && !(counting ?? entry.counting) && !entry.suspension;
}

/** Makes, keeps and deletes entries as attempts fail and succeed, and as locks start and end. */
@Injectable()
export class EntryLifecycle {
  constructor(private readonly source: EntrySource) {}

  @InTransaction('attempt.failed', 'attempt.succeeded', 'lock.started', 'lock.ended', 'lock.lifted', 'counter.cleared')
  async follow(events: readonly DomainEvent[], transaction: Transaction): Promise<void> {
    const steps = this.steps(events, transaction);
    if (steps.length > 0) await transaction.query(FOLLOW, [JSON.stringify(steps)]);
  }

  /** One for each entry concerned: the outcome of all the events, in their order. */
  steps(events: readonly DomainEvent[], transaction: Transaction): Step[] {
    const steps = new Map<string, Step>();
    for (const event of events) {
      const { accesscode } = event.details as { accesscode?: string };
      if (accesscode === undefined || event.usercode === null) continue;
      const names = { usercode: event.usercode, accesscode };
      for (const step of stepsOf(event, names, this.source.defaults(transaction, names))) {
        const key = `${step.kind} ${subjectOf(names)}`;
        const counting = step.counting ?? steps.get(key)?.counting;
        steps.set(key, { ...step, counting, make: step.make || counting === true });
      }
    }
    return [...steps.values()];
  }
}

function stepsOf(event: DomainEvent, names: Names, defaults: Defaults): Step[] {
  const step = (kind: EntryKind, make: boolean, counting?: boolean): Step => {
    return { ...names, kind, make, limit: defaults[kind], counting };
  };
  if (event instanceof AttemptFailed) {
    return KINDS.flatMap((kind) => {
      const counted = event.countedBy.find(
        ({ name, subject }) => name === RULE_OF[kind] && subject === subjectOf(names),
      );
      return counted ? { ...step(kind, true, kind === 'violation' || undefined), limit: counted.rule.limit } : [];
    });
  }
  if (event instanceof AttemptSucceeded) {
    const isLogon = event.details.action === 'login' && event.details.authenticator === 'accesscode';
    return isLogon ? KINDS.map((kind) => step(kind, false)) : [];
  }
  const { rule } = event.details as { rule?: string };
  if (rule !== RULE_OF.logon && rule !== RULE_OF.violation) return [];
  if (event instanceof LockStarted) return [step('violation', true)];
  return rule === RULE_OF.logon ? KINDS.map((kind) => step(kind, false)) : [step('violation', false, false)];
}
