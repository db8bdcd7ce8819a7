import type { Advice, Closure, UserLayer } from '../extension/policy-source';
import { baselineOf, type Baseline } from './baseline';
import { applyLayer, type Resolved } from './layers';
import { strictest } from './strictest';

/** All that policy has to say about one attempt. */
export interface EffectivePolicy extends Baseline {
  /** The usercode that the name stands for, which differs from it for an alias. */
  readonly usercode: string | undefined;
  readonly aliases: readonly string[];
  readonly closures: readonly Closure[];
  readonly groups: readonly string[];
  readonly challengeUnfamiliar: boolean;
}

/** Lays the user tier over a baseline. Later advice wins. */
export function effectivePolicy(
  baseline: Baseline,
  name: string | undefined,
  advice: readonly Advice[],
): EffectivePolicy {
  const layers = advice.flatMap((each) => each.layers ?? []);
  const { settings, resolved, active } =
    layers.length === 0 ? baseline : baselineOf(baseline.settings, layers.reduce(applyUserLayer, baseline.resolved));
  return {
    settings,
    resolved,
    active,
    usercode: advice.findLast((each) => each.usercode !== undefined)?.usercode ?? name,
    aliases: advice.flatMap((each) => each.aliases ?? []),
    closures: settings.enforce ? advice.flatMap((each) => each.closures ?? []) : [],
    groups: advice.flatMap((each) => each.groups ?? []),
    challengeUnfamiliar: settings.enforce && advice.some((each) => each.challengeUnfamiliar),
  };
}

export function applyUserLayer(below: Resolved, layer: UserLayer): Resolved {
  if (!('strictestOf' in layer)) return applyLayer(below, layer, 'user');
  return layer.strictestOf.length === 0
    ? below
    : strictest(layer.strictestOf.map((each) => applyLayer(below, each, 'user')));
}
