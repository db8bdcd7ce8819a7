import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  softLockAfter: setting.count(10, 'The wrong password that starts the first soft lock.', { minimum: 1, maximum: 99 }),
  softLockSeconds: setting.period(60, 'The first soft lock.'),
  maxSoftLockSeconds: setting.period(3600, 'Soft locks grow no longer than this.'),
  hardLockAfter: setting.count(100, 'The wrong password that locks until unlocked. 0 is never.'),
  totpWindowSeconds: setting.period(30, 'Five wrong TOTPs within this time lock for 60 seconds.'),
};

/** The failure that brings the first wait. */
const FIRST_DELAYED = 5;

@AddsPreset('kanidm')
export class Kanidm implements Preset<typeof SETTINGS> {
  readonly title = 'Kanidm';
  readonly description = 'Waits, then doubling soft locks, then a hard lock. Wrong TOTPs have a limit of their own.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const delaySeconds = Array.from({ length: values.softLockAfter - 1 }, (_, index) => {
      const doublings = index + 1 - FIRST_DELAYED;
      return doublings < 0 ? 0 : Math.min(2 ** doublings, values.softLockSeconds);
    });
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        delaySeconds,
        limit: values.softLockAfter,
        lockSeconds: values.softLockSeconds,
        backoff: 'exponential',
        maxLockSeconds: values.maxSoftLockSeconds,
        hardLimit: values.hardLockAfter || null,
        afterLock: 'keep',
      },
      totp: {
        detector: 'user',
        actions: ['login'],
        authenticators: ['totp'],
        refuses: ['totp', 'password'],
        limit: 5,
        ...windowOf('sliding', values.totpWindowSeconds),
        lockSeconds: 60,
      },
    };
  }
}
