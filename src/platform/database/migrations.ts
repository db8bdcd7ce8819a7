import { Logger, SetMetadata } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { type DataSource, MigrationExecutor, type MigrationInterface, type QueryRunner } from 'typeorm';
import { StartError } from '../config/start-error';
import { SCHEMA } from './names';

export type MigrationClass = new () => MigrationInterface;

const MIGRATIONS = 'lockward:migrations';
/** "lockward" in ASCII, as two integers. Locks with two keys never collide with those that have one. */
const ADVISORY_LOCK = [0x6c6f636b, 0x77617264];
const OLDEST_POSTGRES = 15;

/** Names a Nest module's TypeORM migrations. Each class name ends in a 13-digit timestamp, which orders them. */
export const Migrations = (...classes: MigrationClass[]): ClassDecorator => SetMetadata(MIGRATIONS, classes);

export function migrationsOf(modules: ModulesContainer): MigrationClass[] {
  const classes = [...modules.values()].flatMap(
    ({ metatype }) => (Reflect.getMetadata(MIGRATIONS, metatype) as MigrationClass[] | undefined) ?? [],
  );
  return [...new Set(classes)];
}

/** One transaction holds the lock and does all the work, so instances may start together, even behind a pooler. */
export async function migrate(source: DataSource): Promise<void> {
  await source.transaction('READ COMMITTED', async ({ queryRunner }) => {
    if (!queryRunner) throw new Error('A transaction has no query runner');
    // A migration may take long, but an instance that freezes in one must not keep the others from starting.
    await queryRunner.query(
      `SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = '60s'`,
    );
    await checkServer(queryRunner);
    await queryRunner.query('SELECT pg_advisory_xact_lock($1, $2)', ADVISORY_LOCK);
    // IF NOT EXISTS would need the right to create schemas even where an administrator has made ours.
    const found = await queryRunner.manager.query<unknown[]>('SELECT FROM pg_namespace WHERE nspname = $1', [SCHEMA]);
    if (found.length === 0) await queryRunner.query(`CREATE SCHEMA ${SCHEMA}`);
    await new MigrationExecutor(source, queryRunner).executePendingMigrations();
  });
}

async function checkServer({ manager }: QueryRunner): Promise<void> {
  const [{ major, encoding, fsync }] = await manager.query<[{ major: number; encoding: string; fsync: boolean }]>(
    `SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding,
            current_setting('fsync')::boolean AS fsync`,
  );
  if (major < OLDEST_POSTGRES) {
    throw new StartError(`DATABASE_URL leads to PostgreSQL ${major}; Lockward needs ${OLDEST_POSTGRES} or later`);
  }
  if (encoding !== 'UTF8') {
    throw new StartError(`DATABASE_URL leads to a database with the encoding ${encoding}; Lockward needs UTF8`);
  }
  // Unlike synchronous_commit, no session can override it.
  if (!fsync) new Logger('Database').warn('The server runs with fsync off, so a power cut can lose counts and locks');
}
