import type { EntityManager } from 'typeorm';

/** A piece of SQL with a name. The name must be unique: the server keeps the statement's plan under it. */
export interface Statement {
  readonly name: string;
  readonly text: string;
}

/** Anything that runs SQL: the pool, or one transaction. */
export interface Session {
  /** Statements that are started without awaiting the one before share a round trip, and run in order. */
  query<Row>(statement: Statement, values?: readonly unknown[]): Promise<Row[]>;
  /** TypeORM's repositories on the same connection. */
  readonly manager: EntityManager;
}

export interface Transaction extends Session {
  /** For a statement whose result nobody needs. It saves a round trip, and if it fails, the transaction fails. */
  write(statement: Statement, values?: readonly unknown[]): void;
  /** Runs once the commit is durable, and never after a rollback. It must not throw. */
  afterCommit(action: () => void): void;
}
