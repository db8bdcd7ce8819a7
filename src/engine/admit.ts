import { restart, type CounterKey, type WaitReason } from './counter';
import { count, unforgiven } from './counting';
import { total } from './failures';
import type { Ledger } from './ledger';
import { failuresToWait } from './penalty';
import { isEnforced, refusalOrder, survey, type Case, type Obstacle, type Stake } from './survey';

/** A refusal that comes from policy alone, whatever the counters say. */
export interface Bar {
  readonly reason: 'blocked' | 'suspended' | 'inactive';
  /** From `subjectKey`. */
  readonly subject: string;
  /** Infinity where it has no known end. */
  readonly until: number;
}

export interface Refusal {
  readonly reason: WaitReason | Bar['reason'] | 'busy';
  readonly subject: string;
  readonly rule?: string;
}

export interface Reservation {
  readonly subject: string;
  readonly key: CounterKey;
}

export type Admission =
  | {
      readonly kind: 'admitted';
      readonly reservations: readonly Reservation[];
      /** What `logOnly` rules would have answered, one for each. */
      readonly wouldRefuse: readonly Refusal[];
    }
  | { readonly kind: 'refused'; readonly refusal: Refusal }
  /** This counter has no reservation free. Nothing was counted: ask again after one of its outcomes. */
  | { readonly kind: 'full'; readonly counter: Reservation };

/** Suspension and validity come after the rules on the client, and before those on the usercode. */
const BAR_ORDER = refusalOrder({ detector: 'userAddress' });

/** Decides whether the attempt's secret may be checked. */
export function admit(ledger: Ledger, theCase: Case, bar?: Bar): Admission {
  if (bar?.reason === 'blocked') return { kind: 'refused', refusal: bar };
  const { attempt } = theCase;
  const { stakes, obstacles } = survey(ledger, theCase);
  const counting = unforgiven(ledger, attempt, stakes);
  const countable = counting ?? [];

  const countRefused = (isEarlier: (stake: Stake) => boolean): void => {
    for (const stake of countable)
      if (stake.bound.rule.countsRefused && isEarlier(stake)) count(ledger, attempt, stake);
  };
  const obstacle = obstacles.find(isEnforced);
  if (bar && !(obstacle && refusalOrder(obstacle.bound.rule) < BAR_ORDER)) {
    countRefused(({ bound }) => refusalOrder(bound.rule) < BAR_ORDER);
    return { kind: 'refused', refusal: bar };
  }
  if (obstacle) {
    countRefused(({ bound }) => theCase.rules.indexOf(bound) < theCase.rules.indexOf(obstacle.bound));
    // A stale client that keeps sending a forgiven secret must not keep a lock alive either.
    if (counting) prolong(ledger, theCase, obstacle);
    return { kind: 'refused', refusal: refusalBy(obstacle) };
  }

  const reservations: Stake[] = [];
  for (const stake of stakes) {
    const { bound, key } = stake;
    if (!isEnforced(stake) || bound.rule.counts === 'attempts') continue;
    const counter = ledger.counter(bound.subject, key);
    const capacity = failuresToWait(bound.rule, total(counter.failures));
    if (counter.reserved >= capacity) return { kind: 'full', counter: { subject: bound.subject, key } };
    if (capacity < Infinity) reservations.push(stake);
  }
  for (const { bound, key } of reservations) {
    ledger.update(bound, key, (counter) => ({ ...counter, reserved: counter.reserved + 1 }));
  }
  for (const stake of countable) if (stake.bound.rule.counts === 'attempts') count(ledger, attempt, stake);
  return {
    kind: 'admitted',
    reservations: reservations.map(({ bound, key }) => ({ subject: bound.subject, key })),
    wouldRefuse: obstacles
      .filter(({ bound }, index) => obstacles.findIndex((other) => other.bound === bound) === index)
      .map(refusalBy),
  };
}

function prolong(ledger: Ledger, { attempt }: Case, obstacle: Obstacle): void {
  const { bound, key, reason } = obstacle;
  if (bound.rule.whileLocked === 'ignore') return;
  if (reason !== 'rate-limited') {
    ledger.update(bound, key, (counter) => restart(counter, reason === 'locked' ? 'lock' : 'delay', ledger.now));
  }
  if (bound.rule.whileLocked === 'extendAndCount') count(ledger, attempt, obstacle);
}

function refusalBy({ reason, bound }: Obstacle): Refusal {
  return { reason, subject: bound.subject, rule: bound.name };
}
