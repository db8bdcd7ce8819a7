import { inspect } from 'node:util';
import type { Modules } from './app.module';
import { loadModule } from './load-module';
import { StartError } from './platform';
import { type LockwardOptions, startLockward } from './server';

const STOP_DEADLINE_MS = 25_000;

export interface ServeOptions extends Omit<LockwardOptions, 'modules'> {
  /** Nest modules to run beside the built-in ones. A string names a file or a package that exports one. */
  readonly modules?: readonly (Modules[number] | string)[];
}

/** Runs the service as this process's one job: prints the start message, and exits on SIGTERM or SIGINT. */
export async function serve({ modules: given = [], ...options }: ServeOptions = {}): Promise<never> {
  // The handlers stay: npm passes on a Ctrl-C that the terminal has already delivered, and that must not kill us.
  const signalled = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  void signalled.then(() => setTimeout(() => fail('Lockward did not stop in time'), STOP_DEADLINE_MS));
  try {
    const modules: Modules = [];
    for (const module of given) modules.push(typeof module === 'string' ? await loadModule(module) : module);
    const lockward = await startLockward({ ...options, modules });
    process.stdout.write(lockward.startMessage);
    await signalled;
    await lockward.stop();
  } catch (error) {
    fail(error instanceof StartError ? `Lockward cannot start. ${error.message}` : inspect(error));
  }
  process.exit(0);
}

function fail(line: string): never {
  process.stderr.write(`${line}\n`);
  process.exit(1);
}
