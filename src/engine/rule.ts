import { checksSecret, type Authenticator } from './attempt';

/** The values of each field that is a choice. A new rule starts from the first. */
export const CHOICES = {
  mode: ['enforce', 'logOnly', 'off'],
  counts: ['failures', 'attempts'],
  lockOn: ['reaching', 'exceeding'],
  window: ['none', 'lastFailure', 'firstFailure', 'sliding'],
  backoff: ['none', 'linear', 'multiples', 'exponential'],
  afterLock: ['reset', 'keep', 'oneMoreTry'],
  whileLocked: ['ignore', 'extend', 'extendAndCount'],
  onSuccess: ['clear', 'clearOwn', 'keep'],
} as const;
type Choice<Field extends keyof typeof CHOICES> = (typeof CHOICES)[Field][number];

/** Ten years: the longest period of any kind. */
export const MAX_SECONDS = 3653 * 86_400;

export interface Tier {
  readonly at: number;
  readonly seconds: number | 'untilUnlocked';
}

/** docs/policy.md explains each field. */
export interface Rule {
  readonly detector: string;
  readonly mode: Choice<'mode'>;
  readonly actions: readonly string[] | null;
  readonly authenticators: readonly Authenticator[] | null;
  readonly separateBy: readonly ('server' | 'authenticator')[];
  readonly refuses: 'matching' | 'all' | readonly Authenticator[];
  readonly counts: Choice<'counts'>;
  readonly countsRefused: boolean;
  readonly limit: number;
  readonly lockOn: Choice<'lockOn'>;
  readonly window: Choice<'window'>;
  readonly windowSeconds: number | null;
  readonly lockSeconds: number | 'untilUnlocked' | 'window';
  readonly backoff: Choice<'backoff'>;
  readonly backoffFactor: number;
  readonly maxLockSeconds: number | null;
  readonly tiers: readonly Tier[] | null;
  readonly delaySeconds: readonly number[] | null;
  readonly captchaAfter: number | null;
  readonly hardLimit: number | null;
  readonly afterLock: Choice<'afterLock'>;
  readonly whileLocked: Choice<'whileLocked'>;
  readonly onSuccess: Choice<'onSuccess'>;
  readonly clearAfterSeconds: number;
  readonly clearedBy: readonly string[] | null;
  readonly adminUnlock: boolean;
  readonly familiar: boolean;
  readonly forgiveRepeats: number;
}

export type Rules = Readonly<Record<string, Rule>>;

export const NEW_RULE = {
  mode: 'enforce',
  actions: null,
  authenticators: null,
  separateBy: [],
  refuses: 'matching',
  counts: 'failures',
  countsRefused: false,
  limit: 0,
  lockOn: 'reaching',
  window: 'none',
  windowSeconds: null,
  lockSeconds: 900,
  backoff: 'none',
  backoffFactor: 2,
  maxLockSeconds: null,
  tiers: null,
  delaySeconds: null,
  captchaAfter: null,
  hardLimit: null,
  afterLock: 'reset',
  whileLocked: 'ignore',
  onSuccess: 'clear',
  clearAfterSeconds: 0,
  clearedBy: null,
  adminUnlock: true,
  familiar: false,
  forgiveRepeats: 0,
} as const satisfies Omit<Rule, 'detector'>;

/** A whole rule, from the fields in which it differs from a new one. */
export function newRule(fields: Partial<Rule> & Pick<Rule, 'detector'>): Rule {
  const { detector, ...rest } = fields;
  return { detector, ...NEW_RULE, ...rest };
}

export function matches(rule: Rule, action: string, authenticator: Authenticator): boolean {
  return (
    (rule.actions?.includes(action) ?? checksSecret(action)) && (rule.authenticators?.includes(authenticator) ?? true)
  );
}

/** The engine counts in whole milliseconds, so that a period ends at exactly its length. */
export function milliseconds(seconds: number): number {
  return seconds > 0 ? Math.max(1, Math.round(seconds * 1000)) : 0;
}
