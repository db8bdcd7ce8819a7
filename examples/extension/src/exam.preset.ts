import { AddsPreset, type Preset, type PresetRules, setting, type ValuesOf } from 'lockward';

const SETTINGS = { tries: setting.count(3, 'The failure that locks.', { minimum: 1 }) };

@AddsPreset('exam')
export class ExamPreset implements Preset<typeof SETTINGS> {
  readonly title = 'Exam';
  readonly description = 'A few tries, and then an invigilator must unlock.';
  readonly settings = SETTINGS;

  rules({ tries }: ValuesOf<typeof SETTINGS>): PresetRules {
    return { user: { detector: 'user', limit: tries, lockSeconds: 'untilUnlocked' } };
  }
}
