import { Client } from 'pg';
import { eventually } from './eventually';
import { sql } from './http';

/** Holds up every batch that allows an attempt: it has locked its subjects and decided, but cannot write. */
export async function holdWrites(databaseUrl: string) {
  const client = new Client({ connectionString: databaseUrl });
  await client.connect();
  await client.query('BEGIN; LOCK lockward.open_attempts IN SHARE MODE');
  const WAITING = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'`;
  return {
    untilHeld: (batches: number) => eventually(async () => (await sql(databaseUrl, WAITING)).length >= batches),
    release: () => client.end(),
  };
}
