import { Client } from 'pg';
import { eventually } from './eventually';
import { sql } from './http';

async function lockTable(databaseUrl: string, table: string, mode: string) {
  const client = new Client({ connectionString: databaseUrl });
  await client.connect();
  await client.query(`BEGIN; LOCK lockward.${table} IN ${mode} MODE`);
  return () => client.end();
}

/** Runs `work` while one of the tables is locked, so that statements on it hang. */
export async function whileLocked<Result>(
  databaseUrl: string,
  table: string,
  mode: string,
  work: () => Promise<Result>,
) {
  const release = await lockTable(databaseUrl, table, mode);
  return work().finally(release);
}

/** Holds up every batch that allows an attempt: it has decided and sent its commit, but cannot write. */
export const holdWrites = (databaseUrl: string) => holdBatches(databaseUrl, 'open_attempts', 'SHARE');

/** Holds up every batch earlier: it has locked its subjects, but cannot read them. */
export const holdReads = (databaseUrl: string) => holdBatches(databaseUrl, 'subjects', 'ACCESS EXCLUSIVE');

async function holdBatches(databaseUrl: string, table: string, mode: string) {
  const release = await lockTable(databaseUrl, table, mode);
  // A batch, unlike a chore, holds the lock of a subject, which has one key and not two.
  const WAITING = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'
                     AND pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 1)`;
  return {
    untilHeld: (batches: number) => eventually(async () => (await sql(databaseUrl, WAITING)).length >= batches),
    release,
  };
}
