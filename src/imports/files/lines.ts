import { isUtf8 } from 'node:buffer';
import { decode } from 'iconv-lite';
import { badField, Problem, storableText } from '../../platform';

const MAX_LINES = 100_000;
/** How much of a file decides its encoding. */
const SAMPLE = 4096;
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
  // Node's own decoder may take Windows-1252 for Latin-1, which has no curly quotes.
  const text = decode(bytes, wideEncodingOf(bytes) ?? narrowEncodingOf(bytes));
  // A file that was converted twice ends its lines in CR CR LF.
  const lines = text
    .replace(/\r+/g, (run, at: number) => (text[at + run.length] === '\n' ? '' : '\n'.repeat(run.length)))
    .split('\n', MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw badField('body', `must have at most ${String(MAX_LINES)} lines`);
  return lines.map((raw, index) => {
    const line = raw.replace(UNSEEN, '');
    if (NOT_TEXT.test(line))
      throw badLine(index + 1, 'is not text, or is in another encoding than the rest of the file');
    return line;
  });
}

/** Without a mark, UTF-16 shows in the zero bytes of its ASCII characters. */
function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = bytes.subarray(0, SAMPLE);
  const zeros = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) * 8 <= sample.length) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** UTF-8 with a stray byte is still UTF-8, and is refused at that byte: read as a code page, all its names would change. */
function narrowEncodingOf(bytes: Buffer): string {
  if (isUtf8(bytes) || bytes.toString('hex', 0, 3) === 'efbbbf') return 'utf-8';
  let balance = 0;
  for (const character of bytes
    .toString()
    .replace(/\p{ASCII}+/gu, '')
    .slice(0, SAMPLE)) {
    // In Windows-1252, an accented capital before a closing quote happens to be valid UTF-8.
    const endsInQuote = /[\x92\x94]$/.test(Buffer.from(character).toString('latin1'));
    balance += character === '\ufffd' || endsInQuote ? -1 : 1;
  }
  return balance >= 0 ? 'utf-8' : 'windows-1252';
}
