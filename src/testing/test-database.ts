import { createHash, randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from 'pg';
import { EmbeddedPostgres } from '../platform/embedded/embedded-postgres';

export interface ThrowAway {
  readonly url: string;
  remove(): Promise<void>;
}

export async function startTestServer(): Promise<ThrowAway> {
  const folder = await mkdtemp(join(tmpdir(), 'lockward-test-'));
  const postgres = await EmbeddedPostgres.start(folder, { throwAway: true });
  return {
    url: postgres.url,
    async remove(): Promise<void> {
      await postgres.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** An empty database on the server that LOCKWARD_TEST_DATABASE_URL names, or else on an embedded one of its own. */
export async function createTestDatabase(): Promise<ThrowAway> {
  const server = process.env.LOCKWARD_TEST_DATABASE_URL;
  if (!server) return startTestServer();
  const name = `lockward_test_${randomBytes(12).toString('hex')}`;
  await execute(server, `CREATE DATABASE ${name}`);
  const url = new URL(server);
  url.pathname = name;
  return { url: url.href, remove: () => execute(server, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`) };
}

/**
 * The variables of a service under test. The key and the secret follow from the database's name and password, so
 * several instances agree on them, even where one goes through a proxy.
 */
export function testEnvironment(databaseUrl: string): Record<string, string> & { LOCKWARD_ADMIN_KEY: string } {
  const { password, pathname } = new URL(databaseUrl);
  const derive = (purpose: string): string =>
    createHash('sha256')
      .update(purpose + password + pathname)
      .digest('hex');
  return {
    PORT: '0',
    DATABASE_URL: databaseUrl,
    LOCKWARD_ADMIN_KEY: derive('admin key'),
    LOCKWARD_SECRET: derive('secret'),
    LOCKWARD_LOG_LEVEL: 'error',
    // A busy test machine must not look like a database that hangs.
    LOCKWARD_DATABASE_TIMEOUT_SECONDS: '30',
  };
}

async function execute(connectionString: string, sql: string): Promise<void> {
  const client = new Client({ connectionString });
  await client.connect();
  try {
    await client.query(sql);
  } finally {
    await client.end();
  }
}
