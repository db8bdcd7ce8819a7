import { MAX_SECONDS, NEW_RULE, type Rule } from './rule';

/** What a failure brings on. `seconds` is Infinity for a lock that lasts until unlocked. */
export interface Penalty {
  readonly kind: 'lock' | 'delay';
  readonly seconds: number;
}

/** The count at which the rule first locks or limits the rate: Infinity where it never does. */
export function threshold(rule: Rule): number {
  if (rule.tiers) return rule.tiers[0]?.at ?? Infinity;
  if (rule.limit === 0) return Infinity;
  return rule.lockOn === 'exceeding' ? rule.limit + 1 : rule.limit;
}

/** A rate limit starts no lock: it refuses for as long as its window is full. */
export function isRateLimit(rule: Rule): boolean {
  return rule.lockSeconds === 'window' && rule.tiers === null && rule.window !== 'none' && rule.windowSeconds !== null;
}

/** The penalty for the failure that brings the count to `count`. */
export function penaltyAt(rule: Rule, count: number): Penalty | undefined {
  if (rule.hardLimit !== null && count >= rule.hardLimit) return { kind: 'lock', seconds: Infinity };
  if (count < threshold(rule)) {
    const seconds = rule.delaySeconds?.[count - 1];
    return seconds ? { kind: 'delay', seconds } : undefined;
  }
  if (rule.tiers) {
    const tier = rule.tiers.find(({ at }) => at >= count) ?? rule.tiers.at(-1);
    if (!tier || tier.at > count) return undefined;
    return { kind: 'lock', seconds: tier.seconds === 'untilUnlocked' ? Infinity : tier.seconds };
  }
  return isRateLimit(rule) ? undefined : { kind: 'lock', seconds: lockSeconds(rule, count) };
}

/** How many more failures there may be, up to and including the one that locks. */
export function failuresToLock(rule: Rule, count: number): number {
  const next = isRateLimit(rule) ? Infinity : (rule.tiers?.find(({ at }) => at > count)?.at ?? threshold(rule));
  return Math.max(1, Math.min(next, rule.hardLimit ?? Infinity) - count);
}

/** The same, for a wait of any kind. It is the number of reservations that a counter may hand out. */
export function failuresToWait(rule: Rule, count: number): number {
  const toRateLimit = isRateLimit(rule) ? Math.max(1, threshold(rule) - count) : Infinity;
  const delayed = rule.delaySeconds?.findIndex((seconds, index) => index >= count && seconds > 0) ?? -1;
  return Math.min(failuresToLock(rule, count), toRateLimit, delayed < 0 ? Infinity : delayed + 1 - count);
}

function lockSeconds(rule: Rule, count: number): number {
  if (rule.lockSeconds === 'untilUnlocked') return Infinity;
  // Two tiers of policy can leave a rate limit without a window. It then locks, rather than let everything through.
  const base = rule.lockSeconds === 'window' ? NEW_RULE.lockSeconds : rule.lockSeconds;
  return Math.max(base, Math.min(base * growth(rule, count), rule.maxLockSeconds ?? MAX_SECONDS));
}

function growth(rule: Rule, count: number): number {
  const past = count - threshold(rule);
  switch (rule.backoff) {
    case 'none':
      return 1;
    case 'linear':
      return 1 + past;
    case 'multiples':
      return Math.floor(count / threshold(rule));
    case 'exponential':
      return rule.backoffFactor ** past;
  }
}
