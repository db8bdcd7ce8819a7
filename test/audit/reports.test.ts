import { Module } from '@nestjs/common';
import { AttemptFailed, AttemptSucceeded } from '../../src/attempts';
import { AuditLog } from '../../src/audit/log/audit-log';
import { Activity } from '../../src/audit/overview/activity';
import { Database, EventBus, SYSTEM, type DomainEvent } from '../../src/platform';
import { SourceOfPolicy, type PolicyQuery } from '../../src/policies';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

const HOUR = 3_600_000;

@SourceOfPolicy()
class OwnPolicies {
  advise(queries: readonly PolicyQuery[]) {
    const own = { layers: [{ rules: { user: { limit: 50 } } }], closures: [{ reason: 'suspended' as const }] };
    return queries.map(({ usercode }) => (usercode === 'special' ? own : undefined));
  }
}

@Module({ providers: [OwnPolicies] })
class OwnPoliciesModule {}

const api = useService({ modules: [OwnPoliciesModule] });
const { fail, succeed, probe } = loginsOn(api);

const configure = async (config: object) => expect((await api.put('/v1/admin/server-config', config)).status).toBe(200);
const replay = async (request: object) => (await api.post('/v1/admin/replays', request)).body;
const overview = async (query = '') => (await api.get(`/v1/admin/overview${query}`)).body;
const limitOf = (limit: number, more = {}) => ({ rules: { user: { limit, ...more } } });
const publish = (events: DomainEvent[]) =>
  api.app.get(Database).transaction((transaction) => api.app.get(EventBus).publish(transaction, events));
const facts = (at: number, usercode: string, details = {}) => ({
  actor: SYSTEM,
  at: new Date(at),
  usercode,
  details: { action: 'login', authenticator: 'password', client: 'unfamiliar', ...details } as const,
});
const pastFailures = (start: number, step: number, count: number, usercode: string, details = {}) =>
  Array.from({ length: count }, (_, n) => new AttemptFailed(facts(start + n * step, usercode, details), []));

beforeEach(async () => {
  await configure({});
  await api.app.get(Activity).store();
  await api.sql('TRUNCATE lockward.audit_entries, lockward.activity');
});

describe('the overview', () => {
  it("shows this moment's traffic, and who is under attack from where", async () => {
    const [usercode, address] = [freshName(), freshAddress()];
    await fail({ usercode, address }, 8);
    await fail({ usercode: 'other', address });
    await succeed({ usercode: freshName(), address: freshAddress() });
    await probe({ usercode: freshName() });
    await eventually(async () => {
      expect(await overview()).toMatchObject({
        bucketSeconds: 900,
        totals: { attempts: 11, successes: 1, failures: 6, refusals: 3, locks: 1 },
        topUsercodes: [{ usercode, failures: 5, refusals: 3, addresses: 1 }, { usercode: 'other' }],
        topAddresses: [{ address, failures: 6, refusals: 3, usercodes: 2 }],
        sample: { truncated: false },
      });
    });
  });

  it('counts successes that are not logged', async () => {
    await configure({ log: { successes: false } });
    await succeed({ usercode: freshName() });
    await eventually(async () => (await overview()).totals.successes === 1);
  });

  it('puts each event in the bucket of its own time, and admits to a sample', async () => {
    const start = Math.floor(Date.now() / HOUR - 200) * HOUR;
    await publish(pastFailures(start, 2000, 3600, 'ann'));
    const period = (from: number, to: number) =>
      overview(`?from=${new Date(start + from).toISOString()}&to=${new Date(start + to).toISOString()}`);
    await eventually(async () => (await period(0, 2 * HOUR)).totals.failures === 3600);

    const minutes = await period(-90_000, 61_000);
    expect(minutes.buckets.map(({ failures }: any) => failures)).toEqual([0, 0, 30, 30]);
    expect(minutes.buckets[2].at).toBe(new Date(start).toISOString());
    const hours = await period(0, 100 * HOUR);
    expect([hours.bucketSeconds, hours.buckets.length]).toEqual([3600, 100]);
    expect(hours.buckets.slice(0, 3).map(({ failures }: any) => failures)).toEqual([1800, 1800, 0]);
    expect(hours.sample).toEqual({ entries: 3000, truncated: true, from: new Date(start + 1_200_000).toISOString() });

    await configure({ auditRetentionDays: 1 });
    await api.app.get(Activity).deleteOld();
    expect((await period(0, 100 * HOUR)).totals.failures).toBe(0);
  });
});

