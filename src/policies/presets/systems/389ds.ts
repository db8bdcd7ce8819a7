import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { enforcedIf, PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  passwordLockout: setting.flag(true, 'Whether accounts lock at all.'),
  passwordMaxFailure: setting.count(3, 'The limit of failed binds.', { minimum: 1 }),
  passwordResetFailureCount: setting.period(600, 'The count lapses this long after its first failure.'),
  passwordLockoutDuration: setting.period(3600, 'How long a lock lasts.'),
  passwordUnlock: setting.flag(true, 'Off: a lock lasts until unlocked.'),
  passwordLegacyPolicy: setting.flag(true, 'On: lock on exceeding the limit. Off: on reaching it.'),
};

@AddsPreset('389ds')
export class DirectoryServer389 implements Preset<typeof SETTINGS> {
  readonly title = '389 Directory Server';
  readonly description = 'Counts from the first failure, and keeps the count when a lock ends.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        ...enforcedIf(values.passwordLockout),
        limit: values.passwordMaxFailure,
        lockOn: values.passwordLegacyPolicy ? 'exceeding' : 'reaching',
        ...windowOf('firstFailure', values.passwordResetFailureCount),
        lockSeconds: values.passwordUnlock ? values.passwordLockoutDuration : 'untilUnlocked',
        afterLock: 'keep',
      },
    };
  }
}
