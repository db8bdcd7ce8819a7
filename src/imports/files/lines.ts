import { isUtf8 } from 'node:buffer';
import { decode } from 'iconv-lite';
import { badField, Problem, storableText } from '../../platform';

const MAX_LINES = 100_000;
/** Longest first: the mark of UTF-32LE starts with that of UTF-16LE. */
const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;
/** Byte-order marks of files that were joined, what web pages leave in copied text, and the end-of-file mark of DOS. */
// eslint-disable-next-line no-control-regex -- the mark is a control character
const UNSEEN = /[\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a]/g;
const NOT_TEXT = /(?!\s)[\p{Cc}\p{Surrogate}\ufffd]/u;

export function atLine(line: number, text: string): string {
  return `line ${String(line)}: ${text}`;
}

export function badLine(line: number, whatIsWrong: string): Problem {
  return new Problem(400, atLine(line, whatIsWrong));
}

/** A word from the file, fit for a message. */
export function quoted(word: string): string {
  return `"${storableText(word.length > 64 ? `${word.slice(0, 64)}...` : word)}"`;
}

/** The lines of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, whatever ends them. */
export function linesOf(bytes: Buffer): string[] {
  const wide = wideEncodingOf(bytes);
  // A file that was converted twice ends its lines in CR CR LF.
  const text = (wide ? decode(bytes, wide) : bytes.toString('latin1')).replace(
    /\r+/g,
    (run, at: number, all: string) => (all[at + run.length] === '\n' ? '' : '\n'.repeat(run.length)),
  );
  const lines = text.split('\n', MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw badField('body', `must have at most ${String(MAX_LINES)} lines`);
  return lines.map((raw, index) => {
    const line = (wide ? raw : decodeNarrow(raw)).replace(UNSEEN, '');
    if (NOT_TEXT.test(line)) throw badLine(index + 1, 'is not text in UTF-8, UTF-16 or Windows-1252');
    return line;
  });
}

/** Without a mark, UTF-16 shows in the zero bytes of its ASCII characters. */
function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = bytes.subarray(0, 4096);
  const zeros = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) * 8 <= sample.length) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Line by line, since two editors may have had a hand in one file. Node's own decoder may take 1252 for Latin-1. */
function decodeNarrow(raw: string): string {
  if (!/[\x80-\xff]/.test(raw)) return raw;
  const bytes = Buffer.from(raw.replace(/^\xef\xbb\xbf/, ''), 'latin1');
  return isUtf8(bytes) ? bytes.toString() : decode(bytes, 'windows-1252');
}