describe('a diagnosis', () => {
  it('names a stale client, with the failures by address, user agent and key', async () => {
    const attempt = { usercode: freshName(), address: freshAddress(), userAgent: 'Mail/2' };
    await succeed({ ...attempt, userAgent: 'Browser' });
    await fail({ ...attempt, secretHash: 'old' }, 4);
    const key = await api.keyFor('helpdesk');
    const { body } = await api.get(`/v1/admin/usercodes/${attempt.usercode.toUpperCase()}/diagnosis`, undefined, {
      key,
    });
    expect(body).toMatchObject({
      usercode: attempt.usercode,
      cause: 'stale-password',
      failures: 4,
      locks: 0,
      truncated: false,
      byAddress: [{ address: attempt.address, failures: 4, repeats: 3, familiar: true }],
      byUserAgent: [{ userAgent: 'Mail/2', failures: 4 }],
      byKey: [{ keyId: expect.any(String), failures: 4 }],
    });
  });

  it('sees a password change, though that has voided all familiarity', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    await succeed(attempt);
    await succeed({ usercode: attempt.usercode, address: freshAddress(), action: 'reset-password' });
    await fail(attempt, 6);
    const { body } = await api.get(`/v1/admin/usercodes/${attempt.usercode}/diagnosis`);
    expect(body).toMatchObject({ cause: 'password-changed', failures: 5, refusals: 1, locks: 1 });
  });

  it('reads only the latest failures, and says so', async () => {
    const start = Date.now() - HOUR;
    await publish(pastFailures(start, 1000, 1200, 'ann'));
    const { body } = await api.get('/v1/admin/usercodes/ann/diagnosis');
    expect(body).toMatchObject({ failures: 1000, truncated: true, from: new Date(start + 200_000).toISOString() });
  });
});

describe('the logOnly report', () => {
  it('tells what each rule would have refused, refused owners first', async () => {
    await configure({ rules: { strict: { detector: 'user', mode: 'logOnly', limit: 2 } } });
    const [owner, guessed] = [freshName(), freshName()];
    await fail({ usercode: guessed }, 5);
    await fail({ usercode: owner }, 2);
    await succeed({ usercode: owner });
    await fail({ usercode: freshName() }, 2);
    expect((await api.get('/v1/admin/reports/log-only')).body).toMatchObject({
      truncated: false,
      rules: [
        {
          rule: 'strict',
          refused: 4,
          successesRefused: 1,
          subjectCount: 2,
          subjects: [
            { detector: 'user', subject: owner, refused: 1, successesRefused: 1 },
            { subject: guessed, refused: 3, successesRefused: 0 },
          ],
        },
      ],
    });
    expect((await api.get('/v1/admin/reports/log-only?to=2020-01-01T00:00:00Z')).body.rules).toEqual([]);
  });
});

