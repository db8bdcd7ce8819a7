import type { Attempt } from './attempt';
import { fail } from './counter';
import type { Failure } from './failures';
import type { Ledger } from './ledger';
import { isEnforced, type Stake, type View } from './survey';

/** The entry that the attempt leaves in a counter when it fails. */
export function entryOf({ usercode, address }: Attempt, view: View, at: number, secret?: string): Failure {
  return { at, count: 1, usercode, address, action: view.action, authenticator: view.authenticator, secret };
}

/** `secret` is given only where it was checked and found wrong. */
export function count(ledger: Ledger, attempt: Attempt, { bound, key, view }: Stake, secret?: string): void {
  const { usercode, accesscode, server, organization } = attempt;
  ledger.update(bound, key, (counter) => ({
    ...fail(counter, bound.rule, entryOf(attempt, view, ledger.now, secret)),
    origin: { usercode, accesscode, server, organization },
  }));
}

/** Only a lasting secret can be repeated. The same digits of a one-time code are a new guess later. */
export function repeatableSecret({ authenticator, secret }: Attempt): string | undefined {
  return authenticator === 'password' || authenticator === 'app-password' ? secret : undefined;
}

/**
 * Leaves out the counters that forgive the attempt as a repeat. Where an enforced rule forgives, all do, and the
 * result is undefined.
 */
export function unforgiven(ledger: Ledger, attempt: Attempt, stakes: readonly Stake[]): readonly Stake[] | undefined {
  const secret = repeatableSecret(attempt);
  if (secret === undefined) return stakes;
  const forgiving = stakes.filter(({ bound, key }) => {
    const wrong = ledger.counter(bound.subject, key).failures.filter((failure) => failure.secret !== undefined);
    const index = wrong.findLastIndex((failure) => failure.secret === secret);
    return index >= 0 && wrong.length - index <= bound.rule.forgiveRepeats;
  });
  return forgiving.some(isEnforced) ? undefined : stakes.filter((stake) => !forgiving.includes(stake));
}
