import type { Rule } from '../../engine';

/** The one kind of attempt that most systems know. */
export const PASSWORD_LOGINS = { actions: ['login'], authenticators: ['password'] } as const;

export function enforcedIf(on: boolean): Pick<Rule, 'mode'> {
  return { mode: on ? 'enforce' : 'off' };
}

/** 0 seconds is no window. */
export function windowOf(window: Rule['window'], seconds: number): Pick<Rule, 'window' | 'windowSeconds'> {
  return seconds === 0 ? { window: 'none', windowSeconds: null } : { window, windowSeconds: seconds };
}

/** 0 seconds is until unlocked. */
export function lockFor(seconds: number): Pick<Rule, 'lockSeconds'> {
  return { lockSeconds: seconds === 0 ? 'untilUnlocked' : seconds };
}

export function rateLimit(limit: number, window: Rule['window'], windowSeconds: number): Partial<Rule> {
  return { limit, window, windowSeconds, lockSeconds: 'window' };
}
