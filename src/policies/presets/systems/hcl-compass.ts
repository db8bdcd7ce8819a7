import { MAX_SECONDS } from '../../../engine';
import { AddsPreset, type Preset, type PresetRule, type PresetRules, type ValuesOf } from '../../extension/preset';
import { enforcedIf, lockFor, PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  lockoutEnable: setting.flag(true, 'Whether anything locks.'),
  userThreshold: setting.count(10, 'The failure that locks a user. 0 is off.'),
  userReset: setting.amount(
    0,
    "The quiet time that ends a user's lock. 0 is until unlocked; -60 is 60, 120, 180, ...",
    { minimum: -MAX_SECONDS },
  ),
  hostThreshold: setting.count(0, 'The failure that locks a host. 0 is off.'),
  hostReset: setting.amount(0, 'The same as userReset, for a host.', { minimum: -MAX_SECONDS }),
  cleanupAge: setting.amount(86_400, 'Each failure lapses at this age. 0 is never.'),
};

@AddsPreset('hcl-compass')
export class HclCompass implements Preset<typeof SETTINGS> {
  readonly title = 'HCL Compass';
  readonly description = 'Locks users and hosts. Any attempt restarts a lock, and after it there is one more try.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const lockout = (detector: string, limit: number, reset: number): PresetRule => ({
      detector,
      ...PASSWORD_LOGINS,
      ...enforcedIf(values.lockoutEnable && limit > 0),
      limit,
      ...windowOf('sliding', values.cleanupAge),
      ...lockFor(Math.abs(reset)),
      backoff: reset < 0 ? 'linear' : 'none',
      afterLock: 'oneMoreTry',
      whileLocked: 'extend',
    });
    const address = { ...lockout('address', values.hostThreshold, values.hostReset), countsRefused: true };
    return {
      user: lockout('user', values.userThreshold, values.userReset),
      ...(values.hostThreshold > 0 ? { address } : {}),
    };
  }
}
