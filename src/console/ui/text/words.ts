import type { Counter } from '../../../client';

export const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

const DETECTORS = new Map([
  ['user', 'Usercode'],
  ['userAddress', 'Usercode at address'],
]);
const CLIENTS = { device: 'known devices', address: 'familiar addresses', unfamiliar: 'unfamiliar clients' };
const ORDINALS = new Intl.PluralRules('en', { type: 'ordinal' });
const SUFFIXES: Partial<Record<Intl.LDMLPluralRule, string>> = { one: 'st', two: 'nd', few: 'rd' };

/** Spells out the characters that would reorder, break or hide the text around them. */
export function visible(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cs}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A name for the middle of a plain sentence, where it cannot be an element of its own. */
export function isolated(name: string): string {
  return `\u2068${visible(name.length > 80 ? `${name.slice(0, 80).toWellFormed()}…` : name)}\u2069`;
}

export function figure(count: number): string {
  return count.toLocaleString('en');
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

export function ordinal(count: number): string {
  return `${count}${SUFFIXES[ORDINALS.select(count)] ?? 'th'}`;
}

export function listed(items: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

/** In its two largest units, such as "1 hour 30 minutes". */
export function duration(seconds: number): string {
  const index = UNITS.findIndex(([, length]) => seconds >= length);
  const [unit, next] = [UNITS[index], UNITS[index + 1]];
  if (!unit || !next) return plural(seconds, 'second');
  const rest = Math.floor((seconds % unit[1]) / next[1]);
  return plural(Math.floor(seconds / unit[1]), unit[0]) + (rest > 0 ? ` ${plural(rest, next[0])}` : '');
}

export function shortDuration(seconds: number): string {
  return duration(seconds).replace(/ (d|h|min|s)[a-z]+/g, '\u00a0$1');
}

/** "tokenDestination" becomes "Token destination", which also serves the detectors that modules add. */
export function humanised(name: string): string {
  const words = name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`).replace(/[-_.]/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function detectorLabel(detector: string): string {
  return DETECTORS.get(detector) ?? humanised(detector);
}

/** Which of a rule's counters this is, such as "password, unfamiliar clients". */
export function scopeOf({ authenticator, client, server }: Counter): string {
  return [authenticator, client && CLIENTS[client], server && `on ${isolated(server)}`].filter(Boolean).join(', ');
}

export function splitList(text: string, separator = /[,\n]/): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
