import type { Attempt, Authenticator, Client } from './attempt';
import { sameKey, waitEnd, type CounterKey, type WaitReason } from './counter';
import type { BoundRule, Ledger } from './ledger';
import { matches, type Rule } from './rule';

/** An attempt, as a rule sees it. */
export interface View {
  readonly action: string;
  readonly authenticator: Authenticator;
  readonly client: Client;
}

/** An attempt with the rules that apply to it. */
export interface Case {
  readonly attempt: Attempt;
  /** The attempt itself; then, under bad password simulation, the password login that it stands for. */
  readonly views: readonly View[];
  /** In `refusalOrder`, and none that is off. */
  readonly rules: readonly BoundRule[];
}

/** A counter in which the attempt counts. */
export interface Stake {
  readonly bound: BoundRule;
  readonly key: CounterKey;
  readonly view: View;
}

/** A counter that refuses the attempt, or would if its rule were enforced. */
export interface Obstacle extends Stake {
  readonly reason: WaitReason;
  readonly until: number;
}

export interface Survey {
  readonly stakes: readonly Stake[];
  /** The one to report comes first. */
  readonly obstacles: readonly Obstacle[];
}

const DETECTORS = [
  'address',
  'fingerprint',
  'session',
  'userAddress',
  'user',
  'accesscode',
  'attribute',
  'tokenDestination',
];
const REASONS: readonly WaitReason[] = ['locked', 'delayed', 'rate-limited'];

/** Refusals are looked for from the client's side inward, so that a locked client learns nothing about a usercode. */
export function refusalOrder({ detector }: Pick<Rule, 'detector'>): number {
  const rank = DETECTORS.indexOf(detector);
  return rank < 0 ? DETECTORS.length : rank;
}

export function isBuiltInDetector(detector: string): boolean {
  return DETECTORS.includes(detector);
}

export function isEnforced({ bound }: Stake): boolean {
  return bound.rule.mode === 'enforce';
}

export function counterKey({ name, rule }: BoundRule, view: View, server: string | undefined): CounterKey {
  return {
    rule: name,
    server: rule.separateBy.includes('server') ? (server ?? '') : undefined,
    authenticator: rule.separateBy.includes('authenticator') ? view.authenticator : undefined,
    client: rule.familiar && rule.detector === 'user' ? view.client : undefined,
  };
}

/** Brings the counters of a case up to the present, and finds those that count it and those that refuse it. */
export function survey(ledger: Ledger, { attempt, views, rules }: Case): Survey {
  const stakes: Stake[] = [];
  const obstacles: Obstacle[] = [];
  for (const bound of rules) {
    const { rule } = bound;
    const counters = ledger.currentCounters(bound);
    for (const view of views) {
      if (rule.familiar && rule.detector !== 'user' && view.client === 'device') continue;
      const matched = matches(rule, view.action, view.authenticator);
      if (matched) {
        const key = counterKey(bound, view, attempt.server);
        if (!stakes.some((stake) => sameKey(stake.key, key))) stakes.push({ bound, key, view });
      }
      for (const counter of counters) {
        const { key } = counter;
        if (!concerns(key, view, attempt.server)) continue;
        const counted = matched && (key.authenticator ?? view.authenticator) === view.authenticator;
        for (const reason of REASONS) {
          const until = waitEnd(counter, rule, reason);
          const reached = counted || (reason !== 'delayed' && alsoRefuses(rule, view));
          if (until > 0 && reached) obstacles.push({ bound, key, view, reason, until });
        }
      }
    }
  }
  obstacles.sort(
    (a, b) =>
      refusalOrder(a.bound.rule) - refusalOrder(b.bound.rule) || REASONS.indexOf(a.reason) - REASONS.indexOf(b.reason),
  );
  return { stakes, obstacles };
}

/** It goes by the counter's key, not by the rule, so a lock holds even after the rule has been separated differently. */
function concerns(key: CounterKey, view: View, server = ''): boolean {
  return (key.server ?? server) === server && (key.client ?? view.client) === view.client;
}

function alsoRefuses({ refuses }: Rule, view: View): boolean {
  return refuses === 'all' || (refuses !== 'matching' && refuses.includes(view.authenticator));
}
