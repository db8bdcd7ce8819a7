import { total } from './failures';
import type { Ledger } from './ledger';
import { failuresToLock } from './penalty';
import { isEnforced, survey, type Case } from './survey';

/** What a repeat of an attempt would meet now. */
export interface Standing {
  readonly locked: boolean;
  /** The longest wait of any kind, rounded up. null where there is none, or it has no end. */
  readonly retryAfterSeconds: number | null;
  /** Failures left before the nearest lock. null where no rule can lock. */
  readonly remaining: number | null;
  readonly captcha: boolean;
}

/** `barredUntil` is the end of a wait that does not come from a counter. */
export function standing(ledger: Ledger, theCase: Case, barredUntil = 0): Standing {
  const { stakes, obstacles } = survey(ledger, theCase);
  let locked = false;
  let until = barredUntil;
  for (const obstacle of obstacles) {
    if (!isEnforced(obstacle)) continue;
    locked ||= obstacle.reason === 'locked';
    until = Math.max(until, obstacle.until);
  }
  let remaining = locked ? 0 : Infinity;
  let captcha = false;
  for (const stake of stakes) {
    if (!isEnforced(stake)) continue;
    const { rule, subject } = stake.bound;
    const count = total(ledger.counter(subject, stake.key).failures);
    remaining = Math.min(remaining, failuresToLock(rule, count));
    captcha ||= rule.captchaAfter !== null && count >= rule.captchaAfter;
  }
  return {
    locked,
    retryAfterSeconds: until > ledger.now && until < Infinity ? Math.ceil((until - ledger.now) / 1000) : null,
    remaining: remaining === Infinity ? null : remaining,
    captcha,
  };
}
