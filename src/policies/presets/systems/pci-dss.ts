import { AddsPreset, type Preset, type PresetRules } from '../../extension/preset';
import { tightenedDefaults } from './tightened-defaults';

@AddsPreset('pci-dss')
export class PciDss implements Preset {
  readonly title = 'PCI DSS';
  readonly description =
    'The default rules, with locks of 30 minutes or more, and one on the whole account at 10 consecutive failures.';
  readonly settings = {};

  rules(): PresetRules {
    return tightenedDefaults({ limit: 10, lockSeconds: 1800 }, 1800);
  }
}
