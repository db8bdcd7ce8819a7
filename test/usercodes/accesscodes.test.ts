import { Client } from 'pg';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

const api = useService();
const { fail, probe, succeed, burst } = loginsOn(api);
const NONE = { ACLOGONINFO: [], ACVIOLINFO: [] };

async function register(attributes: object = {}, record: object = {}) {
  const usercode = freshName();
  const path = `/v1/admin/usercodes/${usercode}`;
  expect(await api.put(path, { attributes, ...record })).toMatchObject({ status: 200 });
  return {
    usercode,
    path,
    logon: { usercode, accesscode: 'A' },
    groups: async () => (await api.get(`${path}/accesscodes`)).body,
    attributes: async () => (await api.get(path)).body.attributes,
    set: (values: unknown) => api.patch(`${path}/accesscodes/A`, values),
    stored: () => api.sql('SELECT kind FROM lockward.accesscode_entries WHERE usercode = $1', [usercode]),
  };
}

describe('an ACLOGONINFO entry', () => {
  it('is made at the first violation, which the usercode does not count, and deleted by a logon', async () => {
    const { logon, groups, attributes } = await register({ ACDEFLOGONLIMIT: 3 });
    await fail(logon, 2);
    await succeed({ ...logon, authenticator: 'password' });
    expect(await groups()).toEqual({
      ...NONE,
      ACLOGONINFO: [{ ACLOGONNAME: 'a', ACLOGONVIOLCOUNT: 2, ACLOGONVIOLLIMIT: 3 }],
    });
    expect(await attributes()).toMatchObject({ LOGONVIOLCOUNT: 0 });
    await succeed(logon);
    expect(await groups()).toEqual(NONE);
  });

  it('suspends only its own accesscode, once the count exceeds its limit, however many guesses race', async () => {
    const { usercode, logon, groups } = await register({ ACDEFLOGONLIMIT: 3 });
    expect(await burst(30, () => logon, 'failure')).toEqual({ allow: 4, locked: 26 });
    expect((await groups()).ACVIOLINFO).toEqual([
      {
        ACVIOLNAME: 'a',
        ACSUSPENDED: true,
        ACSUSPENDEDCODE: 4,
        ACSUSPENDTIME: expect.any(String),
        ACVIOLCOUNT: 0,
        ACVIOLLIMIT: 0,
      },
    ]);
    expect(await probe({ usercode, accesscode: 'B' })).toMatchObject({ decision: 'allow' });
    expect(await probe({ usercode })).toMatchObject({ decision: 'allow' });
  });

  it('keeps the limit that it copied, and so outlasts a logon once the default differs', async () => {
    const { usercode, path, logon, groups } = await register({ ACDEFLOGONLIMIT: 2 });
    await fail(logon);
    await api.patch(path, { attributes: { ACDEFLOGONLIMIT: 9 } });
    await succeed(logon);
    expect((await groups()).ACLOGONINFO).toEqual([{ ACLOGONNAME: 'a', ACLOGONVIOLCOUNT: 0, ACLOGONVIOLLIMIT: 2 }]);
    expect((await api.get(`${path}/policy?accesscode=A`)).body.rules.accesscode.limit).toEqual({
      value: 2,
      source: 'user',
      from: 'a',
    });
    expect(await fail(logon, 3)).toMatchObject({ decision: 'allow', locked: true });
    expect(await probe({ usercode, accesscode: 'B' })).toMatchObject({ remaining: 10 });
  });

  it('takes a limit from an admin, and gives it back', async () => {
    const { logon, groups, set } = await register();
    await set({ attributes: { ACLOGONVIOLLIMIT: 1 } });
    expect(await probe(logon)).toMatchObject({ remaining: 2 });
    await set({ ACLOGONVIOLLIMIT: null });
    expect(await groups()).toEqual(NONE);
    expect(await probe(logon)).toMatchObject({ remaining: 5 });
  });

  it('leaves the tiers of its rule in force', async () => {
    const { logon } = await register({}, { rules: { accesscode: { tiers: [{ at: 2, seconds: 77 }] } } });
    expect(await fail(logon, 2)).toMatchObject({ locked: true, retryAfterSeconds: 77 });
  });

  it('is not made with ACSAVELOGONVIOL off: the usercode counts, and its password does not clear that', async () => {
    const { usercode, logon, groups, attributes } = await register({ ACSAVELOGONVIOL: false, LOGONVIOLLIMIT: 2 });
    for (let round = 0; round < 3; round++) {
      await succeed({ usercode });
      await fail(logon);
    }
    expect(await groups()).toEqual(NONE);
    expect(await attributes()).toMatchObject({ LOGONVIOLCOUNT: 3, SUSPENDED: true });
  });

  it('is the only count with ACSAVELOGONVIOL on, over a preset that has it off', async () => {
    await api.put('/v1/admin/policies/mcp', { preset: 'clearpath-mcp', settings: { ACSAVELOGONVIOL: false } });
    const { logon, groups, attributes } = await register({ ACSAVELOGONVIOL: true }, { policy: 'mcp' });
    await fail(logon);
    expect((await groups()).ACLOGONINFO).toMatchObject([{ ACLOGONVIOLCOUNT: 1 }]);
    expect(await attributes()).toMatchObject({ LOGONVIOLCOUNT: 0 });
  });
});

