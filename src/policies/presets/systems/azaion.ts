import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { PASSWORD_LOGINS, rateLimit } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxAttempts: setting.count(10, 'The consecutive failure that locks. 0 never locks.'),
  durationSeconds: setting.period(900, 'How long a lock lasts.'),
  perAccountPermitLimit: setting.count(5, 'The failures that the window may hold. 0 is no limit.'),
  perAccountWindowSeconds: setting.period(300, 'The sliding window of the rate limit.'),
};

@AddsPreset('azaion')
export class Azaion implements Preset<typeof SETTINGS> {
  readonly title = 'Azaion';
  readonly description = 'A lock on consecutive failures, and a sliding rate limit that a success does not clear.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        limit: values.maxAttempts,
        lockSeconds: values.durationSeconds,
        afterLock: 'keep',
      },
      userRate: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        ...rateLimit(values.perAccountPermitLimit, 'sliding', values.perAccountWindowSeconds),
        onSuccess: 'keep',
      },
    };
  }
}
