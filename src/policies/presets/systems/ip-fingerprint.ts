import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { PASSWORD_LOGINS, rateLimit } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maxAttempts: setting.count(3, 'The failure that locks. 0 never locks.'),
  lockoutSeconds: setting.period(3600, 'How long a lock lasts.'),
  maxCreations: setting.count(3, 'The sign-ups that the window may hold. 0 is no limit.', { unit: 'attempts' }),
  creationWindowSeconds: setting.period(3600, 'The sliding window for sign-ups.'),
};

@AddsPreset('ip-fingerprint')
export class IpFingerprint implements Preset<typeof SETTINGS> {
  readonly title = 'Address and fingerprint';
  readonly description = 'Locks a device at an address, never a usercode, and limits its sign-ups.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      fingerprint: {
        detector: 'fingerprint',
        ...PASSWORD_LOGINS,
        limit: values.maxAttempts,
        lockSeconds: values.lockoutSeconds,
      },
      creations: {
        detector: 'fingerprint',
        actions: ['signup'],
        counts: 'attempts',
        ...rateLimit(values.maxCreations, 'sliding', values.creationWindowSeconds),
      },
    };
  }
}
