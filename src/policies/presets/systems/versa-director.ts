import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { PASSWORD_LOGINS } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxLoginFailCount: setting.count(3, 'The failure that locks.', { minimum: 3, maximum: 10 }),
  defaultUnlockTime: setting.amount(900, 'How long a lock lasts.', { minimum: 61, maximum: 3600 }),
};

@AddsPreset('versa-director')
export class VersaDirector implements Preset<typeof SETTINGS> {
  readonly title = 'Versa Director';
  readonly description = 'A count that never decays. A success or the end of a lock resets it.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        limit: values.maxLoginFailCount,
        lockSeconds: values.defaultUnlockTime,
      },
    };
  }
}
