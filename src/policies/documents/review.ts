import { ACTIONS, AUTHENTICATORS, failuresToWait, matches, type Authenticator, type Rule } from '../../engine';
import { badField } from '../../platform';
import { applyLayer, maySet, type Resolved } from '../resolution/layers';
import type { CompiledPolicy } from './policy-reader';

/**
 * Checks a policy against the tiers below it. What cannot work is a 400; what works, but perhaps not as meant, comes
 * back as warnings. `path` is put before the field that an error names.
 */
export function review(policy: CompiledPolicy, below: Resolved, source: 'user' | 'server', path = ''): string[] {
  const resolved = applyLayer(below, policy, source);
  const warnings: string[] = [];
  for (const [name, patch] of Object.entries(policy.rules)) {
    const field = `${path}rules.${name}`;
    const rule = resolved.get(name)?.rule;
    if (!maySet(source, patch.detector, below.get(name)?.rule.detector)) {
      warnings.push(`Rule ${name} will be ignored: a user policy sets only rules on user, userAddress and accesscode.`);
    } else if (rule) {
      requireWindow(rule, field);
      warnings.push(...doubts(name, rule, patch));
    } else {
      throw badField(`${field}.detector`, 'is required, since no tier below has a rule of this name');
    }
  }
  return [...warnings, ...lostLimits(below, resolved)];
}

/** The warning, if one is due, that some authenticators were limited below and are not any more. */
export function lostLimits(below: Resolved, resolved: Resolved): string[] {
  const lost = AUTHENTICATORS.filter(
    (authenticator) => isLimited(below, authenticator) && !isLimited(resolved, authenticator),
  );
  return lost.length > 0 ? [`No rule on the usercode limits these authenticators any more: ${lost.join(', ')}.`] : [];
}

function requireWindow({ window, windowSeconds, lockSeconds }: Rule, field: string): void {
  if (window !== 'none' && windowSeconds === null)
    throw badField(`${field}.windowSeconds`, `is required with the window ${window}`);
  if (window === 'none' && lockSeconds === 'window')
    throw badField(`${field}.window`, 'is required where lockSeconds is "window"');
}

function doubts(name: string, rule: Rule, patch: Partial<Rule>): string[] {
  if (rule.mode === 'off')
    return patch.mode === 'off' ? [] : [`Rule ${name} will be ignored: a tier below has turned it off.`];
  const warnings: string[] = [];
  if (rule.window === 'none' && patch.windowSeconds != null) {
    warnings.push(`Rule ${name} has windowSeconds but no window, so its count never lapses.`);
  }
  const endless = rule.lockSeconds === 'untilUnlocked' || rule.hardLimit !== null;
  if (endless && !rule.adminUnlock)
    warnings.push(`Rule ${name} can start a lock that never ends and that no admin can lift.`);
  const known: readonly string[] = [...ACTIONS, ...AUTHENTICATORS, ...(rule.actions ?? [])];
  for (const word of patch.clearedBy?.filter((each) => !known.includes(each)) ?? []) {
    warnings.push(`Rule ${name} is cleared by ${word}, which is no built-in action or authenticator.`);
  }
  return warnings;
}

function isLimited(resolved: Resolved, authenticator: Authenticator): boolean {
  return [...resolved.values()].some(
    ({ rule }) =>
      rule.mode === 'enforce' &&
      maySet('user', rule.detector) &&
      matches(rule, authenticator === 'token' ? 'use-token' : 'login', authenticator) &&
      failuresToWait(rule, 0) < Infinity,
  );
}
