import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartError } from '../config/start-error';
import { reasonOf } from '../database/unavailable';
import { Cluster, type Program } from './cluster';
import { DataFolder } from './data-folder';

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  max_locks_per_transaction: 256,
  log_line_prefix: '',
  log_checkpoints: 'off',
  // The details of an error can quote a row.
  log_error_verbosity: 'terse',
  log_min_error_statement: 'panic',
};
const THROW_AWAY = { fsync: 'off', full_page_writes: 'off', max_connections: 300 };

/** After a kill, the former server may still be shutting down. */
const FORMER_SERVER = /lock file|pre-existing shared memory/;
const PORT_TAKEN = /could not create any TCP\/IP sockets/;
const PATIENCE_MS = 30_000;

export interface EmbeddedOptions {
  /** For tests: quick, with many connections, and not safe against a power cut. */
  readonly throwAway?: boolean;
  readonly warn?: (message: string) => void;
}

/** A real PostgreSQL on loopback that lives as long as this process, and is started again if it dies. */
export class EmbeddedPostgres {
  private port = 0;
  private server: Program | undefined;
  private stopping = false;
  private supervision: Promise<void> | undefined;

  private constructor(
    private readonly cluster: Cluster,
    private readonly password: string,
    private readonly release: () => void,
    private readonly options: EmbeddedOptions,
  ) {}

  static async start(dataDir: string, options: EmbeddedOptions = {}): Promise<EmbeddedPostgres> {
    if (process.platform === 'win32') throw new StartError('On Windows, set DATABASE_URL: no database is embedded');
    const folder = new DataFolder(dataDir);
    let release: (() => void) | undefined;
    try {
      release = await folder.claim();
      const cluster = new Cluster(join(dataDir, 'postgres'));
      const password = folder.secret('database-password');
      await cluster.createIfAbsent(password, !options.throwAway);
      const postgres = new EmbeddedPostgres(cluster, password, release, options);
      await postgres.launchPatiently();
      folder.write('database-url', postgres.url);
      postgres.supervision = postgres.supervise();
      return postgres;
    } catch (error) {
      release?.();
      if (error instanceof StartError) throw error;
      throw new StartError(`Cannot use the data folder ${dataDir} (LOCKWARD_DATA_DIR): ${reasonOf(error)}`);
    }
  }

  /** The URL of the server that another process runs in this folder, if one does. */
  static async runningUrl(dataDir: string): Promise<string | undefined> {
    const folder = new DataFolder(dataDir);
    return (await folder.isClaimed()) ? folder.read('database-url') : undefined;
  }

  get url(): string {
    return `postgres://lockward:${this.password}@127.0.0.1:${this.port}/postgres`;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.server?.input.end();
    await this.supervision;
    this.release();
  }

  private async launchPatiently(): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      this.port = await freePort();
      const complaint = await this.launch();
      if (complaint === undefined) return;
      const passing = FORMER_SERVER.test(complaint) || PORT_TAKEN.test(complaint);
      if (!passing || Date.now() > deadline) throw new StartError(`Cannot start the embedded database: ${complaint}`);
      await sleep(200);
    }
  }

  /** Resolves with undefined once the server takes connections, or with the reason why it ended first. */
  private launch(): Promise<string | undefined> {
    const settings = { ...SETTINGS, ...(this.options.throwAway ? THROW_AWAY : {}), port: this.port };
    return new Promise((resolve) => {
      this.server = this.cluster.serve(settings, (line) => {
        if (line.includes('ready to accept connections')) resolve(undefined);
        else if (/^(PANIC|WARNING)|terminated by signal/.test(line)) this.options.warn?.(line);
      });
      void this.server.ended.then((complaint) => resolve(complaint ?? 'it was shut down'));
    });
  }

  private async supervise(): Promise<void> {
    for (;;) {
      const complaint = await this.server?.ended;
      if (!this.stopping) {
        this.options.warn?.(`The embedded database has ended (${complaint ?? 'shut down'}) and will be started again`);
        await sleep(1000);
      }
      if (this.stopping) return;
      await this.launch().catch((error: unknown) => this.options.warn?.(reasonOf(error)));
    }
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
