import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { enforcedIf, lockFor, PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  pwdLockout: setting.flag(true, 'Whether accounts lock at all.'),
  pwdMaxFailure: setting.count(0, 'The failure that locks. 0 never locks.'),
  pwdFailureCountInterval: setting.amount(0, 'Each failure lapses at this age. 0 is never.'),
  pwdLockoutDuration: setting.amount(0, 'How long a lock lasts. 0 is until unlocked.'),
};

@AddsPreset('openldap')
export class OpenLdap implements Preset<typeof SETTINGS> {
  readonly title = 'OpenLDAP';
  readonly description = 'The ppolicy overlay: each failure lapses on its own, and the count stays when a lock ends.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        ...enforcedIf(values.pwdLockout),
        limit: values.pwdMaxFailure,
        ...windowOf('sliding', values.pwdFailureCountInterval),
        ...lockFor(values.pwdLockoutDuration),
        afterLock: 'keep',
      },
    };
  }
}
