import { Logger } from '@nestjs/common';
import type { QueryConfig, QueryResult } from 'pg';
import type { DataSource, EntityManager } from 'typeorm';
import type { Connection, Setup } from './connection';
import type { Statement, Transaction } from './transaction';

const logger = new Logger('Database');

export class OpenTransaction implements Transaction {
  private readonly actions: (() => void)[] = [];
  private readonly unawaited: Promise<unknown>[] = [];
  private entityManager: EntityManager | undefined;
  private ended = false;

  constructor(
    private readonly source: DataSource,
    private readonly connection: Connection,
    private readonly setup: Setup,
  ) {}

  /** Made on demand, since the hot path needs none. */
  get manager(): EntityManager {
    // BEGIN is sent past TypeORM to save round trips. Unless told so, `save` would begin and commit by itself.
    return (this.entityManager ??= Object.assign(this.source.createQueryRunner(), {
      databaseConnection: { query: (text: string, values?: unknown[]) => this.send({ text, values }) },
      isTransactionActive: true,
      transactionDepth: 1,
    }).manager);
  }

  async query<Row>({ name, text }: Statement, values: readonly unknown[] = []): Promise<Row[]> {
    const query = { name: this.setup.direct ? name : undefined, text, values: values as unknown[] };
    return (await this.send(query)).rows as Row[];
  }

  write(statement: Statement, values: readonly unknown[] = []): void {
    this.track(this.query(statement, values));
  }

  afterCommit(action: () => void): void {
    this.actions.push(action);
  }

  /** The work's first statements share a round trip with BEGIN, and its last writes share one with COMMIT. */
  async run<Result>(work: (transaction: Transaction) => Promise<Result>, settings: string): Promise<Result> {
    this.track(this.send({ text: this.setup.begin + settings }));
    let result: Result;
    let command: string;
    try {
      result = await work(this);
      ({ command } = await this.end('COMMIT'));
    } finally {
      // The first statement to fail has the error that counts. Those after it only learn that the transaction is lost.
      for (const statement of this.unawaited) await statement;
    }
    // After an error that somebody swallowed, PostgreSQL answers COMMIT with ROLLBACK and raises nothing.
    if (command !== 'COMMIT') throw new Error('The transaction was rolled back: one of its statements failed');
    for (const action of this.actions) {
      try {
        action();
      } catch (error) {
        // Passing it on would tell the caller that nothing was stored.
        logger.error('An action after a commit failed', (Object(error) as Partial<Error>).stack);
      }
    }
    return result;
  }

  /** Tells whether the connection still works. */
  rollBack(): Promise<boolean> {
    return this.end('ROLLBACK').then(
      () => true,
      () => false,
    );
  }

  private track(statement: Promise<unknown>): void {
    statement.catch(() => undefined);
    this.unawaited.push(statement);
  }

  private end(command: 'COMMIT' | 'ROLLBACK'): Promise<QueryResult> {
    this.ended = true;
    return this.connection.query(command);
  }

  /** When one branch of parallel work fails, the others go on. They must not commit alone, or with the next user. */
  private send(query: QueryConfig): Promise<QueryResult> {
    if (this.ended) return Promise.reject(new Error('The transaction has ended'));
    this.connection.gather();
    return this.connection.query(query);
  }
}
