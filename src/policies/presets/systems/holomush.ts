import { AddsPreset, type Preset, type PresetRules } from '../../extension/preset';
import { PASSWORD_LOGINS } from '../rule-parts';

@AddsPreset('holomush')
export class HoloMush implements Preset {
  readonly title = 'HoloMUSH';
  readonly description = 'Doubling waits, then a CAPTCHA, then a 15-minute lock that no admin can lift.';
  readonly settings = {};

  rules(): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        delaySeconds: [1, 2, 4, 8, 16, 32],
        captchaAfter: 4,
        limit: 7,
        lockSeconds: 900,
        afterLock: 'keep',
        adminUnlock: false,
      },
    };
  }
}
