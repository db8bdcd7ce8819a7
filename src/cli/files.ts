import { createReadStream, createWriteStream } from 'node:fs';
import { realpath, rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { getSystemErrorMap } from 'node:util';
import { UsageError } from './exit';

/** What the service takes in one request. */
export const MAX_BYTES = 4 * 1024 * 1024;

export function nameOf(file: string): string {
  return file === '-' ? 'standard input' : file;
}

export function tooLarge(file: string): UsageError {
  return new UsageError(`${nameOf(file)} is too large: the service takes at most 4 MiB`);
}

/** `-` is standard input. */
export async function readBytes(file: string, maxBytes = MAX_BYTES): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes) throw tooLarge(file);
    }
  } catch (error) {
    throw named(error, `Cannot read ${nameOf(file)}`);
  }
  return Buffer.concat(chunks);
}

/** Only a whole export gets the name, so one that is cut short neither passes for whole nor destroys an earlier one. */
export async function save(file: string, content: AsyncIterable<Uint8Array> | Iterable<string>): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  try {
    // A device or a named pipe must not be replaced.
    if (existing && !existing.isFile()) {
      await pipeline(content, createWriteStream(file));
      return;
    }
    const target = existing ? await realpath(file) : file;
    const draft = `${target}.${process.pid}.partial`;
    try {
      await pipeline(content, createWriteStream(draft, { flags: 'wx', mode: existing?.mode }));
      await rename(draft, target);
    } finally {
      await rm(draft, { force: true });
    }
  } catch (error) {
    throw named(error, `Cannot write ${file}`);
  }
}

function named(error: unknown, what: string): unknown {
  const reason = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return reason === undefined ? error : new UsageError(`${what}: ${reason}`);
}
