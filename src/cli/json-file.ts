import { isUtf8 } from 'node:buffer';
import { UsageError } from './exit';
import { MAX_BYTES, nameOf, readBytes, tooLarge } from './files';

const DEEPEST = 64;
/** Longest first: the mark of UTF-32LE starts with that of UTF-16LE. Without a mark, the zeros of ASCII tell. */
const WIDE_ENCODINGS = [
  [/^(fffe0000|..000000)/, 'utf-32le'],
  [/^0000(feff|00)/, 'utf-32be'],
  [/^(fffe|..00)/, 'utf-16le'],
  [/^(feff|00)/, 'utf-16be'],
] as const;

/** Reads a JSON object, however an editor or PowerShell has saved it. The service checks its fields. */
export async function readJson(file: string): Promise<object> {
  const text = await decode(await readBytes(file, 4 * MAX_BYTES), file);
  if (text.trim() === '') throw new UsageError(`${nameOf(file)} is empty`);
  await check(text, file);
  const value: unknown = JSON.parse(text);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new UsageError(`${nameOf(file)} must hold a JSON object, in braces`);
  }
  if (Buffer.byteLength(JSON.stringify(value)) > MAX_BYTES) throw tooLarge(file);
  return value;
}

async function decode(bytes: Buffer, file: string): Promise<string> {
  const wide = WIDE_ENCODINGS.find(([start]) => start.test(bytes.toString('hex', 0, 4)))?.[1];
  if (!wide && !isUtf8(bytes)) {
    // Guessing the code page could misspell a name on a block list, and nobody would notice.
    const lines = bytes.toString('latin1').split(/\r*\n|\r/);
    const line = 1 + lines.findIndex((each) => !isUtf8(Buffer.from(each, 'latin1')));
    throw new UsageError(`${nameOf(file)}, line ${line}: this is not UTF-8 or UTF-16. Save the file as UTF-8`);
  }
  const text = wide ? (await import('iconv-lite')).default.decode(bytes, wide) : bytes.toString();
  // A file that was converted twice has two marks, and CR CR LF. DOS ends a file with Ctrl-Z.
  const trimmed = text.replace(/^\ufeff+/, '').replace(/\r{1,2}\n/g, '\n');
  return trimmed.endsWith('\x1a') ? trimmed.slice(0, -1) : trimmed;
}

/** `JSON.parse` tells no line, drops the first of two equal names, and makes Infinity of a huge number. */
async function check(text: string, file: string): Promise<void> {
  const { printParseErrorCode, visit } = await import('jsonc-parser');
  const fail = (line: number, column: number, what: string): never => {
    throw new UsageError(`${nameOf(file)}, line ${line + 1}, column ${column + 1}: ${what}`);
  };
  const open: Set<string>[] = [];
  const enter = (_offset: number, _length: number, line: number, column: number): void => {
    if (open.push(new Set()) > DEEPEST) fail(line, column, `nested more than ${DEEPEST} deep`);
  };
  const leave = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(name, _offset, _length, line, column) {
        if (open.at(-1)?.has(name)) fail(line, column, `"${name}" is given twice`);
        open.at(-1)?.add(name);
      },
      onLiteralValue(value, _offset, _length, line, column) {
        if (value === Infinity || value === -Infinity) fail(line, column, 'the number is too large');
      },
      onError(code, offset, length, line, column) {
        const what = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
        const found = text.slice(offset, offset + Math.min(length, 30));
        fail(
          line,
          column,
          `not valid JSON: ${what} at ${found === '' ? 'the end' : `'${found}'`}${hintFor(found, text.slice(0, offset))}`,
        );
      },
    },
    { disallowComments: true },
  );
}

function hintFor(found: string, before: string): string {
  if (/^[\]}]/.test(found) && before.trimEnd().endsWith(',')) return '. Remove the comma before it';
  if (/^\/[/*]/.test(found)) return '. JSON has no comments';
  if (/^['‘“„]/.test(found)) return '. Use straight double quotes';
  return /^[\s\p{Cf}]/u.test(found) ? '. Replace the invisible character with a plain space' : '';
}
