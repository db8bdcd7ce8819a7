import { AttemptFailed } from '../../src/attempts';
import { Database, EventBus, SYSTEM } from '../../src/platform';
import { SurgeWatch } from '../../src/surges/surge-watch';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

const SETTINGS = '/v1/admin/surge/settings';

const api = useService();
const other = useService(() => ({ databaseUrl: api.databaseUrl }));
const { fail, succeed, probe } = loginsOn(api);

const stranger = () => ({ usercode: freshName(), address: freshAddress() });
const surge = async () => (await api.get('/v1/admin/surge')).body;
const logged = async (type: string) => (await api.get(`/v1/admin/audit?type=${type}`)).body.items.reverse();
/** Twice, since a call may join a look that began earlier. */
async function bothLook() {
  for (let round = 0; round < 2; round++) await Promise.all([api, other].map(({ app }) => app.get(SurgeWatch).run()));
}
async function failuresAgo(seconds: number, count: number) {
  const details = { action: 'login', authenticator: 'password', client: 'unfamiliar' } as const;
  const event = new AttemptFailed({ actor: SYSTEM, at: new Date(Date.now() - seconds * 1000), details }, []);
  await api.app
    .get(Database)
    .transaction((transaction) => api.app.get(EventBus).publish(transaction, Array(count).fill(event)));
}

beforeEach(async () => {
  await bothLook();
  await api.sql('TRUNCATE lockward.surge_counts');
  await api.delete(SETTINGS);
  await bothLook();
  await api.sql('TRUNCATE lockward.audit_entries');
});

it('is watched for by default', async () => {
  expect(await surge()).toEqual({
    active: false,
    startedAt: null,
    failures: 0,
    settings: { enabled: true, threshold: 3000, endsBelow: 1500, windowSeconds: 300 },
  });
});

it('starts once for a spray over two instances, challenges only unfamiliar clients, and refuses nobody', async () => {
  const owner = stranger();
  const { deviceToken } = await succeed(owner);
  await api.put(SETTINGS, { threshold: 10 });
  await Promise.all([fail(stranger, 5), loginsOn(other).fail(stranger, 4)]);
  await eventually(async () => (await surge()).failures === 9);
  await bothLook();
  expect(await probe(stranger())).toMatchObject({ captcha: false });

  await fail(stranger);
  await eventually(async () => (await surge()).active);
  for (const { probe: at } of [loginsOn(api), loginsOn(other)]) {
    expect(await at(stranger())).toMatchObject({ decision: 'allow', captcha: true });
    expect(await at(owner)).toMatchObject({ decision: 'allow', captcha: false });
    expect(await at({ usercode: owner.usercode, deviceToken })).toMatchObject({ captcha: false });
  }
  await fail(stranger, 3);
  await bothLook();
  expect(await logged('surge.*')).toMatchObject([
    {
      type: 'surge.started',
      actor: 'system',
      details: { failures: 10, threshold: 10, startedAt: (await surge()).startedAt },
    },
  ]);
});

it("leaves out familiar clients' failures, forgiven repeats and attempts that check no secret", async () => {
  const owner = stranger();
  await succeed(owner);
  await fail(owner, 3);
  await fail({ ...stranger(), action: 'signup' });
  await fail({ ...stranger(), secretHash: 'old' }, 4);
  await bothLook();
  expect((await surge()).failures).toBe(1);
});

it('lasts while the count is between the two levels, and ends once', async () => {
  const lookBack = async (windowSeconds: number) => {
    await api.put(SETTINGS, { threshold: 10, windowSeconds });
    await bothLook();
    const { active, failures } = await surge();
    return [active, failures];
  };
  await Promise.all([failuresAgo(7200, 50), failuresAgo(2500, 5), failuresAgo(1500, 1), failuresAgo(500, 4)]);
  expect(await lookBack(2000)).toEqual([false, 5]);
  expect(await lookBack(3000)).toEqual([true, 10]);
  expect(await lookBack(2000)).toEqual([true, 5]);
  expect(await lookBack(1000)).toEqual([false, 4]);
  expect(await lookBack(2000)).toEqual([false, 5]);
  expect((await logged('surge.*')).map(({ type }: any) => type)).toEqual(['surge.started', 'surge.ended']);
  expect(await loginsOn(other).probe(stranger())).toMatchObject({ captcha: false });
});

it('ends by itself as its failures leave the window', async () => {
  await api.put(SETTINGS, { threshold: 3, windowSeconds: 2 });
  await eventually(async () => {
    await failuresAgo(0, 3);
    return (await surge()).active;
  });
  await eventually(async () => (await logged('surge.ended')).length > 0 && !(await surge()).active);
});

it('stops challenging as soon as it is turned off', async () => {
  await api.put(SETTINGS, { threshold: 1 });
  await fail(stranger);
  await eventually(async () => (await surge()).active);
  await api.put(SETTINGS, { threshold: 1, enabled: false });
  expect(await loginsOn(other).probe(stranger())).toMatchObject({ captcha: false });
  await eventually(async () => (await logged('surge.ended')).length === 1);
});

it('has settings that only an admin changes, on the record and without overwriting another', async () => {
  const headers = { 'if-match': (await api.get(SETTINGS)).headers.etag! };
  expect((await api.put(SETTINGS, {}, { key: await api.keyFor('helpdesk') })).status).toBe(403);
  const { body: after } = await api.put(SETTINGS, { threshold: 7 }, { headers });
  expect(after).toEqual({ enabled: true, threshold: 7, endsBelow: 4, windowSeconds: 300 });
  expect((await api.put(SETTINGS, { threshold: 8 }, { headers })).status).toBe(412);
  expect(await logged('policy.changed')).toMatchObject([
    { details: { kind: 'surge', before: { threshold: 3000 }, after } },
  ]);
});

it.each([
  [{ threshold: 0 }, 'threshold'],
  [{ threshold: 1e30 }, 'threshold'],
  [{ threshold: 5, endsBelow: 6 }, 'endsBelow'],
  [{ windowSeconds: 3601 }, 'windowSeconds'],
  [{ enabled: 'no' }, 'enabled'],
  [{ treshold: 5 }, 'treshold'],
])('refuses the settings %j', async (settings, field) => {
  const { status, body } = await api.put(SETTINGS, settings);
  expect([status, body.detail.split(' ')[0]]).toEqual([400, field]);
});
