export default async function globalTeardown() {
  if (!globalThis.testServer) return;
  await globalThis.testServer.remove();
  globalThis.testServer = undefined;
  delete process.env.LOCKWARD_TEST_DATABASE_URL;
}
