import { AddsPreset, type Preset, type PresetRule, type PresetRules, type ValuesOf } from '../../extension/preset';
import { PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  failureFactor: setting.count(30, 'The failure that locks.', { minimum: 1, maximum: 1_000_000 }),
  waitIncrementSeconds: setting.period(60, 'The first lock, and the step by which locks grow.'),
  maxFailureWaitSeconds: setting.period(900, 'No temporary lock is longer.'),
  maxDeltaTimeSeconds: setting.period(43_200, 'The count lapses this long after the last failure.'),
  bruteForceStrategy: setting.choice(
    ['multiple', 'linear'],
    'Locks grow at each multiple of failureFactor, or with each failure.',
  ),
  permanentLockout: setting.flag(false, 'Whether a lock until unlocked follows the temporary ones.'),
  maxTemporaryLockouts: setting.count(0, 'The temporary locks before the permanent one.', {
    unit: 'locks',
    maximum: 1_000_000,
  }),
  quickLoginCheckMilliSeconds: setting.count(1000, 'Two failures closer than this are too quick. 0 is off.', {
    unit: 'milliseconds',
  }),
  minimumQuickLoginWaitSeconds: setting.amount(60, 'The lock after two quick failures. 0 is off.'),
};

@AddsPreset('keycloak')
export class Keycloak implements Preset<typeof SETTINGS> {
  readonly title = 'Keycloak';
  readonly description = 'Growing temporary locks, a permanent one if wanted, and a wait after two quick failures.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const onlyPermanent = values.permanentLockout && values.maxTemporaryLockouts === 0;
    const quickWait = Math.min(
      values.minimumQuickLoginWaitSeconds,
      onlyPermanent ? Infinity : values.maxFailureWaitSeconds,
    );
    const quickLogin: PresetRule = {
      detector: 'user',
      ...PASSWORD_LOGINS,
      limit: 2,
      ...windowOf('lastFailure', values.quickLoginCheckMilliSeconds / 1000),
      lockSeconds: quickWait,
    };
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        limit: values.failureFactor,
        // Without temporary locks, Keycloak never lets the count lapse.
        ...windowOf('lastFailure', onlyPermanent ? 0 : values.maxDeltaTimeSeconds),
        lockSeconds: Math.min(values.waitIncrementSeconds, values.maxFailureWaitSeconds),
        backoff: values.bruteForceStrategy === 'linear' ? 'linear' : 'multiples',
        maxLockSeconds: values.maxFailureWaitSeconds,
        hardLimit: values.permanentLockout ? values.failureFactor + values.maxTemporaryLockouts : null,
        afterLock: 'keep',
      },
      ...(values.quickLoginCheckMilliSeconds > 0 && quickWait > 0 ? { quickLogin } : {}),
    };
  }
}
