import type { Reservation } from './admit';
import type { Attempt, Outcome } from './attempt';
import { cleared, succeed } from './counter';
import { count, entryOf, repeatableSecret, unforgiven } from './counting';
import type { BoundRule, Ledger } from './ledger';
import { survey, type Case } from './survey';

export interface Settlement {
  /** The rules that counted the failure. */
  readonly countedBy: readonly BoundRule[];
  /** The failure was forgiven, as a wrong secret that has been counted before. */
  readonly repeat: boolean;
}

const NOT_COUNTED: Settlement = { countedBy: [], repeat: false };

/** Records the outcome of an admitted attempt. */
export function settle(
  ledger: Ledger,
  theCase: Case,
  reservations: readonly Reservation[],
  outcome: Outcome,
): Settlement {
  for (const { subject, key } of reservations) ledger.release(subject, key);
  if (outcome === 'cancelled') return NOT_COUNTED;
  const { attempt, views, rules } = theCase;
  const { stakes } = survey(ledger, theCase);

  if (outcome === 'failure') {
    const counting = unforgiven(ledger, attempt, stakes)?.filter(({ bound }) => bound.rule.counts === 'failures');
    if (!counting) return { countedBy: [], repeat: true };
    for (const stake of counting) count(ledger, attempt, stake, repeatableSecret(attempt));
    return { countedBy: counting.map(({ bound }) => bound), repeat: false };
  }

  for (const { bound, key, view } of stakes) {
    // A good recovery answer says nothing about the password, so it leaves the simulated login's counters alone.
    if (bound.rule.counts === 'attempts' || view !== views[0]) continue;
    ledger.update(bound, key, (counter) => succeed(counter, bound.rule, entryOf(attempt, view, ledger.now)));
  }
  for (const bound of rules) if (isClearedBy(bound, attempt)) clearSubject(ledger, bound);
  return NOT_COUNTED;
}

function isClearedBy({ rule: { clearedBy } }: BoundRule, { action, authenticator }: Attempt): boolean {
  return (
    clearedBy !== null && (clearedBy.includes(action) || (action === 'login' && clearedBy.includes(authenticator)))
  );
}

function clearSubject(ledger: Ledger, bound: BoundRule): void {
  for (const { key } of ledger.currentCounters(bound)) {
    if ((key.authenticator ?? 'password') !== 'password') continue;
    ledger.update(bound, key, (counter) => ({
      ...cleared(counter),
      lock: counter.lock?.until === null ? counter.lock : undefined,
    }));
  }
}
