import { escapeControls, safeJson } from './escape';

/** The reader has seen enough, as `head` soon has. */
export class ClosedPipe extends Error {}

export interface JsonOption {
  readonly json?: true;
}

/** For text that is already escaped. It waits for a slow reader. */
export function write(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error) reject(error.code === 'EPIPE' ? new ClosedPipe() : error);
      else resolve();
    });
  });
}

export function print(lines: readonly string[]): Promise<void> {
  return write(textOf(lines));
}

export function printJson(value: unknown): Promise<void> {
  return write(`${safeJson(value, 2)}\n`);
}

/** The value for a script, or the lines for a person. */
export function answer({ json }: JsonOption, value: unknown, lines: () => readonly string[]): Promise<void> {
  return json ? printJson(value) : print(lines());
}

/** On standard error, so that it stays out of what a script reads. */
export function note(...lines: string[]): void {
  process.stderr.write(textOf(lines));
}

export function warn(warnings: readonly string[]): void {
  note(...warnings.map((warning) => `warning: ${warning}`));
}

function textOf(lines: readonly string[]): string {
  return lines.map((line) => `${escapeControls(line)}\n`).join('');
}
