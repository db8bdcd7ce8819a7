import { DiscoveryService } from '@nestjs/core';
import type { Rule } from '../../engine';
import type { Setting } from '../presets/setting';

export type PresetSettings = Readonly<Record<string, Setting>>;

/** The value of each setting, checked, and with its default where none was given. */
export type ValuesOf<Settings extends PresetSettings> = {
  readonly [Name in keyof Settings]: Settings[Name]['default'];
};

/** A field that is left out has the value of a new rule, never that of the tier below. */
export type PresetRule = Partial<Rule> & Pick<Rule, 'detector'>;
export type PresetRules = Readonly<Record<string, PresetRule>>;

/** Turns another system's settings into rules. It runs when a policy is saved, and its rules are stored with that. */
export interface Preset<Settings extends PresetSettings = PresetSettings> {
  readonly title: string;
  readonly description: string;
  readonly settings: Settings;
  rules(values: ValuesOf<Settings>): PresetRules;
}

/** Marks a provider as the `Preset` of this name: up to 64 small letters, digits and dashes. */
export const AddsPreset = DiscoveryService.createDecorator<string>();
