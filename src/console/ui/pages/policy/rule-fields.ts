import type { Rule } from '../../../../client';
import { plainValue } from '../../text/changes';
import { detectorLabel, duration, splitList } from '../../text/words';

export interface RuleField {
  readonly name: keyof Rule;
  readonly label: string;
  readonly hint?: string;
  /** A period is a number of seconds, or one of its `words`. */
  readonly kind: 'choice' | 'count' | 'period' | 'list' | 'detector';
  /** The text for each value that is a word, true, false or null. */
  readonly words?: Readonly<Record<string, string>>;
}

const YES_NO = { true: 'Yes', false: 'No' };

export const MAIN_FIELDS: readonly RuleField[] = [
  { name: 'mode', label: 'Mode', kind: 'choice', words: { enforce: 'Enforce', logOnly: 'Only log', off: 'Off' } },
  { name: 'limit', label: 'Limit', hint: '0 counts and never locks.', kind: 'count' },
  {
    name: 'lockSeconds',
    label: 'Lock for',
    kind: 'period',
    words: { untilUnlocked: 'until unlocked', window: 'until the window has room' },
  },
  {
    name: 'backoff',
    label: 'Later locks',
    kind: 'choice',
    words: {
      none: 'Stay the same',
      linear: 'Grow with each failure',
      multiples: 'Grow at each multiple of the limit',
      exponential: 'Grow by a factor',
    },
  },
  { name: 'maxLockSeconds', label: 'Longest lock', kind: 'period', words: { null: 'no cap' } },
  {
    name: 'afterLock',
    label: 'When a lock ends',
    kind: 'choice',
    words: { reset: 'The count starts again', keep: 'The count stays', oneMoreTry: 'The count stays for good' },
  },
  {
    name: 'window',
    label: 'Failures lapse',
    kind: 'choice',
    words: {
      none: 'Never',
      lastFailure: 'After the last failure',
      firstFailure: 'After the first failure',
      sliding: 'One by one',
    },
  },
  { name: 'windowSeconds', label: 'Window', kind: 'period', words: { null: 'none' } },
];

export const FURTHER_FIELDS: readonly RuleField[] = [
  { name: 'detector', label: 'Detector', kind: 'detector' },
  { name: 'counts', label: 'Counts', kind: 'choice', words: { failures: 'Failures', attempts: 'All attempts' } },
  {
    name: 'actions',
    label: 'Actions',
    hint: 'Such as login, recover.',
    kind: 'list',
    words: { null: 'all that check a secret' },
  },
  {
    name: 'authenticators',
    label: 'Authenticators',
    hint: 'Such as password, totp.',
    kind: 'list',
    words: { null: 'all' },
  },
  { name: 'separateBy', label: 'A counter for each', hint: 'server, authenticator or both.', kind: 'list' },
  { name: 'refuses', label: 'A lock refuses', hint: 'matching, all, or further authenticators.', kind: 'list' },
  {
    name: 'lockOn',
    label: 'Lock on',
    kind: 'choice',
    words: { reaching: 'Reaching the limit', exceeding: 'Exceeding the limit' },
  },
  { name: 'backoffFactor', label: 'Growth factor', kind: 'count' },
  {
    name: 'tiers',
    label: 'Tiers',
    hint: 'Count: seconds, as in 5: 60, 10: untilUnlocked.',
    kind: 'list',
    words: { null: 'none' },
  },
  {
    name: 'delaySeconds',
    label: 'Delays',
    hint: 'Seconds after the 1st, 2nd, … failure.',
    kind: 'list',
    words: { null: 'none' },
  },
  { name: 'captchaAfter', label: 'Captcha from count', kind: 'count', words: { null: 'never' } },
  { name: 'hardLimit', label: 'Lock for good from count', kind: 'count', words: { null: 'never' } },
  {
    name: 'whileLocked',
    label: 'An attempt while locked',
    kind: 'choice',
    words: { ignore: 'Changes nothing', extend: 'Restarts the lock', extendAndCount: 'Restarts it and counts' },
  },
  {
    name: 'onSuccess',
    label: 'A success',
    kind: 'choice',
    words: { clear: 'Clears the count', clearOwn: 'Clears its own failures', keep: 'Clears nothing' },
  },
  { name: 'clearAfterSeconds', label: 'A success spares the last', kind: 'period' },
  {
    name: 'clearedBy',
    label: 'Also cleared by',
    hint: 'Actions or authenticators.',
    kind: 'list',
    words: { null: 'nothing' },
  },
  { name: 'familiar', label: 'Treat familiar clients apart', kind: 'choice', words: YES_NO },
  { name: 'forgiveRepeats', label: 'Repeated passwords forgiven', kind: 'count' },
  { name: 'countsRefused', label: 'Count what later rules refuse', kind: 'choice', words: YES_NO },
  { name: 'adminUnlock', label: 'Admins may unlock', kind: 'choice', words: YES_NO },
];

export const FIELDS = [...MAIN_FIELDS, ...FURTHER_FIELDS];

export function valueText(field: RuleField, value: unknown): string {
  if (field.kind === 'detector') return detectorLabel(String(value));
  if (field.kind === 'period' && typeof value === 'number') return duration(value);
  return (Array.isArray(value) ? listText(value) : field.words?.[String(value)]) || plainValue(value);
}

export function listText(value: unknown): string {
  if (!Array.isArray(value)) return typeof value === 'string' ? value : '';
  const text = (item: unknown): string =>
    typeof item === 'object' && item !== null ? Object.values(item).join(': ') : String(item);
  return value.map(text).join(', ');
}

/** What is no number stays text, so that the service can say what is wrong with it. */
export function numberIn(text: string): number | string {
  return /^\s*(\d+\.?\d*|\.\d+)\s*$/.test(text) ? Number(text) : text.trim();
}

export function listIn({ name, words }: RuleField, text: string): unknown {
  const items = splitList(text);
  if (items.length === 0 && words?.null) return null;
  if (name === 'refuses' && items.length === 1 && /^(matching|all)$/.test(text.trim())) return text.trim();
  if (name === 'delaySeconds') return items.map(numberIn);
  if (name !== 'tiers') return items;
  return items.map((item) => item.split(':').map(numberIn)).map(([at, seconds]) => ({ at, seconds }));
}

/** The word "null", "true" or "false" stands for that value. */
export function wordIn(word: string): unknown {
  return /^(null|true|false)$/.test(word) ? JSON.parse(word) : word;
}
