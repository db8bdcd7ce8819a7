import { spawn } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  lchownSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { StartError } from '../config/start-error';
import { findBinaries, isReachable, POSTGRES_MAJOR, POSTGRES_USER } from './binaries';

// Stops the server when standard input closes, which it does however this process ends.
const UNTIL_INPUT_CLOSES = `
  trap '' TERM HUP
  exec 9<&0
  "$@" & server=$!
  { read -r _ <&9; while kill -INT $server; do sleep 1; done; } >/dev/null 2>&1 & watcher=$!
  wait $server; status=$?
  kill -KILL $watcher
  exit $status`;

// Node's pipes are sockets, which initdb cannot open as /dev/stdin.
const THROUGH_A_PIPE = 'cat | "$@"';

const INITDB_OPTIONS = [
  '--username=lockward',
  '--pwfile=/dev/stdin',
  '--auth=scram-sha-256',
  '--encoding=UTF8',
  '--locale=C',
  '--locale-provider=builtin',
  '--builtin-locale=C.UTF-8',
];

export interface Program {
  readonly input: Writable;
  /** Resolves when it has ended, with what it complained of, or undefined if it ended well. */
  readonly ended: Promise<string | undefined>;
}

/** One PostgreSQL data directory, and the programs that work on it. */
export class Cluster {
  private readonly binaries = findBinaries();

  constructor(private readonly path: string) {}

  async createIfAbsent(password: string, durable: boolean): Promise<void> {
    if (existsSync(this.path)) {
      this.checkVersion();
      this.adopt();
      return;
    }
    // A name of its own: the initdb of a start that was killed may still be writing to its draft.
    const draft = mkdtempSync(`${this.path}-draft-`);
    if (POSTGRES_USER) chownSync(draft, POSTGRES_USER.uid, POSTGRES_USER.gid);
    const initdb = this.run(THROUGH_A_PIPE, 'initdb', draft, [...INITDB_OPTIONS, ...(durable ? [] : ['--no-sync'])]);
    initdb.input.end(`${password}\n`);
    const complaint = await initdb.ended;
    if (complaint !== undefined) {
      rmSync(draft, { recursive: true, force: true });
      throw new StartError(`Cannot create the embedded database: ${complaint}`);
    }
    renameSync(draft, this.path);
  }

  /** Ending the program's input shuts the server down. */
  serve(settings: Readonly<Record<string, string | number>>, onLine: (line: string) => void): Program {
    this.removeStalePidFile();
    const options = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    return this.run(UNTIL_INPUT_CLOSES, 'postgres', this.path, options, onLine);
  }

  private checkVersion(): void {
    const major = readFileSync(join(this.path, 'PG_VERSION'), 'utf8').trim();
    if (major === POSTGRES_MAJOR) return;
    throw new StartError(
      `${this.path} holds data of PostgreSQL ${major}, and this Lockward embeds ${POSTGRES_MAJOR}: dump and restore it`,
    );
  }

  /** Data that was restored belongs to whoever copied it. The folder goes last, so an interrupted start begins again. */
  private adopt(): void {
    chmodSync(this.path, 0o700);
    if (!POSTGRES_USER || statSync(this.path).uid === POSTGRES_USER.uid) return;
    for (const name of [...readdirSync(this.path, { recursive: true, encoding: 'utf8' }), '.']) {
      lchownSync(join(this.path, name), POSTGRES_USER.uid, POSTGRES_USER.gid);
    }
  }

  /** PostgreSQL would take a zombie, or another program with the old process id, for a running server. */
  private removeStalePidFile(): void {
    const file = join(this.path, 'postmaster.pid');
    if (process.platform !== 'linux') return;
    const pid = Number.parseInt(readIfPresent(file), 10);
    if (!/\(postgres\) [^Z]/.test(readIfPresent(`/proc/${pid}/stat`))) rmSync(file, { force: true });
  }

  private run(script: string, name: string, data: string, options: string[], onLine?: (line: string) => void): Program {
    // Under a parent that is closed to PostgreSQL's user, such as root's home, it gets its own folder as a descriptor.
    const handed = process.platform === 'linux' && !isReachable(dirname(data)) ? [openSync(data, 'r')] : [];
    const command = [join(this.binaries, name), '-D', handed.length > 0 ? '/proc/self/fd/3' : data, ...options];
    const child = spawn('/bin/sh', ['-c', script, 'lockward-database', ...command], {
      ...POSTGRES_USER,
      cwd: '/',
      env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' },
      stdio: ['pipe', 'ignore', 'pipe', ...handed],
      // Ctrl-C must reach only us, so that requests in flight still find the database.
      detached: true,
    });
    handed.forEach(closeSync);
    const [input, , errors] = child.stdio as unknown as [Writable, null, Readable];
    let complaint = `${name} ended without a message`;
    let fatal: string | undefined;
    createInterface(errors).on('line', (line) => {
      complaint = line;
      if (/FATAL|PANIC|error/.test(line)) fatal = line;
      onLine?.(line);
    });
    input.on('error', () => undefined);
    const ended = new Promise<string | undefined>((resolve) => {
      child.on('error', ({ message }) => resolve(message));
      child.on('close', (code) => resolve(code === 0 ? undefined : (fatal ?? complaint)));
    });
    return { input, ended };
  }
}

function readIfPresent(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ESRCH') return '';
    throw error;
  }
}
