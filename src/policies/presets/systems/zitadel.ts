import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { PASSWORD_LOGINS } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxPasswordAttempts: setting.count(0, 'The wrong password that locks. 0 never locks.'),
  maxOtpAttempts: setting.count(0, 'The wrong code of one kind that locks. 0 never locks.'),
};

@AddsPreset('zitadel')
export class Zitadel implements Preset<typeof SETTINGS> {
  readonly title = 'ZITADEL';
  readonly description =
    'A count for the password and one for each kind of code. Any of them locks the account until unlocked.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const lockout = { detector: 'user', refuses: 'all', lockSeconds: 'untilUnlocked' } as const;
    return {
      user: { ...lockout, ...PASSWORD_LOGINS, limit: values.maxPasswordAttempts, clearedBy: ['reset-password'] },
      otp: {
        ...lockout,
        actions: ['login'],
        authenticators: ['totp', 'sms-otp', 'email-otp'],
        separateBy: ['authenticator'],
        limit: values.maxOtpAttempts,
      },
    };
  }
}