describe('reactivation', () => {
  it('shows on reading before the scheduler has announced it, and keeps a limit that differs', async () => {
    const { usercode, logon, groups, set, stored } = await register(
      { ACDEFLOGONLIMIT: 2 },
      { rules: { accesscode: { lockSeconds: 0.2 } } },
    );
    const sweeper = new Client({ connectionString: api.databaseUrl });
    await sweeper.connect();
    try {
      // The sweeper passes while another instance has its turn.
      await sweeper.query('SELECT pg_advisory_lock(1819239275, 2)');
      await set({ ACLOGONVIOLLIMIT: 1 });
      expect(await fail(logon, 2)).toMatchObject({ locked: true });
      expect(await fail({ usercode, accesscode: 'B' }, 3)).toMatchObject({ locked: true });
      await eventually(async () => {
        expect(await groups()).toEqual({
          ...NONE,
          ACLOGONINFO: [{ ACLOGONNAME: 'a', ACLOGONVIOLCOUNT: 0, ACLOGONVIOLLIMIT: 1 }],
        });
      });
      expect(await stored()).toHaveLength(4);
    } finally {
      await sweeper.end();
    }
    await eventually(async () => expect(await stored()).toEqual([{ kind: 'logon' }]));
  });

  it('by hand suspends again at the next violation, unless the count is reset too', async () => {
    const { logon, set } = await register({ ACDEFLOGONLIMIT: 1 });
    await fail(logon, 2);
    expect((await set({ ACSUSPENDED: false, ACSUSPENDEDCODE: 0 })).body).toMatchObject({
      ACLOGONINFO: [{ ACLOGONVIOLCOUNT: 2 }],
      ACVIOLINFO: [{ ACSUSPENDED: false, ACSUSPENDEDCODE: 0, ACSUSPENDTIME: 0 }],
    });
    expect(await fail(logon)).toMatchObject({ decision: 'allow', locked: true });
    await set({ ACSUSPENDED: false, ACLOGONVIOLCOUNT: 0 });
    expect(await fail(logon)).toMatchObject({ decision: 'allow', locked: false });
  });

  it('by an unlock deletes the entries, through an alias too', async () => {
    const alias = freshName('alias');
    const { usercode, path, groups } = await register({ ACDEFLOGONLIMIT: 1 }, { aliases: [alias] });
    for (const accesscode of ['a', 'b', 'c', 'd']) await fail({ usercode: alias, accesscode }, 2);
    expect((await api.post(`/v1/admin/usercodes/${alias}/accesscodes/A/unlock`)).body).toEqual({ unlocked: 1 });
    expect((await api.post('/v1/admin/unlocks', { detector: 'accesscode', usercode, accesscode: 'b' })).body).toEqual({
      unlocked: 1,
    });
    expect((await groups()).ACVIOLINFO).toMatchObject([{ ACVIOLNAME: 'c' }, { ACVIOLNAME: 'd' }]);
    expect((await api.post(`${path}/accesscodes/unlock`)).body).toEqual({ unlocked: 2 });
    expect(await groups()).toEqual(NONE);
  });

  it("does not end an admin's suspension", async () => {
    const { usercode, path, logon, groups, set } = await register();
    await fail(logon, 5);
    await set({ ACSUSPENDED: true, ACSUSPENDEDCODE: 2 });
    await api.post(`${path}/accesscodes/a/unlock`);
    expect(await probe(logon)).toMatchObject({ reason: 'suspended', detector: 'accesscode', retryAfterSeconds: null });
    expect((await groups()).ACVIOLINFO).toMatchObject([{ ACSUSPENDED: true, ACSUSPENDEDCODE: 2, ACSUSPENDTIME: 0 }]);
    expect((await api.delete(`${path}/accesscodes/a`)).body).toEqual({ deleted: true });
    expect((await api.delete(`${path}/accesscodes/a`)).status).toBe(404);
    expect(await probe(logon)).toMatchObject({ decision: 'allow' });
    expect((await api.get(`/v1/admin/audit?usercode=${usercode}&type=accesscode.changed`)).body.items).toHaveLength(2);
  });
});

