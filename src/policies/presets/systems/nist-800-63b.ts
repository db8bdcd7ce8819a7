import { AddsPreset, type Preset, type PresetRules } from '../../extension/preset';
import { tightenedDefaults } from './tightened-defaults';

@AddsPreset('nist-800-63b')
export class Nist80063b implements Preset {
  readonly title = 'NIST SP 800-63B';
  readonly description =
    'The default rules, and a lock until unlocked at 100 consecutive failures, however slowly they come.';
  readonly settings = {};

  rules(): PresetRules {
    // A count toward a hard limit is never forgotten as idle.
    return tightenedDefaults({ hardLimit: 100, lockSeconds: 'untilUnlocked' });
  }
}
