import { Injectable } from '@nestjs/common';
import type { Rule } from '../../engine';
import { badField, storableText } from '../../platform';
import { Detectors } from '../extension/detectors';
import { Presets } from '../presets/presets';
import { withDroppedTiers, type RulePatches } from '../resolution/layers';
import type { PolicyDto } from './policy';
import { NAME_PATTERN, RULE_FIELDS } from './rule-fields';

const MAX_RULES = 50;

/** A policy as a layer, with its preset expanded. It is plain data, and is stored beside the policy. */
export interface CompiledPolicy {
  readonly rules: RulePatches;
  readonly exclusive: boolean;
}

/** Checks a policy on its own. `review` checks it against the tiers below. */
@Injectable()
export class PolicyReader {
  constructor(
    private readonly detectors: Detectors,
    private readonly presets: Presets,
  ) {}

  /** `path` is put before the field that an error names. */
  read(policy: PolicyDto, path = ''): CompiledPolicy {
    const patches = policy.rules ?? {};
    this.checkAll(patches, `${path}rules`);
    if (policy.preset == null) {
      if (Object.keys(policy.settings ?? {}).length > 0) throw badField(`${path}settings`, 'needs a preset');
      return { rules: patches, exclusive: false };
    }
    const expanded = this.presets.expand(policy.preset, policy.settings ?? {}, path);
    this.checkAll(expanded, `${path}preset.rules`);
    const rules = new Map<string, Partial<Rule>>(Object.entries(expanded));
    for (const [name, patch] of Object.entries(patches)) {
      const below = rules.get(name);
      // A rule that is named here and is not the preset's stays as the tiers below have it, rather than being turned off.
      rules.set(name, below ? { ...below, ...withDroppedTiers(below, patch) } : patch);
    }
    return { rules: Object.fromEntries(rules), exclusive: true };
  }

  private checkAll(patches: RulePatches, field: string): void {
    const entries = Object.entries(patches);
    if (entries.length > MAX_RULES) throw badField(field, `must hold at most ${String(MAX_RULES)} rules`);
    for (const [name, patch] of entries) this.check(name, patch, `${field}.${storableText(name)}`);
  }

  private check(name: string, patch: unknown, field: string): void {
    if (!NAME_PATTERN.test(name)) throw badField(field, 'is not a rule name: use up to 64 letters, digits, - and _');
    if (typeof patch !== 'object' || patch === null || Array.isArray(patch)) {
      throw badField(field, 'must be an object. To turn a rule off, give it {"mode": "off"}');
    }
    for (const [key, value] of Object.entries(patch)) {
      if (!Object.hasOwn(RULE_FIELDS, key)) throw badField(`${field}.${storableText(key)}`, 'is not a field of a rule');
      const kind = RULE_FIELDS[key as keyof Rule];
      if (!kind.accepts(value)) throw badField(`${field}.${key}`, `must be ${kind.expected}`);
    }
    const { detector } = patch as Partial<Rule>;
    if (detector !== undefined && !this.detectors.all.has(detector)) {
      throw badField(`${field}.detector`, `must be one of ${[...this.detectors.all.keys()].join(', ')}`);
    }
  }
}
