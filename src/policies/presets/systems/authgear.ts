import { AUTHENTICATORS } from '../../../engine';
import { AddsPreset, type Preset, type PresetRule, type PresetRules, type ValuesOf } from '../../extension/preset';
import { rateLimit, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxAttempts: setting.count(10, 'The failure that locks. 0 never locks.'),
  historyDuration: setting.period(86_400, 'The count lapses this long after the last failure.'),
  minimumDuration: setting.period(60, 'The first lock.'),
  maximumDuration: setting.period(3600, 'Locks grow no longer than this.'),
  backoffFactor: setting.amount(2, 'Each further failure multiplies the lock by this.', {
    unit: 'times',
    minimum: 1,
    maximum: 1000,
  }),
  lockoutType: setting.choice(['per_user', 'per_user_per_ip'], 'Whether each address has a count of its own.'),
  authenticators: setting.list(['password', 'email-otp', 'sms-otp', 'totp', 'recovery-code'], 'Whose failures count.'),
  rateLimits: setting.flag(true, 'Whether the rate limits apply as well.'),
};

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;

const CODES = ['email-otp', 'sms-otp'] as const;
const APART = { separateBy: ['authenticator'] } as const;
const BY_SMS = { authenticators: ['sms-otp'] } as const;
const BY_MAIL = { authenticators: AUTHENTICATORS.filter((name) => name !== 'sms-otp') };

function rate(detector: string, actions: string[], limit: number, seconds: number): PresetRule {
  return { detector, actions, counts: 'attempts', ...rateLimit(limit, 'firstFailure', seconds) };
}

const RATE_LIMITS: PresetRules = {
  signups: rate('address', ['signup'], 7, 7 * DAY),
  anonymousSignups: rate('address', ['anonymous-signup'], 60, MINUTE),
  lookups: rate('address', ['lookup'], 10, MINUTE),
  addressLogins: { ...rate('address', ['login'], 60, MINUTE), ...APART },
  userLogins: {
    ...rate('userAddress', ['login'], 10, MINUTE),
    ...APART,
    authenticators: AUTHENTICATORS.filter((name) => name !== 'email-otp' && name !== 'sms-otp'),
  },
  validations: { ...rate('address', ['recover', 'activate', 'use-token', 'reset-password'], 60, MINUTE), ...APART },
  addressCodes: { ...rate('address', ['send-token'], 60, MINUTE), ...APART, authenticators: CODES },
  addressMails: { ...rate('address', ['send-token'], 200, MINUTE), ...BY_MAIL },
  cooldown: rate('tokenDestination', ['send-token'], 1, MINUTE),
  destinationMails: { ...rate('tokenDestination', ['send-token'], 50, DAY), ...BY_MAIL },
  destinationTexts: { ...rate('tokenDestination', ['send-token'], 10, HOUR), ...BY_SMS },
};

@AddsPreset('authgear')
export class Authgear implements Preset<typeof SETTINGS> {
  readonly title = 'Authgear';
  readonly description =
    'One count across authenticators with growing locks, and rate limits on logins, sign-ups and messages.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: values.lockoutType === 'per_user' ? 'user' : 'userAddress',
        actions: ['login'],
        authenticators: values.authenticators,
        limit: values.maxAttempts,
        ...windowOf('lastFailure', values.historyDuration),
        lockSeconds: values.minimumDuration,
        backoff: 'exponential',
        backoffFactor: values.backoffFactor,
        maxLockSeconds: values.maximumDuration,
        afterLock: 'keep',
        onSuccess: 'clearOwn',
      },
      ...(values.rateLimits ? RATE_LIMITS : {}),
    };
  }
}