describe('a replay', () => {
  it('under the live policy gives the recorded locks: familiarity, repeats, resets and unlocks all hold', async () => {
    const [usercode, home, stale, helped, forgetful] = [
      freshName(),
      freshAddress(),
      freshName(),
      freshName(),
      freshName(),
    ];
    const { deviceToken } = await succeed({ usercode, address: home });
    // The login that made the owner familiar is not in the history.
    await api.sql('TRUNCATE lockward.audit_entries');
    await fail(() => ({ usercode, address: freshAddress() }), 6);
    await succeed({ usercode, address: home });
    await succeed({ usercode, address: freshAddress(), deviceToken });
    await fail({ usercode: stale, secretHash: 'old' }, 8);
    await fail({ usercode: helped }, 5);
    await api.post('/v1/admin/unlocks', { detector: 'user', usercode: helped });
    await succeed({ usercode: helped });
    await fail({ usercode: forgetful }, 5);
    await succeed({ usercode: forgetful, action: 'reset-password' });
    await succeed({ usercode: forgetful });

    const same = await replay({ config: {} });
    expect(same.totals).toEqual({
      replayed: 28,
      notReplayed: 1,
      refused: 0,
      successesRefused: 0,
      locks: 3,
      recordedLocks: 3,
    });
    expect(same.caveats.join()).toMatch(/no outcome.*successes/);

    const { subjects } = await replay({ config: limitOf(5, { familiar: false, forgiveRepeats: 0, clearedBy: null }) });
    expect(subjects).toMatchObject([
      { detector: 'user', subject: usercode, rules: ['user'], locks: 1, refused: 2, successesRefused: 2 },
      { subject: forgetful, locks: 1, refused: 1, successesRefused: 1 },
      { subject: stale, locks: 1, refused: 3, successesRefused: 0 },
      { subject: helped, locks: 1, refused: 0 },
    ]);
  });

  it('goes by the recorded times, over many pages, and stores nothing', async () => {
    const start = Date.now() - 100 * HOUR;
    await publish([...pastFailures(start, 60_000, 2400, 'ann'), new AttemptSucceeded(facts(start + 150_000, 'ann'))]);
    const config = limitOf(3, { lockSeconds: 600, backoff: 'none', afterLock: 'reset' });
    // In every 12 minutes, three failures lock and nine are refused.
    expect((await replay({ config })).totals).toMatchObject({
      replayed: 2401,
      locks: 200,
      refused: 1801,
      successesRefused: 1,
    });
    expect((await replay({ config, to: new Date(start + 120_000).toISOString() })).totals).toMatchObject({
      replayed: 2,
      locks: 0,
    });
    expect((await api.get('/v1/admin/audit?type=lock.*,policy.*')).body.items).toEqual([]);
    expect(await probe({ usercode: 'ann' })).toMatchObject({ decision: 'allow', remaining: 5 });
  });

  it("keeps usercodes' own policies and other servers' configs, but not today's suspensions", async () => {
    await api.put('/v1/admin/servers/lenient/config', limitOf(50));
    const start = Date.now() - HOUR;
    await publish([
      ...pastFailures(start, 10, 4, 'plain'),
      ...pastFailures(start, 10, 4, 'special'),
      ...pastFailures(start, 10, 4, 'remote', { server: 'lenient' }),
    ]);
    const affected = async (request: object) =>
      (await replay(request)).subjects.map(({ subject }: any) => subject).sort();
    expect(await affected({ config: limitOf(3) })).toEqual(['plain']);
    expect(await affected({ config: limitOf(3), server: 'Lenient' })).toEqual(['remote']);
    expect(await affected({ config: {}, userPolicy: limitOf(3) })).toEqual(['plain', 'remote']);
    expect(await affected({ config: { block: { usercodes: ['Special'] } } })).toEqual(['special']);
  });

  it('is refused while another runs', async () => {
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    const page = jest
      .spyOn(api.app.get(AuditLog), 'page')
      .mockImplementationOnce(() => held.then(() => ({ items: [], next: null })));
    const first = replay({ config: {} });
    await eventually(() => page.mock.calls.length > 0);
    expect((await replay({ config: {} })).status).toBe(429);
    release();
    await first;
    expect((await replay({ config: {} })).totals.replayed).toBe(0);
    page.mockRestore();
  });

  it.each([
    [{}, 'config'],
    [{ config: [] }, 'config'],
    [{ config: { rulez: {} } }, 'config.rulez'],
    [{ config: limitOf(-1) }, 'config.rules.user.limit'],
    [{ config: {}, userPolicy: { rules: { mine: { limit: 1 } } } }, 'userPolicy.rules.mine.detector'],
    [{ config: {}, server: ' ' }, 'server'],
    [{ config: {}, from: 'monday' }, 'from'],
  ])('refuses %j', async (request, field) => {
    const { status, detail } = await replay(request);
    expect([status, detail.split(' ')[0]]).toEqual([400, field]);
  });
});

it.each(['overview', 'reports/log-only', 'usercodes/ann/diagnosis'])(
  '%s takes any period, or names the fault',
  async (path) => {
    await fail({ usercode: 'ann' });
    const statusOf = async (query: string) => (await api.get(`/v1/admin/${path}?${query}`)).status;
    expect(await statusOf('to=0001-01-01T00:00:00Z')).toBe(200);
    expect(await statusOf('from=9999-12-31T23:59:59Z')).toBe(200);
    expect(await statusOf('from=0001-01-01T00:00:00Z')).toBe(path === 'overview' ? 400 : 200);
    expect(await statusOf('from=2031-01-01T00:00:00Z&to=2030-01-01T00:00:00Z')).toBe(400);
  },
);
