import { AddsPreset, type Preset, type PresetRule, type PresetRules, type ValuesOf } from '../../extension/preset';
import { enforcedIf, lockFor, windowOf } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  userMaxAttempts: setting.count(10, 'One more than this locks the user. 0 is off.', { unit: 'attempts' }),
  userCheckTime: setting.amount(300, 'Its count lapses after a pause this long. 0 is never.'),
  userResetTime: setting.amount(1800, 'How long its lock lasts. 0 is off.'),
  attributeMaxAttempts: setting.count(10, 'One more than this locks an attribute value. 0 is off.', {
    unit: 'attempts',
  }),
  attributeCheckTime: setting.amount(300, 'Its count lapses after a pause this long. 0 is never.'),
  attributeResetTime: setting.amount(1800, 'How long its lock lasts. 0 is off.'),
  tokenDestinationMaxAttempts: setting.count(10, 'One more than this locks a token destination. 0 is off.', {
    unit: 'attempts',
  }),
  tokenDestinationCheckTime: setting.amount(300, 'Its count lapses after a pause this long. 0 is never.'),
  tokenDestinationResetTime: setting.amount(1800, 'How long its lock lasts. 0 is off.'),
  addressMaxAttempts: setting.count(30, 'One more than this locks an address. 0 is off.', { unit: 'attempts' }),
  addressCheckTime: setting.amount(300, 'Its count lapses after a pause this long. 0 is off.'),
  addressResetTime: setting.amount(1800, 'How long its lock lasts. 0 is off.'),
  sessionMaxAttempts: setting.count(8, 'One more than this locks a session. 0 is off.', { unit: 'attempts' }),
  storage: setting.choice(['database', 'local'], 'local counts on each server apart.'),
};

/** Longer than any session lives. */
const SESSION_LOCK_SECONDS = 30 * 86_400;

@AddsPreset('sspr')
export class Sspr implements Preset<typeof SETTINGS> {
  readonly title = 'NetIQ Self Service Password Reset';
  readonly description =
    'Intruder detection on the user, an attribute, a token destination, the address and the session.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const intruder = (detector: string, limit: number, checkTime: number, resetTime: number): PresetRule => ({
      detector,
      ...enforcedIf(limit > 0 && resetTime > 0),
      separateBy: values.storage === 'local' ? ['server'] : [],
      refuses: 'all',
      limit,
      lockOn: 'exceeding',
      ...windowOf('lastFailure', checkTime),
      ...lockFor(resetTime),
    });
    const configured = (name: 'user' | 'attribute' | 'tokenDestination' | 'address'): PresetRule =>
      intruder(name, values[`${name}MaxAttempts`], values[`${name}CheckTime`], values[`${name}ResetTime`]);
    const actions = ['login', 'recover', 'activate'];
    return {
      user: { ...configured('user'), actions },
      attribute: configured('attribute'),
      tokenDestination: {
        ...configured('tokenDestination'),
        actions: ['send-token'],
        counts: 'attempts',
        clearedBy: ['use-token'],
      },
      address: {
        ...configured('address'),
        ...(values.addressCheckTime === 0 ? { mode: 'off' } : {}),
        actions,
        onSuccess: 'keep',
      },
      session: { ...intruder('session', values.sessionMaxAttempts, 0, SESSION_LOCK_SECONDS), onSuccess: 'keep' },
    };
  }
}
