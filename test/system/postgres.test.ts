import * as fs from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../support/eventually';
import { auditOf, burst, countersOf, countOf, itIsExact, serverWith, startLoad, untilReady } from '../support/fleet';
import { sql } from '../support/http';
import { freshName, loginsOn } from '../support/logins';
import { runLockward, type ServiceProcess, startProcess } from '../support/process';
import { type Proxy, startProxy } from '../support/proxy';
import {
  runTool,
  scratch,
  type Server,
  startPgBouncer,
  startPrimary,
  startSynchronousStandby,
} from './debian-postgres';

let primary: Server;

const startThree = (databaseUrl) => Promise.all([1, 2, 3].map(() => startProcess({ databaseUrl })));
const killAll = (fleet: ServiceProcess[] = []) => Promise.all(fleet.map(({ kill }) => kill()));

/** Locks a usercode whose owner has a device token, and gives a check that another service knows all of that. */
async function leaveTraces(api: ServiceProcess) {
  const attempt = { usercode: freshName(), server: await serverWith(api, {}) };
  const { deviceToken } = await loginsOn(api).succeed(attempt);
  await loginsOn(api).fail(attempt, 5);
  const state = async (of) => [await countersOf(of, attempt.usercode), await auditOf(of, attempt.usercode, 'lock.*')];
  const before = await state(api);
  expect(before).toMatchObject([[{ locked: true }], [{ type: 'lock.started' }]]);
  return async (restored: ServiceProcess) => {
    expect(await state(restored)).toEqual(before);
    expect(await loginsOn(restored).ask(attempt)).toMatchObject({ reason: 'locked' });
    expect(await loginsOn(restored).succeed({ ...attempt, deviceToken })).toMatchObject({ decision: 'allow' });
  };
}

beforeAll(async () => {
  primary = await startPrimary('primary');
  for (const name of ['pooled', 'direct', 'restored']) await sql(primary.urlOf('postgres'), `CREATE DATABASE ${name}`);
});

