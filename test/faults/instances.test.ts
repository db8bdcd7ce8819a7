import { eventually } from '../support/eventually';
import { auditOf, burst, countersOf, countOf, itIsExact, serverWith, startLoad } from '../support/fleet';
import { sql } from '../support/http';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { createTestDatabase, type ServiceProcess, startProcess } from '../support/process';

let database;
let fleet: ServiceProcess[] = [];
let started: ServiceProcess[];

const start = () => startProcess({ databaseUrl: database.url });
const instance = (index: number) => fleet[index % fleet.length]!;
const decisions = (attempt) =>
  Promise.all(fleet.map(async (api) => (await loginsOn(api).probe(attempt)).decision as string));
const everywhere = (value) => fleet.map(() => value);

// The default isolation is one under which locking and then reading would give stale counts.
beforeAll(async () => {
  database = await createTestDatabase();
  const name = new URL(database.url).pathname.slice(1);
  await sql(database.url, `ALTER DATABASE ${name} SET default_transaction_isolation = 'repeatable read'`);
  started = await Promise.all(Array.from({ length: 10 }, start));
  fleet = started.slice(0, 3);
}, 300_000);

afterAll(async () => {
  await Promise.all(fleet.map(({ kill }) => kill()));
  await database?.remove();
});

describe('ten instances that started together on an empty database', () => {
  afterAll(() => Promise.all(started.slice(3).map(({ kill }) => kill())));

  it('all serve, and made the schema and the admin key once', async () => {
    expect(await burst(started, 10, () => ({ usercode: freshName() }), 'success')).toEqual({ allow: 10 });
    expect((await instance(0).get('/v1/admin/keys')).body.items).toHaveLength(1);
    expect(await sql(database.url, 'SELECT name FROM lockward.migrations GROUP BY 1 HAVING count(*) > 1')).toEqual([]);
  });

  it('announce the end of each lock once, and count each attempt that timed out once', async () => {
    const server = await serverWith(instance(0), { limit: 1, lockSeconds: 0.5 }, { attemptTimeoutSeconds: 0.3 });
    const usercodes = Array.from({ length: 20 }, () => freshName());
    await Promise.all(usercodes.map((usercode, index) => loginsOn(started[index % 10]!).ask({ usercode, server })));
    // By SQL, since a read through the service could do the scheduler's work for it.
    const story = async () =>
      await sql(
        database.url,
        `SELECT array_agg(type ORDER BY id) AS types FROM lockward.audit_entries WHERE usercode = ANY($1) GROUP BY usercode`,
        [usercodes],
      );
    const once = usercodes.map(() => ({ types: ['attempt.failed', 'lock.started', 'lock.ended'] }));
    await eventually(async () => expect(await story()).toEqual(once));

    // A clean stop waits for the scheduled work under way.
    const exits = await Promise.all(started.slice(3).map(({ stop }) => stop()));
    expect(exits.map(({ code, stderr }) => [code, stderr])).toEqual(exits.map(() => [0, '']));
    expect(await story()).toEqual(once);
    expect((await auditOf(instance(1), usercodes[0]!, 'attempt.failed'))[0].details.timedOut).toBe(true);
    expect(await countOf(instance(2), usercodes[0]!)).toBe(1);
  });
});

