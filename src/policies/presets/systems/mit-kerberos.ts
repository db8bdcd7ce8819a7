import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { lockFor, PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxfailure: setting.count(0, 'The failure that locks. 0 never locks.'),
  failurecountinterval: setting.amount(0, 'The count lapses this long after the last failure. 0 is never.'),
  lockoutduration: setting.amount(0, 'How long a lock lasts. 0 is until unlocked.'),
};

@AddsPreset('mit-kerberos')
export class MitKerberos implements Preset<typeof SETTINGS> {
  readonly title = 'MIT Kerberos';
  readonly description = 'Counts until a pause between failures, and keeps the count when a lock ends.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        limit: values.maxfailure,
        ...windowOf('lastFailure', values.failurecountinterval),
        ...lockFor(values.lockoutduration),
        afterLock: 'keep',
      },
    };
  }
}