describe('three instances that started and migrated through PgBouncer in transaction mode', () => {
  let bouncer: Server;
  let fleet: ServiceProcess[];

  beforeAll(async () => {
    await sql(primary.urlOf('postgres'), `ALTER DATABASE pooled SET default_transaction_isolation = serializable`);
    bouncer = await startPgBouncer(primary);
    fleet = await startThree(bouncer.urlOf('pooled'));
  });
  afterAll(() => killAll(fleet));

  itIsExact(() => fleet);

  it('leave no setting and no prepared statement on the connections that others share', async () => {
    const left = `SELECT name FROM pg_settings WHERE setting <> reset_val AND source = 'session'
                    AND name NOT IN ('application_name', 'transaction_isolation')
                  UNION ALL SELECT name FROM pg_prepared_statements`;
    for (let turn = 0; turn < 8; turn++) expect(await sql(bouncer.urlOf('pooled'), left)).toEqual([]);
  });

  it('lose nothing when one is killed and the pooler loses its servers under load', async () => {
    const load = await startLoad(fleet);
    await load.advance();
    await fleet[2]!.kill();
    await sql(
      primary.urlOf('postgres'),
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'pooled'`,
    );
    await load.advance();
    await load.expectNothingLost(fleet[0]!);
    expect(primary.log()).not.toContain('deadlock');
  });
});

describe('three instances on PostgreSQL 15 with a synchronous standby', () => {
  let standby: Server;
  let address: Proxy;
  let fleet: ServiceProcess[];

  beforeAll(async () => {
    // Left to this default, a commit would not wait for the standby.
    await sql(primary.urlOf('postgres'), 'ALTER DATABASE direct SET synchronous_commit = local');
    standby = await startSynchronousStandby(primary);
    address = await startProxy(primary.urlOf('direct'));
    fleet = await startThree(address.url);
  });
  afterAll(() => Promise.all([killAll(fleet), address?.close()]));

  itIsExact(() => fleet);

  it('are restored from pg_dump, with the secret and not without it', async () => {
    const expectTraces = await leaveTraces(fleet[0]!);
    await runTool('pg_dump', '--format=custom', '--schema=lockward', '--file=lockward.dump', primary.urlOf('direct'));
    await runTool(
      'pg_restore',
      '--no-owner',
      '--single-transaction',
      '--dbname',
      primary.urlOf('restored'),
      'lockward.dump',
    );
    const env = { ...fleet[0]!.variables, DATABASE_URL: primary.urlOf('restored') };
    const [restored, refused] = await Promise.all([
      startProcess({ env }),
      runLockward({ env: { ...env, LOCKWARD_SECRET: undefined } }),
    ]);
    await expectTraces(restored).finally(restored.kill);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('LOCKWARD_SECRET is not set') });
  });

  it('acknowledge nothing that the standby does not have', async () => {
    const { attemptId } = await loginsOn(fleet[0]!).ask({ usercode: freshName() });
    const [{ pid }] = await sql(standby.urlOf('postgres'), 'SELECT pid FROM pg_stat_wal_receiver');
    const answered = jest.fn();
    process.kill(pid, 'SIGSTOP');
    const reply = loginsOn(fleet[1]!).report(attemptId, 'failure').finally(answered);
    try {
      const held = `SELECT FROM pg_stat_activity JOIN pg_locks USING (pid)
                    WHERE wait_event = 'SyncRep' AND locktype = 'advisory' AND objsubid = 1`;
      await eventually(async () => (await sql(primary.urlOf('direct'), held)).length > 0);
      expect(answered).not.toHaveBeenCalled();
    } finally {
      process.kill(pid, 'SIGCONT');
    }
    expect(await reply).toMatchObject({ remaining: 4 });
  });

  it('lose nothing in a failover under load, and hand out no reservation twice', async () => {
    const attempt = { usercode: freshName(), server: await serverWith(fleet[0]!, {}) };
    await loginsOn(fleet[0]!).fail(attempt, 2);
    const open = await loginsOn(fleet[0]!).ask(attempt);
    const load = await startLoad(fleet);
    await load.advance();

    await primary.stopAtOnce();
    address.mend(standby.port);
    await eventually(async () => (await fleet[0]!.get('/health/ready')).body.detail === 'The database is read-only');
    expect((await fleet[1]!.post('/v1/attempts', attempt)).status).toBe(503);
    await sql(standby.urlOf('postgres'), 'SELECT pg_promote()');
    await untilReady(...fleet);
    await load.advance();
    await load.expectNothingLost(fleet[0]!);

    const guesses = burst(fleet, 100, () => attempt, 'failure');
    await eventually(async () => (await countOf(fleet[0]!, attempt.usercode)) === 4);
    expect(await loginsOn(fleet[2]!).report(open.attemptId, 'failure')).toMatchObject({ locked: true });
    expect(await guesses).toEqual({ allow: 2, locked: 98 });
  });
});

describe('lockward backup', () => {
  const inScratch = (name) => ({ LOCKWARD_DATA_DIR: join(scratch, name), LOCKWARD_ADMIN_KEY: 'k'.repeat(24) });
  const backUp = (from, to, env = {}) =>
    runLockward({ args: ['backup', join(scratch, to)], env: { ...inScratch(from), ...env } });
  let expectTraces;

  it('copies the embedded database under load into a folder that serves', async () => {
    const live = await startProcess({ env: inScratch('live') });
    expectTraces = await leaveTraces(live);
    const load = await startLoad([live]);
    await load.advance();
    const acknowledged = [...load.acknowledged];
    expect(await backUp('live', 'monday')).toMatchObject({ code: 0, stderr: '' });
    await load.expectNothingLost(live);
    await live.stop();
    expect(fs.statSync(join(scratch, 'monday')).mode & 0o777).toBe(0o700);

    fs.cpSync(join(scratch, 'monday'), join(scratch, 'from-monday'), { recursive: true });
    const restored = await startProcess({ env: inScratch('from-monday') });
    await expectTraces(restored);
    expect(await load.stored(restored)).toEqual(expect.arrayContaining(acknowledged));
    await restored.stop();
  });

  it('copies it as well while the service is stopped', async () => {
    expect(await backUp('live', 'tuesday')).toMatchObject({ code: 0, stderr: '' });
    const restored = await startProcess({ env: inScratch('tuesday') });
    await expectTraces(restored).finally(restored.stop);
  });

  it.each([
    ['live', 'monday', {}, 'exists already'],
    ['live', 'live/inside', {}, 'inside the data folder'],
    ['nowhere', 'never', {}, 'holds no database'],
    ['live', 'never', { DATABASE_URL: 'postgres://127.0.0.1/unused' }, 'pg_dump'],
  ])('refuses to copy %s to %s with %j', async (from, to, env, cause) => {
    expect(await backUp(from, to, env)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  });
});
