import { Client, type ClientConfig } from 'pg';

const GOODBYE_MS = 1000;
/** A transaction may last this many times the time-out. */
const LONGEST_TRANSACTION = 20;

interface Server {
  readonly pid: number;
  readonly commit: string;
  readonly limitsTransactions: boolean;
}

const PROBE = `SELECT pg_backend_pid() AS pid, current_setting('synchronous_commit') AS commit,
                      current_setting('transaction_timeout', true) IS NOT NULL AS "limitsTransactions"`;

/** How transactions run on one connection. */
export interface Setup {
  readonly begin: string;
  /** false behind a pooler, which may carry neither settings nor prepared statements to the next transaction. */
  readonly direct: boolean;
}

/** The pool's client. Its failure cannot end the process, and its end does not wait for a server that hangs. */
export class Connection extends Client {
  declare readonly processID: number | null;

  constructor(config?: ClientConfig) {
    super(config);
    // Its statements fail with the same error. While the pool hands it over, nothing else listens.
    this.on('error', () => undefined);
  }

  override end(): Promise<void>;
  override end(callback: (error: Error) => void): void;
  override end(callback?: (error: Error) => void): Promise<void> | undefined {
    setTimeout(() => this.connection.stream.destroy(), GOODBYE_MS).unref();
    if (!callback) return super.end();
    super.end(callback);
    return undefined;
  }

  /** Sends all statements of this tick in one write. A write costs Node more than a statement does. */
  gather(): void {
    const { stream } = this.connection;
    if (stream.writableCorked > 0) return;
    stream.cork();
    process.nextTick(() => stream.uncork());
  }

  /** Overrides those of the server's settings on which a promise depends. */
  async setUp(timeoutMs: number): Promise<Setup> {
    const [server] = (await this.query<Server>(PROBE)).rows as [Server];
    const settings = [
      `synchronous_commit = ${server.commit === 'remote_apply' ? server.commit : 'on'}`,
      // These free the locks of an instance that freezes or loses its network: between statements, and within one.
      `idle_in_transaction_session_timeout = ${timeoutMs}`,
      ...(server.limitsTransactions ? [`transaction_timeout = ${timeoutMs * LONGEST_TRANSACTION}`] : []),
    ];
    // Lock-then-read is exact only where each statement takes a fresh snapshot. The statement time-out must not
    // cover BEGIN itself: if that failed, the statements already sent after it would each commit.
    const begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL statement_timeout = ${timeoutMs}`;
    // A pooler makes up the process id that it gives a client.
    const direct = server.pid === this.processID;
    if (!direct) return { direct, begin: [begin, ...settings].join('; SET LOCAL ') };
    await this.query(["SET default_transaction_isolation = 'read committed'", ...settings].join('; SET '));
    return { direct, begin };
  }
}
