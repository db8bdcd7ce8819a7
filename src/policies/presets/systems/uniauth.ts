import { AddsPreset, type Preset, type PresetRules } from '../../extension/preset';
import { PASSWORD_LOGINS, rateLimit } from '../rule-parts';

@AddsPreset('uniauth')
export class UniAuth implements Preset {
  readonly title = 'UniAuth';
  readonly description = 'Longer locks at 5, 10, 15 and 20 failures, and 10 logins from an address in 15 minutes.';
  readonly settings = {};

  rules(): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        tiers: [
          { at: 5, seconds: 60 },
          { at: 10, seconds: 300 },
          { at: 15, seconds: 900 },
          { at: 20, seconds: 3600 },
        ],
        // What is left where a higher tier of policy sets only one of the two, and so drops the tiers.
        limit: 5,
        lockSeconds: 60,
        afterLock: 'keep',
        clearedBy: ['passkey'],
      },
      address: {
        detector: 'address',
        actions: ['login'],
        counts: 'attempts',
        countsRefused: true,
        ...rateLimit(10, 'firstFailure', 900),
      },
    };
  }
}
