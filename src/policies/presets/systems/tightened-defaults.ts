import type { Rule } from '../../../engine';
import { DEFAULT_RULES } from '../../defaults';
import type { PresetRules } from '../../extension/preset';
import { isUsercodeDetector } from '../../resolution/layers';

/**
 * The default rules, made to meet a standard that caps the consecutive failures of an account. They alone cannot: they
 * count each kind of client and each authenticator apart, let a count lapse, and forgive a repeated password.
 */
export function tightenedDefaults(cap: Partial<Rule>, leastLockSeconds = 0): PresetRules {
  const tightened = (rule: Rule): Rule =>
    isUsercodeDetector(rule.detector) && typeof rule.lockSeconds === 'number'
      ? { ...rule, lockSeconds: Math.max(rule.lockSeconds, leastLockSeconds), forgiveRepeats: 0 }
      : rule;
  return {
    ...Object.fromEntries(Object.entries(DEFAULT_RULES).map(([name, rule]) => [name, tightened(rule)])),
    account: { detector: 'user', ...cap },
    // A success of any kind clears `account`, so with that alone a known password would buy more one-time codes.
    authenticator: { detector: 'user', separateBy: ['authenticator'], clearedBy: ['reset-password'], ...cap },
  };
}
