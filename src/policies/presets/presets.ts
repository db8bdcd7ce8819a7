import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { newRule, type Rules } from '../../engine';
import { badField, StartError, storableText } from '../../platform';
import { discover } from '../extension/discover';
import { AddsPreset, type Preset } from '../extension/preset';

const PRESET_NAME = /^[a-z0-9][a-z0-9-]{0,63}$/;

type Values = Readonly<Record<string, unknown>>;

/** The presets of all modules. */
@Injectable()
export class Presets implements OnModuleInit {
  private readonly byName = new Map<string, Preset>();

  constructor(private readonly discovery: DiscoveryService) {}

  /** In the order of their names. */
  get all(): ReadonlyMap<string, Preset> {
    return this.byName;
  }

  onModuleInit(): void {
    const found = discover<Preset, string>(this.discovery, AddsPreset).sort((a, b) => (a.options < b.options ? -1 : 1));
    for (const { provider, options: name } of found) {
      if (!PRESET_NAME.test(name)) throw new StartError(`The preset name "${name}" is not a plain word in lower case`);
      if (this.byName.has(name)) throw new StartError(`Two modules define the preset "${name}"`);
      const settings = Object.keys(provider.settings);
      if (new Set(settings.map((each) => each.toLowerCase())).size < settings.length) {
        throw new StartError(`The preset "${name}" has settings whose names differ only in case`);
      }
      this.byName.set(name, provider);
    }
  }

  /** The preset's rules, each with every field. `path` is put before the field that an error names. */
  expand(name: string, settings: Values, path: string): Rules {
    const preset = this.byName.get(name);
    if (!preset) throw badField(`${path}preset`, `must be one of ${[...this.byName.keys()].join(', ')}, not ${name}`);
    const rules = preset.rules(valuesOf(name, preset, settings, `${path}settings.`));
    return Object.fromEntries(Object.entries(rules).map(([rule, fields]) => [rule, newRule(fields)]));
  }
}

function valuesOf(presetName: string, preset: Preset, given: Values, path: string): Values {
  const settings = Object.entries(preset.settings);
  const values = new Map(settings.map(([name, setting]) => [name, setting.default]));
  const spellings = new Map<string, string>();
  for (const [spelling, written] of Object.entries(given)) {
    const field = path + storableText(spelling);
    const known = settings.find(([name]) => name.toLowerCase() === spelling.toLowerCase());
    if (!known) {
      throw badField(field, `is not a setting of ${presetName}, which has ${[...values.keys()].join(', ') || 'none'}`);
    }
    const [name, setting] = known;
    const earlier = spellings.get(name);
    if (earlier !== undefined) throw badField(field, `is given twice, also as ${earlier}`);
    spellings.set(name, spelling);
    const value = written === null ? setting.default : setting.read(written);
    if (value === undefined) throw badField(field, `must be ${setting.expected}`);
    values.set(name, value);
  }
  return Object.fromEntries(values);
}
