import { Inject, Injectable } from '@nestjs/common';
import { InjectDataSource } from '@nestjs/typeorm';
import type { Pool, PoolClient } from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { CONFIG, type Config } from '../config/config';
import type { Connection, Setup } from './connection';
import { DATA_SOURCE } from './names';
import { OpenTransaction } from './open-transaction';
import type { Session, Statement, Transaction } from './transaction';
import { connectionLost, isUnavailable, isWrongServer } from './unavailable';

interface Lease {
  readonly connection: Connection & Pick<PoolClient, 'release'>;
  readonly setup: Setup;
  readonly era: number;
}

export interface TransactionOptions {
  /**
   * Every statement goes by a key. Each is then planned once, and on an index, even where the table was empty at the
   * time: the tables of the hot path swell far quicker than their statistics follow.
   */
  readonly byKey?: boolean;
}

// Before version 18, PostgreSQL gives a scan that it was told to avoid a cost high enough to set off the JIT compiler.
const BY_KEY = '; SET LOCAL plan_cache_mode = force_generic_plan; SET LOCAL enable_seqscan = off; SET LOCAL jit = off';

/** Runs named SQL and transactions, directly or through a pooler such as PgBouncer. */
@Injectable()
export class Database implements Session {
  private readonly leases = new WeakMap<object, Lease>();
  private readonly timeoutMs: number;
  /**
   * Goes up when a connection turns out to hang or to lead to a standby. After a failover the others would too, each
   * at the cost of a request, so those of an earlier era are closed unused.
   */
  private era = 0;

  constructor(
    @InjectDataSource(DATA_SOURCE) private readonly source: DataSource,
    @Inject(CONFIG) config: Config,
  ) {
    this.timeoutMs = Math.ceil(config.databaseTimeoutSeconds * 1000);
  }

  get manager(): EntityManager {
    return this.source.manager;
  }

  async query<Row>(statement: Statement, values: readonly unknown[] = []): Promise<Row[]> {
    const lease = await this.lease();
    try {
      const { rows } = await lease.connection.query(statement.text, values as unknown[]);
      lease.connection.release();
      return rows as Row[];
    } catch (error) {
      this.discard(lease, error);
      throw error;
    }
  }

  /**
   * Commits if `work` resolves and rolls back if it throws. Inside, use only the transaction: the pool is small.
   * After an error for which `isUnavailable` holds, the commit may have happened. After any other it has not.
   */
  async transaction<Result>(
    work: (transaction: Transaction) => Promise<Result>,
    { byKey = false }: TransactionOptions = {},
  ): Promise<Result> {
    const lease = await this.lease();
    const transaction = new OpenTransaction(this.source, lease.connection, lease.setup);
    try {
      const result = await transaction.run(work, byKey ? BY_KEY : '');
      lease.connection.release();
      return result;
    } catch (error) {
      const alive = await transaction.rollBack();
      if (alive && !isWrongServer(error)) lease.connection.release();
      else this.discard(lease, error);
      throw alive || isUnavailable(error) ? error : connectionLost(error);
    }
  }

  private async lease(): Promise<Lease> {
    const pool = (this.source.driver as PostgresDriver).master as Pool | undefined;
    if (!pool) throw connectionLost('The service has stopped');
    for (;;) {
      const connection = (await pool.connect()) as unknown as Lease['connection'];
      const lease = this.leases.get(connection) ?? (await this.firstLease(connection));
      if (lease.era === this.era) return lease;
      connection.release(true);
    }
  }

  private async firstLease(connection: Lease['connection']): Promise<Lease> {
    try {
      const lease = { connection, setup: await connection.setUp(this.timeoutMs), era: this.era };
      this.leases.set(connection, lease);
      return lease;
    } catch (error) {
      connection.release(true);
      throw error;
    }
  }

  private discard({ connection, era }: Lease, error: unknown): void {
    if (era === this.era && isWrongServer(error)) this.era++;
    connection.release(true);
  }
}
