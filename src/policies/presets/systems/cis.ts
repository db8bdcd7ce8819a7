import { AddsPreset, type Preset, type PresetRules } from '../../extension/preset';
import { tightenedDefaults } from './tightened-defaults';

@AddsPreset('cis')
export class Cis implements Preset {
  readonly title = 'CIS Password Policy Guide';
  readonly description =
    'The default rules, with locks of 15 minutes or more, and one on the whole account at 5 consecutive failures.';
  readonly settings = {};

  rules(): PresetRules {
    return tightenedDefaults({ limit: 5, lockSeconds: 900 }, 900);
  }
}
