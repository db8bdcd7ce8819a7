import { startTestServer } from '../../src/testing/test-database';

/** One PostgreSQL serves the whole run. Each service gets a database of its own on it. */
export default async function globalSetup() {
  if (process.env.LOCKWARD_TEST_DATABASE_URL) return;
  const server = await startTestServer();
  process.env.LOCKWARD_TEST_DATABASE_URL = server.url;
  globalThis.testServer = server;
}
