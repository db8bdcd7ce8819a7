import { Client } from 'pg';
import { sql } from './http';

/** Runs `work` while one of the tables is locked, so that statements on it hang. */
export async function whileLocked<Result>(
  databaseUrl: string,
  table: string,
  mode: string,
  work: () => Promise<Result>,
) {
  const client = new Client({ connectionString: databaseUrl });
  await client.connect();
  try {
    await client.query(`BEGIN; LOCK lockward.${table} IN ${mode} MODE`);
    return await work();
  } finally {
    await client.end();
  }
}

/** Runs `work` while the database has dropped its connections and takes no new ones. */
export async function whileAway<Result>(databaseUrl: string, work: () => Promise<Result>) {
  const server = new URL(databaseUrl);
  const name = server.pathname.slice(1);
  server.pathname = 'postgres';
  await sql(server.href, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  try {
    await sql(server.href, 'SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = $1', [name]);
    return await work();
  } finally {
    await sql(server.href, `ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  }
}
