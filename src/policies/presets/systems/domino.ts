import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { lockFor, PASSWORD_LOGINS } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  maximumTries: setting.count(5, 'The failure that locks. 0 never locks.'),
  lockoutExpiration: setting.amount(0, 'How long a lock lasts. 0 is until unlocked.'),
  maximumTriesInterval: setting.amount(86_400, 'A success clears only failures at least this old.'),
};

@AddsPreset('domino')
export class Domino implements Preset<typeof SETTINGS> {
  readonly title = 'HCL Domino';
  readonly description = 'Counts on each server apart. A success clears only failures that are old enough.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    return {
      user: {
        detector: 'user',
        ...PASSWORD_LOGINS,
        separateBy: ['server'],
        limit: values.maximumTries,
        ...lockFor(values.lockoutExpiration),
        clearAfterSeconds: values.maximumTriesInterval,
      },
    };
  }
}
