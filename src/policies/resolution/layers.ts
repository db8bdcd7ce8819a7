import { newRule, type Rule, type Rules } from '../../engine';

/** Some fields of some rules, by rule name. */
export type RulePatches = Readonly<Record<string, Partial<Rule>>>;

/** Where a value came from. `from` names the policy, group, organisation or server. */
export interface Provenance {
  readonly source: 'user' | 'server' | 'default';
  readonly from?: string;
}

/** One step of resolution. */
export interface Layer {
  readonly from?: string;
  /** A function where the values depend on those below. */
  readonly rules: RulePatches | ((below: Rules) => RulePatches);
  /** As a preset does, turn off every other rule that this tier could set. */
  readonly exclusive?: boolean;
  /** A preset above leaves these rules on. Only a policy that names one changes it. */
  readonly outlastsPresets?: boolean;
}

export interface ResolvedRule {
  readonly rule: Rule;
  readonly provenance: Readonly<Record<keyof Rule, Provenance>>;
  readonly outlastsPresets?: boolean;
}

export type Resolved = ReadonlyMap<string, ResolvedRule>;

/** The detectors whose subjects belong to one usercode. */
export function isUsercodeDetector(detector: string): boolean {
  return detector === 'user' || detector === 'userAddress' || detector === 'accesscode';
}

export function rulesOf(resolved: Resolved): Rules {
  return Object.fromEntries([...resolved].map(([name, { rule }]) => [name, rule]));
}

/** A usercode's policy must not loosen a rule that protects others, nor take it over under the same name. */
export function maySet(source: Provenance['source'], ...detectors: (string | undefined)[]): boolean {
  return source !== 'user' || detectors.every((detector) => detector === undefined || isUsercodeDetector(detector));
}

/** Merges by name, field by field. A patch for a rule that nothing below defines needs a detector, or is skipped. */
export function applyLayer(below: Resolved, layer: Layer, source: Provenance['source']): Resolved {
  const provenance = { source, from: layer.from };
  const patches = new Map(
    Object.entries(typeof layer.rules === 'function' ? layer.rules(rulesOf(below)) : layer.rules),
  );
  if (layer.exclusive) {
    for (const [name, { rule, outlastsPresets }] of below) {
      if (outlastsPresets) continue;
      // That includes a rule which the preset would move to a detector that this tier cannot set.
      const set = patches.has(name) && maySet(source, patches.get(name)?.detector);
      if (!set && maySet(source, rule.detector)) patches.set(name, { mode: 'off' });
    }
  }
  const resolved = new Map(below);
  for (const [name, patch] of patches) {
    const lower = below.get(name);
    const detector = patch.detector ?? lower?.rule.detector;
    if (detector === undefined || !maySet(source, detector, lower?.rule.detector)) continue;
    const base = lower?.rule ?? newRule({ detector });
    const changes = withDroppedTiers(base, patch);
    resolved.set(name, {
      rule: { ...base, ...changes },
      provenance: {
        ...(lower?.provenance ?? attribute(base, { source: 'default' })),
        ...attribute(changes, provenance),
      },
      outlastsPresets: layer.outlastsPresets ?? lower?.outlastsPresets,
    });
  }
  return resolved;
}

/** Tiers stand in for the limit and the duration, so whoever sets one of those means to be rid of them. */
export function withDroppedTiers(below: Partial<Rule>, patch: Partial<Rule>): Partial<Rule> {
  return below.tiers && ('limit' in patch || 'lockSeconds' in patch) ? { tiers: null, ...patch } : patch;
}

function attribute(fields: Partial<Rule>, provenance: Provenance): Record<keyof Rule, Provenance> {
  return Object.fromEntries(Object.keys(fields).map((field) => [field, provenance])) as Record<keyof Rule, Provenance>;
}
