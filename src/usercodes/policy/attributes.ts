import type { AttributeValues } from '../../attempts';
import { AUTHENTICATORS, type Rule, type Rules } from '../../engine';
import type { RulePatches } from '../../policies';

/** The ClearPath attributes that stand for fields of rules. They are part of the record. */
export const SETTINGS = {
  SAVELOGONVIOL: 'flag',
  LOGONVIOLLIMIT: 'count',
  ACSAVELOGONVIOL: 'flag',
  ACDEFLOGONLIMIT: 'count',
  SAVEVIOLCOUNT: 'flag',
  ACDEFVIOLLIMIT: 'count',
} as const;

/** Those that stand for counts, locks and the suspension. They change only when a request names them. */
export const STATE = {
  LOGONVIOLCOUNT: 'count',
  VIOLATIONCOUNT: 'count',
  SUSPENDED: 'flag',
  SUSPENDEDCODE: 'count',
  SUSPENDTIME: 'time',
} as const;

export const ATTRIBUTES = { ...SETTINGS, ...STATE };

export type Settings = AttributeValues<typeof SETTINGS>;
export type State = AttributeValues<typeof STATE>;

export const SETTING_NAMES = Object.keys(SETTINGS) as (keyof Settings)[];
export const STATE_NAMES = Object.keys(STATE) as (keyof State)[];

/** The rules, as attributes. */
export function settingsOf({ user, accesscode, violations, accesscodeViolations }: Rules): Settings {
  const isOn = (rule: Rule | undefined): boolean => rule !== undefined && rule.mode !== 'off';
  return {
    SAVELOGONVIOL: isOn(user),
    LOGONVIOLLIMIT: user?.limit ?? 0,
    ACSAVELOGONVIOL: isOn(accesscode),
    ACDEFLOGONLIMIT: accesscode?.limit ?? 0,
    SAVEVIOLCOUNT: isOn(violations),
    ACDEFVIOLLIMIT: accesscodeViolations?.limit ?? 0,
  };
}

/** The attributes, as changes to the rules below. */
export function patchesOf(own: Partial<Settings>, below: Rules): RulePatches {
  const patches: Record<string, Partial<Rule>> = {};
  const patch = (name: string, fields: Partial<Rule>): void => {
    patches[name] = { ...(patches[name] ?? (below[name] ? {} : violationRule(name, below))), ...fields };
  };
  const turn = (name: string, on: boolean | undefined): void => {
    if (on !== undefined) patch(name, { mode: !on ? 'off' : below[name]?.mode === 'logOnly' ? 'logOnly' : 'enforce' });
  };
  const limit = (name: string, value: number | undefined): void => {
    if (value !== undefined) patch(name, { limit: value, lockOn: 'exceeding' });
  };
  turn('user', own.SAVELOGONVIOL);
  limit('user', own.LOGONVIOLLIMIT);
  turn('accesscode', own.ACSAVELOGONVIOL);
  limit('accesscode', own.ACDEFLOGONLIMIT);
  turn('violations', own.SAVEVIOLCOUNT);
  turn('accesscodeViolations', own.SAVEVIOLCOUNT);
  limit('accesscodeViolations', own.ACDEFVIOLLIMIT);
  if (own.ACSAVELOGONVIOL !== undefined && below.user) patch('user', shareAccesscodes(below.user, own.ACSAVELOGONVIOL));
  return patches;
}

/** A wrong accesscode raises one count only: the accesscode's where that is kept, and otherwise the usercode's. */
function shareAccesscodes(user: Rule, countedApart: boolean): Partial<Rule> {
  const matched = user.authenticators ?? AUTHENTICATORS;
  const others = matched.filter((authenticator) => authenticator !== 'accesscode');
  if (countedApart) return others.length > 0 && others.length < matched.length ? { authenticators: others } : {};
  // Kept apart, or the right password with which each logon starts would clear the count.
  return {
    authenticators: user.authenticators && [...others, 'accesscode'],
    separateBy: [...new Set([...user.separateBy, 'authenticator' as const])],
  };
}

/** The two rules on violations are not among the defaults, so an attribute may have to define them. */
function violationRule(name: string, below: Rules): Partial<Rule> {
  const counting = { mode: 'off', actions: ['violation'], onSuccess: 'keep' } as const;
  if (name === 'violations') return { detector: 'user', ...counting };
  const lockSeconds = below.accesscode?.lockSeconds ?? 'untilUnlocked';
  return { detector: 'accesscode', ...counting, lockOn: 'exceeding', refuses: 'all', lockSeconds };
}
