import { CommanderError } from 'commander';
import { LockwardError, LockwardUnavailableError } from '../client';
import { ClosedPipe, note } from './terminal/output';

/** Scripts depend on these. */
const EXIT = { done: 0, failed: 1, usage: 2, keyRefused: 3, unreachable: 4, refused: 5 } as const;

/** The arguments, the variables or a file are wrong, and nothing has been changed. */
export class UsageError extends Error {}

/** Says on standard error what went wrong, and gives the exit code. */
export function explain(error: unknown): number {
  if (error instanceof ClosedPipe) return EXIT.done;
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  const [code, hint] = classify(error);
  note(`error: ${error instanceof Error ? error.message : String(error)}`, ...(hint ? [hint] : []));
  return code;
}

function classify(error: unknown): [code: number, hint?: string] {
  if (error instanceof UsageError) return [EXIT.usage];
  if (error instanceof LockwardUnavailableError)
    return [EXIT.unreachable, 'Check LOCKWARD_URL, and that the service runs.'];
  if (!(error instanceof LockwardError) || error.status === null) return [EXIT.failed];
  if (error.status === 401)
    return [EXIT.keyRefused, 'Check LOCKWARD_KEY. "lockward keys recover" replaces a lost admin key.'];
  if (error.status === 403) return [EXIT.keyRefused];
  return [error.status >= 400 && error.status < 500 ? EXIT.refused : EXIT.failed];
}
