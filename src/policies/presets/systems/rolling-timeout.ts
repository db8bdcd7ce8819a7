import { AddsPreset, type Preset, type PresetRule, type PresetRules, type ValuesOf } from '../../extension/preset';
import { enforcedIf, PASSWORD_LOGINS, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  userLimit: setting.count(3, "The failure that starts a usercode's timeout. 0 is off."),
  userTimeout: setting.period(30, "A usercode's timeout."),
  addressLimit: setting.count(0, "The failure that starts an address's timeout. 0 is off."),
  addressTimeout: setting.period(30, "An address's timeout."),
  recordLifetime: setting.period(1800, 'A count lapses this long after its last failure.'),
};

@AddsPreset('rolling-timeout')
export class RollingTimeout implements Preset<typeof SETTINGS> {
  readonly title = 'Rolling timeout';
  readonly description = 'A short timeout on a name or an address, which every refused attempt restarts.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const timeout = (detector: string, limit: number, lockSeconds: number): PresetRule => ({
      detector,
      ...PASSWORD_LOGINS,
      ...enforcedIf(limit > 0),
      limit,
      ...windowOf('lastFailure', values.recordLifetime),
      lockSeconds,
      afterLock: 'keep',
      whileLocked: 'extendAndCount',
    });
    const address = { ...timeout('address', values.addressLimit, values.addressTimeout), countsRefused: true };
    return {
      user: timeout('user', values.userLimit, values.userTimeout),
      ...(values.addressLimit > 0 ? { address } : {}),
    };
  }
}