describe('an ACVIOLINFO entry', () => {
  it('outlasts a logon while it has a count, and suspends past its limit', async () => {
    const { path, logon, groups } = await register({ SAVEVIOLCOUNT: true, ACDEFVIOLLIMIT: 2 });
    await fail({ ...logon, action: 'violation' }, 2);
    await succeed(logon);
    await api.patch(path, { attributes: { ACDEFVIOLLIMIT: 9 } });
    expect(await groups()).toMatchObject({
      ACLOGONINFO: [],
      ACVIOLINFO: [{ ACVIOLCOUNT: 2, ACVIOLLIMIT: 2, ACSUSPENDED: false }],
    });
    await fail({ ...logon, action: 'violation' });
    expect(await probe(logon)).toMatchObject({ reason: 'locked', rule: 'accesscodeViolations' });
  });

  it('warns of a limit that nothing counts toward', async () => {
    const { set } = await register();
    expect((await set({ ACVIOLLIMIT: 3 })).body.warnings).toEqual([expect.stringContaining('SAVEVIOLCOUNT is false')]);
  });

  it.each([
    [{ ACVIOLLIMT: 1 }, 'ACVIOLLIMT is not one of'],
    [{ ACLOGONVIOLLIMIT: 1, ACVIOLCOUNT: -1 }, 'ACVIOLCOUNT must be a whole number'],
    [{ ACSUSPENDTIME: 'soon' }, 'ACSUSPENDTIME must be 0 or'],
    [{ attributes: null }, 'attributes must be an object'],
    [[], 'body must be an object'],
    ['{"__proto__": 1}', '__proto__ is not one of'],
  ])('refuses %j', async (body, detail) => {
    const { set, groups } = await register();
    expect(await set(body)).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
    expect(await groups()).toEqual(NONE);
  });
});

describe('guesses under ever new accesscodes', () => {
  it('meet a limit on the usercode', async () => {
    const { usercode, groups } = await register();
    const guess = (index: number) => ({ usercode, accesscode: `guess-${index}`, address: freshAddress() });
    expect(await burst(70, guess, 'failure')).toEqual({ allow: 50, locked: 20 });
    expect((await groups()).ACLOGONINFO).toHaveLength(50);
  });

  it("leave no entries once their counters are forgotten, while an admin's limit stays", async () => {
    const { usercode, set, stored, groups } = await register();
    await set({ ACLOGONVIOLLIMIT: 2 });
    await fail((index) => ({ usercode, accesscode: `guess-${index}` }), 3);
    expect(await stored()).toHaveLength(4);
    await api.put('/v1/admin/server-config', { forgetAfterDays: 0.000001 });
    await eventually(async () => expect(await stored()).toHaveLength(1), 25_000);
    expect((await groups()).ACLOGONINFO).toMatchObject([{ ACLOGONNAME: 'a' }]);
  });
});
