import { MAX_SECONDS } from '../../engine';
import { badField, canonicalName } from '../../platform';
import { canonicalListAddress, MAX_COUNT } from '../../policies';
import { atLine, badLine, quoted } from './lines';

const MAX_LIST_ENTRIES = 100_000;
const OPTIONS = [
  'lockout_enable',
  'lockout_threshold',
  'lockout_reset',
  'lockout_whitelist',
  'lockout_blacklist',
  'login_cleanup_age',
  'login_cleanup_probability',
];
/** In the order in which they are stored, so that the order of the lines makes no difference. */
const SETTINGS = ['lockoutEnable', 'userThreshold', 'userReset', 'hostThreshold', 'hostReset', 'cleanupAge'] as const;
type Setting = (typeof SETTINGS)[number] | 'cleanupProbability';

interface Lists {
  readonly usercodes: string[];
  readonly addresses: string[];
}

export interface CompassFile {
  /** Those of the preset `hcl-compass`. */
  readonly settings: Record<string, number>;
  readonly allow: Lists;
  readonly block: Lists;
  readonly warnings: string[];
}

/** Reads a login-security file of HCL Compass. */
export function parseCompass(lines: readonly string[]): CompassFile {
  const reader = new CompassReader();
  const options = lines
    .map((text, index) => ({ line: index + 1, text: text.replace(/(^|\s)(#|\/\/).*/s, '').trim() }))
    .filter(({ text }) => text !== '');
  // An upload that went wrong must not wipe the lists.
  if (options.length === 0) throw badField('body', 'holds no option');
  for (const { line, text } of options) reader.read(line, text);
  return reader.result();
}

class CompassReader {
  private readonly values = new Map<Setting, { value: number; line: number }>();
  private readonly allow: Lists = { usercodes: [], addresses: [] };
  private readonly block: Lists = { usercodes: [], addresses: [] };
  private readonly warnings: string[] = [];
  private line = 0;

  read(line: number, text: string): void {
    this.line = line;
    const [word, rest] = firstWord(text);
    const option = word.toLowerCase();
    if (option === 'lockout_enable') this.set('lockoutEnable', option, rest, 0, 1);
    else if (option === 'login_cleanup_age') this.set('cleanupAge', option, rest, 0, MAX_SECONDS);
    else if (option === 'login_cleanup_probability') this.set('cleanupProbability', option, rest, 0, 100);
    // The vendor's manual spells the threshold both ways.
    else if (OPTIONS.includes(option) || option === 'login_threshold') this.readTyped(option, rest);
    else throw badLine(line, `${quoted(word)} is not one of ${OPTIONS.join(', ')}`);
  }

  result(): CompassFile {
    const { values, allow, block, warnings } = this;
    const warn = (setting: Setting, when: (value: number) => boolean, text: string): void => {
      const given = values.get(setting);
      if (given && when(given.value)) warnings.push(atLine(given.line, text));
    };
    const isZero = (value: number): boolean => value === 0;
    warn('lockoutEnable', isZero, 'lockout_enable is 0, so nothing locks. The blacklist still holds.');
    warn('cleanupAge', isZero, 'login_cleanup_age 0 is taken to mean that failures never lapse.');
    warn('cleanupProbability', isZero, 'login_cleanup_probability is 0, so failures never lapse.');
    warn(
      'cleanupProbability',
      Boolean,
      'login_cleanup_probability has no effect: each failure lapses exactly at its age.',
    );
    warn(
      'hostReset',
      () => !values.get('hostThreshold')?.value,
      'lockout_reset HOST has no effect without a threshold for HOST.',
    );
    const settings = Object.fromEntries(
      SETTINGS.flatMap((name) => {
        const given = values.get(name);
        return given ? [[name, given.value] as const] : [];
      }),
    );
    if (values.get('cleanupProbability')?.value === 0) settings.cleanupAge = 0;
    return { settings, allow, block, warnings };
  }

  private readTyped(option: string, text: string): void {
    const [word, rest] = firstWord(text);
    const type = word.toLowerCase();
    if (type !== 'user' && type !== 'host') throw badLine(this.line, `${option} must be followed by USER or HOST`);
    const name = `${option} ${type.toUpperCase()}`;
    if (option === 'lockout_reset') this.set(`${type}Reset`, name, rest, -MAX_SECONDS, MAX_SECONDS);
    else if (option.endsWith('threshold')) this.set(`${type}Threshold`, name, rest, 0, MAX_COUNT);
    else this.list(option === 'lockout_whitelist' ? this.allow : this.block, type, name, rest);
  }

  private set(setting: Setting, name: string, text: string, least: number, most: number): void {
    // Word processors turn a minus sign into a dash.
    const digits = text.replace(/^[\p{Pd}\u2212]/u, '-');
    const value = /^[+-]?\d+$/.test(digits) ? Number(digits) + 0 : NaN;
    if (!(value >= least && value <= most)) {
      const range = `a whole number from ${String(least)} to ${String(most)}`;
      throw badLine(this.line, `${name} must be followed by ${range}${text ? `, not ${quoted(text)}` : ''}`);
    }
    const earlier = this.values.get(setting);
    if (earlier && earlier.value !== value) {
      this.warnings.push(atLine(this.line, `${name} replaces the value on line ${String(earlier.line)}.`));
    }
    this.values.set(setting, { value, line: this.line });
  }

  private list(lists: Lists, type: 'user' | 'host', name: string, text: string): void {
    const list = type === 'user' ? lists.usercodes : lists.addresses;
    const values = text
      .split(',')
      .map((value) => value.trim())
      .filter(Boolean);
    if (values.length === 0) throw badLine(this.line, `${name} must be followed by one or more names`);
    if (list.length + values.length > MAX_LIST_ENTRIES) {
      throw badLine(this.line, `${name} may have at most ${String(MAX_LIST_ENTRIES)} entries`);
    }
    for (const value of values) {
      // Read as one name, two that lack their comma would both go unblocked.
      if (/[\s;"“”]/.test(value))
        throw badLine(this.line, `${quoted(value)} must be names without quotes, separated by commas`);
      const entry = type === 'user' ? canonicalName(value) : canonicalListAddress(value);
      if (!entry)
        throw badLine(
          this.line,
          `${quoted(value)} is not ${type === 'user' ? 'a name' : 'an IP address, a CIDR range or a host name'}`,
        );
      list.push(entry);
    }
  }
}

function firstWord(text: string): [word: string, rest: string] {
  const end = text.search(/\s|$/);
  return [text.slice(0, end), text.slice(end).trim()];
}
