import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { lockFor, PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxfail: setting.count(6, 'The failure that locks. 0 never locks.'),
  failinterval: setting.amount(60, 'The count lapses this long after the last failure. 0 is never.'),
  lockouttime: setting.amount(600, 'How long a lock lasts. 0 is until unlocked.'),
};

@AddsPreset('freeipa')
export class FreeIpa implements Preset<typeof SETTINGS> {
  readonly title = 'FreeIPA';
  readonly description = 'The Kerberos lockout, with one count and one lock for all replicas.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        limit: values.maxfail,
        ...windowOf('lastFailure', values.failinterval),
        ...lockFor(values.lockouttime),
        afterLock: 'keep',
      },
    };
  }
}
