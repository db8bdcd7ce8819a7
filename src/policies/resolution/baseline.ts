import { isRateLimit, refusalOrder, type Rule } from '../../engine';
import { DEFAULT_SETTINGS } from '../defaults';
import type { ServerConfig } from '../documents/server-config';
import { applyLayer, type Layer, type Resolved } from './layers';
import { SubjectList } from './subject-list';

export interface Settings extends Readonly<typeof DEFAULT_SETTINGS> {
  readonly enforce: boolean;
  readonly allow: readonly SubjectList[];
  readonly block: readonly SubjectList[];
}

/** The rules and settings that hold before any user policy. */
export interface Baseline {
  readonly settings: Settings;
  /** Every rule, with the source of each value. */
  readonly resolved: Resolved;
  /** The rules that are not off, in the order in which refusals are looked for. */
  readonly active: readonly (readonly [name: string, rule: Rule])[];
}

export function defaultBaseline(layers: readonly Layer[]): Baseline {
  const resolved = layers.reduce<Resolved>((below, layer) => applyLayer(below, layer, 'default'), new Map());
  return baselineOf({ ...DEFAULT_SETTINGS, enforce: true, allow: [], block: [] }, resolved);
}

/** `layer` is the config's policy, as `PolicyReader.read` gives it. */
export function withServerConfig({ settings, resolved }: Baseline, config: ServerConfig, layer: Layer): Baseline {
  const merged: Settings = {
    enforce: config.enforce ?? settings.enforce,
    allow: [...settings.allow, new SubjectList(config.allow)],
    block: [...settings.block, new SubjectList(config.block)],
    badPasswordSimulation: config.badPasswordSimulation ?? settings.badPasswordSimulation,
    attemptTimeoutSeconds: config.attemptTimeoutSeconds ?? settings.attemptTimeoutSeconds,
    log: {
      lockouts: config.log.lockouts ?? settings.log.lockouts,
      failures: config.log.failures ?? settings.log.failures,
      successes: config.log.successes ?? settings.log.successes,
    },
    forgetAfterDays: config.forgetAfterDays ?? settings.forgetAfterDays,
    auditRetentionDays: config.auditRetentionDays ?? settings.auditRetentionDays,
  };
  return baselineOf(merged, applyLayer(resolved, layer, 'server'));
}

export function baselineOf(settings: Settings, resolved: Resolved): Baseline {
  const active = [...resolved]
    .map(([name, { rule }]) => [name, rule] as const)
    .filter(([, rule]) => settings.enforce && rule.mode !== 'off')
    .sort(([, a], [, b]) => refusalOrder(a) - refusalOrder(b) || Number(isRateLimit(a)) - Number(isRateLimit(b)));
  return { settings, resolved, active };
}
