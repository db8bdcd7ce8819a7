import type { Authenticator, Origin } from './attempt';
import { cleared, type Counter, type CounterKey } from './counter';
import type { BoundRule, Ledger } from './ledger';
import { counterKey } from './survey';

/** A stored counter with the rule that governs it now. */
export interface BoundCounter {
  readonly bound: BoundRule;
  readonly key: CounterKey;
}

/** A lock keeps the refusal of the rule that started it, so a change of policy is no way around it. */
export function mayUnlock(ledger: Ledger, { bound, key }: BoundCounter): boolean {
  const counter = ledger.counter(bound.subject, key);
  const idle = counter.failures.length === 0 && !counter.lock && !counter.delay;
  const firm = [counter.lock, counter.delay].some((wait) => wait?.firm && !wait.logOnly);
  return idle || (!firm && (bound.rule.adminUnlock || bound.rule.mode === 'logOnly'));
}

/** Lifts the lock and clears the count. It tells whether there was a lock. */
export function unlock(ledger: Ledger, target: BoundCounter): boolean {
  const lifted = liftLock(ledger, target);
  ledger.update(target.bound, target.key, (counter) =>
    counter.failures.length > 0 || counter.delay ? cleared(counter) : counter,
  );
  return lifted;
}

/** Lifts the lock and leaves the count, so the next failure may lock again. It tells whether there was a lock. */
export function liftLock(ledger: Ledger, { bound, key }: BoundCounter): boolean {
  const { lock } = ledger.counter(bound.subject, key);
  if (lock) ledger.update(bound, key, (counter) => ({ ...counter, lock: undefined }));
  return lock !== undefined && !lock.logOnly;
}

/** Makes the rule's count for the subject `count`, all of it against unfamiliar clients. It starts and lifts no lock. */
export function setCount(
  ledger: Ledger,
  bound: BoundRule,
  origin: Origin,
  authenticator: Authenticator,
  count: number,
): void {
  for (const { key } of ledger.currentCounters(bound)) ledger.update(bound, key, cleared);
  if (count === 0) return;
  const key = counterKey(bound, { action: 'login', authenticator, client: 'unfamiliar' }, origin.server);
  ledger.update(bound, key, (counter): Counter => ({ ...counter, failures: [{ at: ledger.now, count }], origin }));
}
