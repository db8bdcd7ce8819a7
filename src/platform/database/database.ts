import { Inject, Injectable } from '@nestjs/common';
import { InjectDataSource } from '@nestjs/typeorm';
import type { Pool, PoolClient } from 'pg';
import { DataSource, type EntityManager, type QueryRunner } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { CONFIG, type Config } from '../config/config';
import { DATA_SOURCE } from './names';
import type { Session, Statement, Transaction } from './transaction';

/** Runs named SQL and transactions. Nothing here outlives a transaction, so it works through PgBouncer. */
@Injectable()
export class Database implements Session {
  private readonly begin: string;
  private readonly keepsStatements = new WeakMap<PoolClient, boolean>();

  constructor(
    @InjectDataSource(DATA_SOURCE) private readonly source: DataSource,
    @Inject(CONFIG) config: Config,
  ) {
    const timeout = Math.ceil(config.databaseTimeoutSeconds * 1000);
    // Lock-then-read is exact only where each statement takes a fresh snapshot, whatever the server's default is.
    // The time-outs free the locks of an instance that freezes or loses its network in mid-transaction.
    this.begin = `BEGIN ISOLATION LEVEL READ COMMITTED;
      SET LOCAL lock_timeout = ${timeout}; SET LOCAL idle_in_transaction_session_timeout = ${timeout}`;
  }

  get manager(): EntityManager {
    return this.source.manager;
  }

  async query<Row>(statement: Statement, values: readonly unknown[] = []): Promise<Row[]> {
    const pool = (this.source.driver as PostgresDriver).master as Pool;
    return (await pool.query(statement.text, values as unknown[])).rows as Row[];
  }

  /** Commits if `work` resolves and rolls back if it throws. Inside, use only the transaction: the pool is small. */
  async transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const runner = this.source.createQueryRunner();
    const client = (await runner.connect()) as PoolClient;
    try {
      const prepare = this.keepsStatements.get(client) ?? (await this.probe(client));
      const transaction = new OpenTransaction(runner, client, prepare);
      const [, result] = await allSettledOrThrow(client.query(this.begin), work(transaction));
      await transaction.commit();
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => undefined);
      throw error;
    } finally {
      await runner.release();
    }
  }

  /** A pooler makes up the process id that it gives a client, and may not carry prepared statements along. */
  private async probe(client: PoolClient): Promise<boolean> {
    const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    const direct = rows[0]?.pid === (client as PoolClient & { processID?: number }).processID;
    this.keepsStatements.set(client, direct);
    return direct;
  }
}

class OpenTransaction implements Transaction {
  private readonly actions: (() => void)[] = [];
  readonly manager: EntityManager;

  constructor(
    runner: QueryRunner,
    private readonly client: PoolClient,
    private readonly prepare: boolean,
  ) {
    // BEGIN is sent past TypeORM to save round trips. Unless told so, `save` would begin and commit by itself.
    this.manager = Object.assign(runner, { isTransactionActive: true, transactionDepth: 1 }).manager;
  }

  async query<Row>({ name, text }: Statement, values: readonly unknown[] = []): Promise<Row[]> {
    const query = { name: this.prepare ? name : undefined, text, values: values as unknown[] };
    return (await this.client.query(query)).rows as Row[];
  }

  afterCommit(action: () => void): void {
    this.actions.push(action);
  }

  async commit(): Promise<void> {
    // After an error that somebody swallowed, PostgreSQL answers COMMIT with ROLLBACK and raises nothing.
    const { command } = await this.client.query('COMMIT');
    if (command !== 'COMMIT') throw new Error('The transaction was rolled back: one of its statements failed');
    for (const action of this.actions) action();
  }
}

/** Unlike Promise.all, waits for both: the connection must not go back to the pool while work still uses it. */
async function allSettledOrThrow<A, B>(first: Promise<A>, second: Promise<B>): Promise<[A, B]> {
  await Promise.allSettled([first, second]);
  return Promise.all([first, second]);
}
