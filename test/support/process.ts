import { spawn, type SpawnOptions } from 'node:child_process';
import { join } from 'node:path';
import { testEnvironment } from '../../src/testing/test-database';
import { build } from './build';
import { clientOf } from './http';

export { createTestDatabase, testEnvironment } from '../../src/testing/test-database';

export interface ProcessOptions extends Pick<SpawnOptions, 'uid' | 'gid' | 'cwd'> {
  /** Gives the variables of a test service on this database. Without it, set LOCKWARD_DATA_DIR or DATABASE_URL. */
  databaseUrl?: string;
  env?: Record<string, string | undefined>;
  /** Runs the `lockward` command with these, in place of main.js. */
  args?: string[];
}

export interface Exit {
  code: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
}

const running = new Set<() => Promise<Exit>>();

// Importing this file is enough to leave no process behind, whatever a test does.
afterAll(() => Promise.all([...running].map((kill) => kill())));

/** Spawns the built product and waits for nothing. */
export function spawnLockward({ databaseUrl, env, args, ...options }: ProcessOptions = {}) {
  const variables = { PATH: process.env.PATH, PORT: '0', ...(databaseUrl && testEnvironment(databaseUrl)), ...env };
  const command = args ? [join(build(), 'src/cli/main.js'), ...args] : [join(build(), 'src/main.js')];
  const child = spawn(process.execPath, command, { ...options, env: variables });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const exited = new Promise<Exit>((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...output }));
  }).finally(() => running.delete(kill));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  const kill = () => stop('SIGKILL');
  running.add(kill);
  return { child, output, exited, stop, kill, variables: variables as Record<string, string | undefined> };
}

/** Runs the product until it ends by itself: a command, or a start that fails. */
export function runLockward(options: ProcessOptions): Promise<Exit> {
  return spawnLockward(options).exited;
}

/** Starts the service as a process of its own, and resolves once it listens. */
export async function startProcess(options: ProcessOptions) {
  const spawned = spawnLockward(options);
  const url = await new Promise<string>((resolve, reject) => {
    spawned.child.stdout.on('data', () => {
      const found = /listening on (\S+)\n/.exec(spawned.output.stdout);
      if (found) resolve(found[1]!);
    });
    spawned.exited.then(({ stdout, stderr }) => reject(new Error(`The service ended: ${stdout}${stderr}`)), reject);
  });
  const adminKey = spawned.variables.LOCKWARD_ADMIN_KEY ?? /lw_[\w-]+/.exec(spawned.output.stdout)?.[0];
  return { ...spawned, ...clientOf(() => ({ url, adminKey })), url, adminKey };
}

export type ServiceProcess = Awaited<ReturnType<typeof startProcess>>;
