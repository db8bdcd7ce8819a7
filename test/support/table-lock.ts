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

/** Holds up every batch that allows an attempt: it has locked its subjects and decided, but cannot write. */
export async function holdWrites(databaseUrl: string) {
  const release = await lockTable(databaseUrl, 'open_attempts', 'SHARE');
  const WAITING = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'`;
  return {
    untilHeld: (batches: number) => eventually(async () => (await sql(databaseUrl, WAITING)).length >= batches),
    release,
  };
}
