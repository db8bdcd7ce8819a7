import { createHash } from 'node:crypto';

/** A longer name is cut, and ends in a hash of the whole. */
export const MAX_NAME_LENGTH = 256;

const PLAIN = /^[\x20-\x7e]*$/;
const IGNORABLE = /\p{Default_Ignorable_Code_Point}/gu;
const UNSTORABLE = /[\0\p{Surrogate}]/gu;
const PHONE_PUNCTUATION = /[\s\p{Pd}()[\]]/gu;

/** The one spelling under which a name is counted and stored: the empty string for a blank one. It is idempotent. */
export function canonicalName(text: string): string {
  if (PLAIN.test(text)) return bounded(text.trim().toLowerCase());
  return storableText(foldCase(text.normalize('NFKC').replace(IGNORABLE, '')).normalize('NFKC').trim());
}

/** A mail address or a phone number. */
export function canonicalDestination(text: string): string {
  const digits = canonicalName(text.normalize('NFKC').replace(PHONE_PUNCTUATION, ''));
  return /^\+?\d+$/.test(digits) ? digits : canonicalName(text);
}

/** Any text, made short enough for an index and fit for PostgreSQL, which takes neither NUL nor a lone surrogate. */
export function storableText(text: string): string {
  return bounded(text.replace(UNSTORABLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`));
}

/** What is kept of a session id. */
export function sessionHash(session: string): string {
  return digest(session);
}

/** A subject made of several names, such as a usercode and an accesscode. Different parts never give the same text. */
export function joinNames(first: string, second: string): string {
  return `${first.replace(/[%|]/g, encodeURIComponent)}|${second}`;
}

function bounded(text: string): string {
  if (text.length <= MAX_NAME_LENGTH) return text;
  return `${text.slice(0, 200).replace(/\p{Surrogate}$/u, '')}#${digest(text)}`;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** JavaScript has no case folding, but this round trip equals it, once the dotless i and the final sigma are seen to. */
function foldCase(text: string): string {
  return text.replace(/[^ı]+/g, (run) => run.toLowerCase().toUpperCase().toLowerCase()).replaceAll('ς', 'σ');
}
