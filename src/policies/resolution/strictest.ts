import { ACTIONS, checksSecret, CHOICES, threshold, type Rule } from '../../engine';
import type { Resolved, ResolvedRule } from './layers';

/** Joins what several groups make of the same tiers below, rule by rule, so that no group loosens another. */
export function strictest(groups: readonly Resolved[]): Resolved {
  const names = new Set(groups.flatMap((group) => [...group.keys()]));
  return new Map([...names].map((name) => [name, strictestRule(groups.flatMap((group) => group.get(name) ?? []))]));
}

function strictestRule(candidates: readonly ResolvedRule[]): ResolvedRule {
  const byLimit = candidates.toSorted((a, b) => threshold(a.rule) - threshold(b.rule) || a.rule.limit - b.rule.limit);
  const most = (measure: (rule: Rule) => number): ResolvedRule =>
    byLimit.reduce((best, next) => (measure(next.rule) > measure(best.rule) ? next : best));

  let joined = most(() => 0);
  const take = <Field extends keyof Rule>(field: Field, from: ResolvedRule, value = from.rule[field]): void => {
    joined = {
      rule: { ...joined.rule, [field]: value },
      provenance: { ...joined.provenance, [field]: from.provenance[field] },
    };
  };
  take(
    'mode',
    most(({ mode }) => -CHOICES.mode.indexOf(mode)),
  );
  take('lockSeconds', most(lockLength));
  take('window', most(windowLength));
  take('windowSeconds', most(windowLength));
  take(
    'actions',
    most(({ actions }) => actions?.length ?? Infinity),
    allActions(byLimit.map(({ rule }) => rule.actions)),
  );
  const widest = most(({ authenticators }) => authenticators?.length ?? Infinity);
  take(
    'authenticators',
    widest,
    widest.rule.authenticators && union(byLimit.map(({ rule }) => rule.authenticators ?? [])),
  );
  const apart = most(({ separateBy }) => Number(separateBy.includes('authenticator')));
  if (apart.rule.separateBy.includes('authenticator'))
    take('separateBy', apart, union([joined.rule.separateBy, ['authenticator']]));
  return joined;
}

function lockLength(rule: Rule): number {
  if (rule.lockSeconds === 'untilUnlocked') return Infinity;
  return rule.lockSeconds === 'window' ? windowLength(rule) : rule.lockSeconds;
}

function windowLength({ window, windowSeconds }: Rule): number {
  return window === 'none' ? Infinity : (windowSeconds ?? Infinity);
}

function allActions(lists: readonly Rule['actions'][]): Rule['actions'] {
  const named = union(lists.map((list) => list ?? []));
  if (!lists.includes(null)) return named;
  return named.every(checksSecret) ? null : union([ACTIONS.filter(checksSecret), named]);
}

function union<Item>(lists: readonly (readonly Item[])[]): Item[] {
  return [...new Set(lists.flat())];
}