describe('three instances', () => {
  itIsExact(() => fleet);

  it('settle an attempt once when all of them get an outcome for it', async () => {
    const usercode = freshName();
    const server = await serverWith(instance(0), { limit: 100 });
    const allowed = await Promise.all(
      Array.from({ length: 30 }, () => loginsOn(instance(0)).ask({ usercode, server })),
    );
    await Promise.all(
      fleet.flatMap((api) => allowed.map(({ attemptId }) => loginsOn(api).report(attemptId, 'failure'))),
    );
    expect(await countOf(instance(0), usercode)).toBe(30);
    expect(await auditOf(instance(0), usercode, 'attempt.failed')).toHaveLength(30);
  });

  it('never deadlock, while admins unlock and change policy and locks end', async () => {
    const brief = { limit: 3, lockSeconds: 0.02, backoff: 'none', afterLock: 'reset' };
    const rules = { user: brief, address: brief };
    const server = await serverWith(instance(0), {}, { rules });
    const usercodes = Array.from({ length: 4 }, () => freshName());
    const addresses = Array.from({ length: 5 }, freshAddress);
    const admin = async (api: ServiceProcess) => {
      for (const usercode of [...usercodes, ...usercodes]) {
        const replies = await Promise.all([
          api.post('/v1/admin/unlocks', { detector: 'user', usercode }),
          api.post('/v1/admin/unlocks', { all: true }),
          api.put(`/v1/admin/servers/${server}/config`, { rules }),
        ]);
        expect(replies.map(({ status }) => status)).toEqual([200, 200, 200]);
      }
    };
    const attempt = (index) => ({ server, usercode: usercodes[index % 4], address: addresses[index % 5] });
    const guess = async () => {
      for (let round = 0; round < 10; round++) await burst(fleet, 40, attempt, 'failure');
    };
    await Promise.all([guess(), ...fleet.map(admin)]);
    const counted = 'SELECT deadlocks::int FROM pg_stat_database WHERE datname = current_database()';
    expect(await sql(database.url, counted)).toEqual([{ deadlocks: 0 }]);
  });

  it('all follow a change of policy as soon as one has answered it', async () => {
    const attempt = { usercode: freshName(), server: freshName('server') };
    for (let round = 0; round < 6; round++) {
      const usercodes = round % 2 === 0 ? [attempt.usercode] : [];
      await instance(round).put(`/v1/admin/servers/${attempt.server}/config`, { block: { usercodes } });
      expect(await decisions(attempt)).toEqual(everywhere(round % 2 === 0 ? 'deny' : 'allow'));
    }
  });

  it("all follow a usercode's own policy as soon as one has answered it", async () => {
    const usercode = freshName();
    for (const limit of [7, 8, 9]) {
      await instance(limit).put(`/v1/admin/usercodes/${usercode}`, { rules: { user: { limit } } });
      const replies = await Promise.all(fleet.map((api) => loginsOn(api).probe({ usercode })));
      expect(replies.map(({ remaining }) => remaining)).toEqual(everywhere(limit));
    }
  });

  it('all follow a lock and an unlock at once', async () => {
    const attempt = { usercode: freshName(), server: await serverWith(instance(0), {}) };
    await loginsOn(instance(0), instance(1)).fail(attempt, 5);
    expect(await decisions(attempt)).toEqual(everywhere('deny'));
    await instance(2).post('/v1/admin/unlocks', { detector: 'user', usercode: attempt.usercode });
    expect(await decisions(attempt)).toEqual(everywhere('allow'));
  });

  it('all take a new key, and refuse a revoked one, at once', async () => {
    const { id, key } = (await instance(0).post('/v1/admin/keys', { name: 'shop', role: 'client' })).body;
    const statuses = () =>
      Promise.all(
        fleet.map(async (api) => (await api.post('/v1/attempts', { usercode: freshName() }, { key })).status),
      );
    expect(await statuses()).toEqual(everywhere(200));
    await instance(1).delete(`/v1/admin/keys/${id}`);
    expect(await statuses()).toEqual(everywhere(401));
  });

  it('have logged no error', () => {
    expect(fleet.map(({ output }) => output.stdout.match(/.*"level".*/g))).toEqual(everywhere(null));
  });

  it('lose nothing when one is killed and one is stopped under load', async () => {
    const load = await startLoad(fleet);
    await load.advance();
    await instance(2).kill();
    await load.advance();
    expect((await instance(1).stop()).code).toBe(0);
    await load.expectNothingLost(instance(0));
    fleet = [instance(0)];
  });
});

it.each(['SIGTERM', 'SIGKILL'] as const)(
  'a restart by %s changes no count, no end of a lock and no reservation',
  async (signal) => {
    const server = await serverWith(instance(0), {});
    const [locked, failing] = [freshName(), freshName()];
    await loginsOn(instance(0)).fail({ server, usercode: locked }, 5);
    await loginsOn(instance(0)).fail({ server, usercode: failing }, 3);
    const { attemptId } = await loginsOn(instance(0)).ask({ server, usercode: failing });
    const counters = () => Promise.all([locked, failing].map((name) => countersOf(instance(0), name)));
    const before = await counters();
    expect(before).toMatchObject([[{ failures: 5, lockedUntil: expect.any(String) }], [{ failures: 3 }]]);

    await Promise.all(fleet.map(({ stop }) => stop(signal)));
    fleet = [await start()];
    expect(await counters()).toEqual(before);
    expect(await loginsOn(instance(0)).report(attemptId, 'failure')).toMatchObject({ remaining: 1 });
  },
);
