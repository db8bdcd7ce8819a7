import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EmbeddedPostgres } from '../../src/platform/embedded/embedded-postgres';
import { eventually } from '../support/eventually';
import { auditOf, countOf, serverWith, startLoad, untilReady } from '../support/fleet';
import { sql } from '../support/http';
import { freshName, loginsOn } from '../support/logins';
import { type ServiceProcess, startProcess } from '../support/process';
import { type Proxy, startProxy } from '../support/proxy';
import { holdReads } from '../support/table-lock';

const TIMEOUT_SECONDS = 3;
/** The aim is the time-out and a second. This only tells an answer from a hang. */
const QUICK_MS = 15_000;

const folder = mkdtempSync(join(tmpdir(), 'lockward-outages-'));
let postgres: EmbeddedPostgres;
let databaseUrl: string;
let proxy: Proxy;
let near: ServiceProcess;
/** Reaches the database through the proxy. */
let far: ServiceProcess;

// Left to these defaults, the server would acknowledge commits that it writes only ten seconds later.
beforeAll(async () => {
  postgres = await EmbeddedPostgres.start(folder);
  for (const statement of [
    'CREATE DATABASE lockward',
    'ALTER DATABASE lockward SET synchronous_commit = off',
    'ALTER DATABASE lockward SET default_transaction_isolation = serializable',
    `ALTER SYSTEM SET wal_writer_delay = '10s'`,
    'SELECT pg_reload_conf()',
  ]) {
    await sql(postgres.url, statement);
  }
  databaseUrl = postgres.url.replace(/postgres$/, 'lockward');
  proxy = await startProxy(databaseUrl);
  const env = { LOCKWARD_DATABASE_TIMEOUT_SECONDS: String(TIMEOUT_SECONDS) };
  const start = (url) => eventually(() => startProcess({ databaseUrl: url, env }), 60_000);
  [near, far] = await Promise.all([start(databaseUrl), start(proxy.url)]);
});

afterAll(async () => {
  await Promise.all([near?.kill(), far?.kill(), proxy?.close()]);
  await postgres?.stop();
  rmSync(folder, { recursive: true, force: true });
});

const untilServing = (api) => eventually(() => loginsOn(api).probe({ usercode: freshName() }), 60_000);

beforeEach(() => Promise.all([untilServing(near), untilServing(far)]));
afterEach(() => proxy.mend());

it('loses nothing when PostgreSQL stops at once under load, and recovers', async () => {
  const load = await startLoad([near, far]);
  await load.advance();
  // SIGQUIT is an immediate stop: no checkpoint, and nothing more is written. The launcher starts the server again.
  process.kill(Number.parseInt(readFileSync(join(folder, 'postgres', 'postmaster.pid'), 'utf8')), 'SIGQUIT');
  await eventually(() => load.statuses.has(503));
  await untilReady(near, far);
  await load.advance();
  await load.expectNothingLost(near);
});

it('loses nothing when connections are ended again and again under load', async () => {
  const load = await startLoad([near, far]);
  for (let round = 0; round < 10; round++) {
    await load.advance(10);
    await sql(postgres.url, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'lockward'`);
  }
  await load.advance(30);
  await load.expectNothingLost(near);
});

it.each(['cut', 'hang'] as const)(
  'answers 503 quickly and never allow after a %s of its connections, and recovers',
  async (fault) => {
    const attempt = { usercode: freshName(), server: await serverWith(near, {}) };
    const { attemptId } = await loginsOn(far).ask(attempt);
    proxy[fault]();
    const startedAt = Date.now();
    const replies = await Promise.all([
      ...Array.from({ length: 300 }, () => far.post('/v1/attempts', { usercode: freshName() })),
      far.post(`/v1/attempts/${attemptId}/outcome`, { outcome: 'failure' }),
      far.get('/v1/admin/locks'),
      far.put('/v1/admin/server-config', {}),
      far.post('/v1/admin/unlocks', { all: true }),
      far.get('/health/ready'),
    ]);
    expect(Date.now() - startedAt).toBeLessThan(QUICK_MS);
    expect(new Set(replies.map(({ status, headers }) => `${status} ${headers['retry-after']}`))).toEqual(
      new Set(['503 1']),
    );
    expect((await far.get('/health/live')).status).toBe(200);

    proxy.mend();
    await untilReady(far);
    expect(await eventually(() => loginsOn(far).report(attemptId, 'failure'))).toMatchObject({ remaining: 4 });
  },
);

it('cancels an attempt whose commit went through while its caller got 503', async () => {
  const attempt = { usercode: freshName('unheard'), server: await serverWith(near, { limit: 1 }) };
  proxy.loseCommitOf(attempt.usercode);
  expect((await far.post('/v1/attempts', attempt)).status).toBe(503);
  await eventually(async () => expect(await auditOf(near, attempt.usercode, 'attempt.cancelled')).toHaveLength(1));
  expect(await loginsOn(near).ask(attempt)).toMatchObject({ decision: 'allow', remaining: 1 });
});

it('counts a failure once when its commit went through, its caller got 503, and it is sent again', async () => {
  const usercode = freshName('resent');
  const { attemptId } = await loginsOn(far).ask({ usercode });
  proxy.loseCommitOf(usercode);
  expect((await far.post(`/v1/attempts/${attemptId}/outcome`, { outcome: 'failure' })).status).toBe(503);
  expect(await loginsOn(near).report(attemptId, 'failure')).toMatchObject({ remaining: 4 });
  expect(await countOf(near, usercode)).toBe(1);
});

it('leaves connections that stay read-only, as those to a former primary do', async () => {
  await sql(postgres.url, 'ALTER DATABASE lockward SET default_transaction_read_only = on');
  try {
    proxy.cut();
    proxy.mend();
    await eventually(async () => (await far.get('/health/ready')).body.detail === 'The database is read-only');
    expect((await far.post('/v1/attempts', { usercode: freshName() })).status).toBe(503);
    await eventually(async () => (await far.get('/health/ready')).body.detail === 'The database is read-only');
  } finally {
    await sql(postgres.url, 'ALTER DATABASE lockward RESET default_transaction_read_only');
  }
  await untilServing(far);
  await untilReady(far);
});

it('goes on while an instance is frozen with a subject locked, which then allows nothing', async () => {
  const attempt = { usercode: freshName(), server: await serverWith(near, { limit: 1 }) };
  const reads = await holdReads(databaseUrl);
  const frozenReply = far.post('/v1/attempts', attempt);
  try {
    await reads.untilHeld(1);
    far.child.kill('SIGSTOP');
    await reads.release();
    expect(await eventually(() => loginsOn(near).fail(attempt))).toMatchObject({ decision: 'allow', locked: true });
  } finally {
    far.child.kill('SIGCONT');
    await reads.release();
  }
  expect((await frozenReply).status).toBe(503);
  expect(await eventually(() => loginsOn(far).ask(attempt))).toMatchObject({ reason: 'locked' });
  expect(await countOf(near, attempt.usercode)).toBe(1);
});

it('has logged none of these outages as a fault of its own', () => {
  expect([near, far].map(({ output }) => output.stdout.match(/.*"level".*/g))).toEqual([null, null]);
});

it('stops cleanly while the database hangs', async () => {
  proxy.hang();
  expect(await far.stop()).toMatchObject({ code: 0, stderr: '' });
});
