import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

const api = useService();
const { fail, probe, succeed, burst } = loginsOn(api);

const at = (usercode: string, rest = '') => `/v1/admin/usercodes/${encodeURIComponent(usercode)}${rest}`;
const read = async (usercode: string, rest = '') => (await api.get(at(usercode, rest))).body;
const set = (usercode: string, attributes: object) => api.patch(at(usercode), { attributes });
const audit = async (query: string) => (await api.get(`/v1/admin/audit?${query}`)).body.items;
const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();

async function register(record: object) {
  const usercode = freshName();
  expect(await api.put(at(usercode), record)).toMatchObject({ status: 200 });
  return usercode;
}

/** A policy for the rule `user`, and with `kind` a group or an organisation of the same name that has it. */
async function policy(user: object, kind?: 'groups' | 'organizations') {
  const name = freshName('policy');
  await api.put(`/v1/admin/policies/${name}`, { rules: { user } });
  if (kind) expect(await api.put(`/v1/admin/${kind}/${name}`, { policy: name })).toMatchObject({ status: 200 });
  return name;
}

function writable({ policy, rules, attributes, aliases, groups, organization, allowFrom, allowUntil }: any) {
  return { policy, rules, attributes, aliases, groups, organization, allowFrom, allowUntil };
}

describe('a usercode', () => {
  it('shows its count and its lock without having a record', async () => {
    const usercode = freshName();
    await fail({ usercode }, 5);
    const view = await read(` ${usercode.toUpperCase()}`);
    expect(view).toMatchObject({ usercode, registered: false, locked: true, failures: 5, policy: null, aliases: [] });
    expect(view.counters).toMatchObject([{ rule: 'user', failures: 5, lockedUntil: view.lockedUntil }]);
    expect(view.attributes).toMatchObject({ LOGONVIOLCOUNT: 5, SUSPENDEDCODE: 4, SUSPENDTIME: view.lockedUntil });
  });

  it('takes four failures after an unlock, and locks on the fifth', async () => {
    const usercode = freshName();
    await fail({ usercode }, 5);
    const key = await api.keyFor('helpdesk');
    expect((await api.post(at(usercode, '/unlock'), { reason: 'phoned' }, { key })).body).toEqual({ unlocked: 1 });
    expect(await fail({ usercode }, 4)).toMatchObject({ locked: false });
    expect(await fail({ usercode })).toMatchObject({ locked: true });
    expect((await api.patch(at(usercode), {}, { key })).status).toBe(403);
  });

  it('is unlocked at each of its addresses too', async () => {
    const usercode = await register({ rules: { pair: { detector: 'userAddress', limit: 1 } } });
    for (const address of [freshAddress(), freshAddress()]) await fail({ usercode, address });
    expect((await api.post(at(usercode, '/unlock'))).body).toEqual({ unlocked: 2 });
  });

  it('keeps what a PATCH does not name, and loses what a PUT leaves out', async () => {
    const usercode = await register({ rules: { user: { limit: 3, lockSeconds: 5 } }, allowUntil: inHours(1) });
    const patch = { rules: { user: { lockSeconds: null, captchaAfter: null, backoff: 'none' } } };
    const { body } = await api.patch(at(usercode), patch);
    expect(body.rules).toEqual({ user: { limit: 3, captchaAfter: null, backoff: 'none' } });
    expect(body.allowUntil).not.toBeNull();
    expect((await api.put(at(usercode), {})).body).toMatchObject({
      allowUntil: null,
      attributes: { LOGONVIOLLIMIT: 5 },
    });
  });

  it('is inactive outside its validity dates', async () => {
    const early = await probe({ usercode: await register({ allowFrom: inHours(1) }) });
    expect(early).toMatchObject({ decision: 'deny', reason: 'inactive', detector: 'user' });
    expect(early.retryAfterSeconds).toBeGreaterThan(3400);
    const late = await probe({ usercode: await register({ allowUntil: inHours(-1) }), authenticator: 'passkey' });
    expect(late).toMatchObject({ reason: 'inactive', retryAfterSeconds: null });
    const valid = await register({ allowFrom: inHours(-1), allowUntil: inHours(1) });
    expect(await probe({ usercode: valid })).toMatchObject({ decision: 'allow' });
  });

  it('has each change audited with before and after, and a repeat not at all', async () => {
    const usercode = await register({ rules: { user: { limit: 3 } } });
    await api.put(at(usercode), { rules: { user: { limit: 3 } } });
    await set(usercode, { LOGONVIOLCOUNT: 2 });
    expect((await api.delete(at(usercode))).body).toEqual({ deleted: true });
    expect((await api.delete(at(usercode))).status).toBe(404);
    expect(await audit(`usercode=${usercode}&type=usercode.changed`)).toMatchObject([
      { actor: 'admin', details: { after: null } },
      { details: { before: { attributes: { LOGONVIOLCOUNT: 0 } }, after: { attributes: { LOGONVIOLCOUNT: 2 } } } },
      { details: { before: null, after: { rules: { user: { limit: 3 } } } } },
    ]);
    expect(await read(usercode)).toMatchObject({ registered: false, failures: 2 });
  });

  it('has an ETag that edits change and failures do not', async () => {
    const usercode = freshName();
    const put = (headers: Record<string, string>) => api.put(at(usercode), { allowFrom: inHours(-1) }, { headers });
    const blank = (await api.get(at(usercode))).headers.etag!;
    const created = await put({ 'if-none-match': '*' });
    await fail({ usercode });
    expect((await put({ 'if-match': blank })).status).toBe(412);
    expect((await put({ 'if-none-match': '*' })).status).toBe(412);
    expect((await put({ 'if-match': created.headers.etag! })).status).toBe(200);
  });

  it('is found by part of its name or alias, or by its group, page by page', async () => {
    const group = await policy({}, 'groups');
    for (const name of ['c', 'a', 'b'])
      await api.put(at(`list_${name}`), { groups: [group], aliases: [`${name}@list.test`] });
    const list = async (query: string) => (await api.get(`/v1/admin/usercodes?${query}`)).body;
    const first = await list(`group=${group}&limit=2`);
    expect(first.items).toMatchObject([{ usercode: 'list_a' }, { usercode: 'list_b' }]);
    expect(await list(`group=${group}&after=${first.next}`)).toMatchObject({
      items: [{ usercode: 'list_c' }],
      next: null,
    });
    expect((await list('q=B@LIST')).items).toMatchObject([{ usercode: 'list_b' }]);
    expect((await list('q=%25')).items).toEqual([]);
  });

  it.each([
    [{ polcy: 'x' }, 'polcy is not a known field'],
    [{ policy: 'nowhere' }, 'policy names no existing policy'],
    [{ groups: 'staff' }, 'groups must be an array'],
    [{ aliases: [' '] }, 'aliases[0] must not be blank'],
    [{ aliases: [5] }, 'aliases must be a string'],
    [{ allowFrom: '2030-01-01' }, 'allowFrom must be an ISO 8601 time'],
    [{ allowFrom: '2030-01-01T00:00:00Z', allowUntil: '2030-01-01T00:30:00+01:00' }, 'allowUntil must be later'],
    [{ rules: { user: { limit: -1 } } }, 'rules.user.limit must be'],
    [{ rules: { user: { limt: null } } }, 'rules.user.limt is not a field'],
    [{ rules: { user: 5 } }, 'rules.user must be an object'],
    [{ rules: { mine: { limit: 1 } } }, 'rules.mine.detector is required'],
    [{ attributes: { 'SUSPENDED\0': true } }, 'is not one of'],
    [{ attributes: { LOGONVIOLLIMIT: 1e12 } }, 'attributes.LOGONVIOLLIMIT must be a whole number'],
    [{ attributes: { SUSPENDED: 'yes' } }, 'attributes.SUSPENDED must be true or false'],
    [{ attributes: { SUSPENDEDCODE: 7 } }, 'SUSPENDED must be true'],
    [{ attributes: { VIOLATIONCOUNT: 1 } }, 'VIOLATIONCOUNT cannot be set'],
  ])('refuses %j and stores nothing', async (body, detail) => {
    const usercode = freshName();
    for (const send of [api.put, api.patch]) {
      expect(await send(at(usercode), body)).toMatchObject({
        status: 400,
        body: { detail: expect.stringContaining(detail) },
      });
    }
    expect(await read(usercode)).toMatchObject({ registered: false });
  });

  it.each(['constructor', '__proto__', 'a\0b', 'a|b%', 'x'.repeat(10_000)].map((name) => [name.slice(0, 12), name]))(
    'may be named %j',
    async (_, usercode) => {
      await api.put(at(usercode), { attributes: { LOGONVIOLLIMIT: 1 } });
      expect(await fail({ usercode }, 2)).toMatchObject({ locked: true });
      await fail({ usercode, accesscode: usercode.slice(0, 300) });
      expect((await read(usercode, '/accesscodes')).ACLOGONINFO).toMatchObject([{ ACLOGONVIOLCOUNT: 1 }]);
    },
  );
});

describe('an alias', () => {
  it.each([
    ['block', { reason: 'blocked' }],
    ['allow', { remaining: null }],
  ])('on the %s list stands for all names of its usercode', async (list, reply) => {
    const [listed, other, server] = [freshName(), freshName(), freshName('server')];
    const usercode = await register({ aliases: [listed, other] });
    await api.put(`/v1/admin/servers/${server}/config`, { [list]: { usercodes: [listed] } });
    for (const name of [usercode, listed, other]) expect(await probe({ usercode: name, server })).toMatchObject(reply);
  });

  it("shares the usercode's counter and policy, even in a race", async () => {
    const alias = `${freshName()}@example.com`;
    const usercode = await register({ aliases: [alias.toUpperCase()], rules: { user: { limit: 4 } } });
    expect(await burst(40, (index) => ({ usercode: index % 2 ? alias : usercode }), 'failure')).toEqual({
      allow: 4,
      locked: 36,
    });
    expect(await read(alias)).toMatchObject({ usercode, failures: 4, aliases: [alias] });
    expect(await read(alias, '/policy')).toMatchObject({ usercode, rules: { user: { limit: { value: 4 } } } });
    expect((await api.post(at(alias, '/unlock'))).body).toEqual({ unlocked: 1 });
    expect((await set(alias, { SUSPENDED: true })).body).toMatchObject({ usercode });
    expect(await probe({ usercode })).toMatchObject({ reason: 'suspended' });
  });

  it('belongs to one usercode at a time, and never shadows another', async () => {
    const alias = freshName('alias');
    const claims = await Promise.all([1, 2, 3].map(() => api.put(at(freshName()), { aliases: [alias] })));
    expect(claims.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
    const { usercode: owner } = await read(alias);
    const other = await register({});
    expect((await api.put(at(other), { aliases: [owner] })).body.detail).toContain('already a registered usercode');
    expect((await api.put(at(other), { aliases: [other] })).status).toBe(400);
    await api.delete(at(alias));
    expect((await api.put(at(other), { aliases: [alias] })).status).toBe(200);
  });
});

describe('the effective policy', () => {
  it('names the source of each value, from own rules down to the defaults', async () => {
    const organization = await policy(
      { limit: 9, lockSeconds: 9, forgiveRepeats: 9, captchaAfter: 9 },
      'organizations',
    );
    const group = await policy({ limit: 8, lockSeconds: 8, forgiveRepeats: 8 }, 'groups');
    const named = await policy({ limit: 7, lockSeconds: 7 });
    await api.put('/v1/admin/servers/mail/config', { rules: { user: { captchaAfter: 1, hardLimit: 99 } } });
    const usercode = await register({ organization, groups: [group], policy: named, rules: { user: { limit: 6 } } });
    const { isDefault, rules } = await read(usercode, '/policy?server=MAIL');
    expect(isDefault).toBe(false);
    expect(rules.user.limit).toEqual({ value: 6, source: 'user' });
    expect(rules.user).toMatchObject({
      lockSeconds: { value: 7, source: 'user', from: named },
      forgiveRepeats: { value: 8, source: 'user', from: group },
      captchaAfter: { value: 9, source: 'user', from: organization },
      hardLimit: { value: 99, source: 'server', from: 'mail' },
      backoff: { value: 'exponential', source: 'default' },
    });
    expect(await read(freshName(), '/policy')).toMatchObject({ isDefault: true });
  });

  it('takes the strictest values of several groups', async () => {
    const groups = [
      await policy({ limit: 2, lockSeconds: 10 }, 'groups'),
      await policy({ limit: 9, lockSeconds: 600 }, 'groups'),
    ];
    const usercode = await register({ groups });
    expect((await read(usercode, '/policy')).rules.user).toMatchObject({
      limit: { value: 2, from: groups[0] },
      lockSeconds: { value: 600, from: groups[1] },
    });
    expect(await fail({ usercode }, 2)).toMatchObject({ locked: true, retryAfterSeconds: 600 });
  });

  it("uses an attempt's organisation only where the record names none", async () => {
    const [strict, lax] = [await policy({ limit: 1 }, 'organizations'), await policy({ limit: 20 }, 'organizations')];
    expect(await probe({ usercode: freshName(), organization: lax })).toMatchObject({ remaining: 20 });
    expect(await probe({ usercode: await register({ organization: strict }), organization: lax })).toMatchObject({
      remaining: 1,
    });
    expect((await read(freshName(), `?organization=${lax}`)).attributes.LOGONVIOLLIMIT).toBe(20);
  });

  it("follows a change of a group's policy at once", async () => {
    const group = await policy({ limit: 2 }, 'groups');
    const usercode = await register({ groups: [group] });
    await api.put(`/v1/admin/groups/${group}`, { policy: await policy({ limit: 12 }) });
    expect(await probe({ usercode })).toMatchObject({ remaining: 12 });
  });

  it.each(['groups', 'organizations'] as const)('keeps %s and their policies while they are in use', async (kind) => {
    const name = await policy({ limit: 2 }, kind);
    const usercode = await register(kind === 'groups' ? { groups: [name] } : { organization: name });
    const remove = async (what: string) => (await api.delete(`/v1/admin/${what}/${name}`)).status;
    expect((await api.get(`/v1/admin/${kind}`)).body.items).toContainEqual({ name, policy: name });
    expect([await remove('policies'), await remove(kind)]).toEqual([409, 409]);
    await api.put(at(usercode), { policy: name });
    expect([await remove(kind), await remove(kind), await remove('policies')]).toEqual([200, 404, 409]);
    expect((await api.put(`/v1/admin/${kind}/${name}`, { policy: 'nowhere' })).status).toBe(400);
  });

  it.each(['groups', 'organizations'] as const)('lets a record name %s that are made later', async (kind) => {
    const [usercode, name] = [freshName(), freshName('later')];
    const saved = await api.put(at(usercode), kind === 'groups' ? { groups: [name] } : { organization: name });
    expect(saved).toMatchObject({ status: 200, body: { warnings: [expect.stringContaining('does not exist')] } });
    expect(await probe({ usercode })).toMatchObject({ remaining: 5 });
    expect((await api.delete(`/v1/admin/${kind}/${name}`)).status).toBe(404);
    await api.put(`/v1/admin/${kind}/${name}`, { policy: await policy({ limit: 2 }) });
    expect(await probe({ usercode })).toMatchObject({ remaining: 2 });
  });

  it("takes back a rule's detector on null, like any other field", async () => {
    const usercode = await register({ rules: { user: { detector: 'userAddress', limit: 2 } } });
    const { body } = await api.patch(at(usercode), { rules: { user: { detector: null } } });
    expect(body.rules).toEqual({ user: { limit: 2 } });
  });

  it('warns of a rule that is ignored, and of an authenticator that is no longer limited', async () => {
    const warnings = async (body: object) => (await api.put(at(freshName()), body)).body.warnings;
    const off = await policy({ mode: 'off' });
    expect(await warnings({ rules: { address: { limit: 1000 } } })).toEqual([
      expect.stringContaining('Rule address will be ignored'),
    ]);
    for (const body of [
      { rules: { user: { mode: 'off' } } },
      { attributes: { SAVELOGONVIOL: false } },
      { policy: off },
    ]) {
      expect(await warnings(body)).toEqual([expect.stringContaining('any more: password')]);
    }
    expect(await warnings({ rules: { user: { limit: 2 } }, attributes: { LOGONVIOLLIMIT: 3 } })).toEqual([
      expect.stringContaining('The limit of rule user will be ignored'),
    ]);
    expect((await api.put(`/v1/admin/groups/${off}`, { policy: off })).body.warnings).toHaveLength(1);
  });
});

describe('the ClearPath attributes', () => {
  it('suspend once the count exceeds LOGONVIOLLIMIT, and a logon clears the count', async () => {
    const usercode = await register({ attributes: { SAVELOGONVIOL: true, LOGONVIOLLIMIT: 2 } });
    await fail({ usercode }, 2);
    await succeed({ usercode });
    expect(await fail({ usercode }, 2)).toMatchObject({ locked: false });
    expect(await fail({ usercode })).toMatchObject({ locked: true });
    expect((await read(usercode)).attributes).toMatchObject({ LOGONVIOLCOUNT: 3, SUSPENDED: true, SUSPENDEDCODE: 4 });
  });

  it('are all back at 0 after an automatic reactivation', async () => {
    const usercode = await register({ rules: { user: { limit: 1, lockSeconds: 0.2, afterLock: 'reset' } } });
    expect(await fail({ usercode })).toMatchObject({ locked: true });
    await eventually(async () => {
      expect((await read(usercode)).attributes).toMatchObject({
        SUSPENDED: false,
        SUSPENDEDCODE: 0,
        SUSPENDTIME: 0,
        LOGONVIOLCOUNT: 0,
      });
    });
  });

  it('suspend again at the next violation where only SUSPENDED was cleared', async () => {
    const usercode = await register({ attributes: { LOGONVIOLLIMIT: 2 } });
    await fail({ usercode }, 3);
    expect((await set(usercode, { SUSPENDED: false })).body).toMatchObject({ locked: false, failures: 3 });
    expect(await fail({ usercode })).toMatchObject({ decision: 'allow', locked: true });
    await set(usercode, { SUSPENDED: false, SUSPENDEDCODE: 0, LOGONVIOLCOUNT: 0 });
    expect(await fail({ usercode })).toMatchObject({ locked: false, remaining: 2 });
  });

  it('set the one count that attempts go on from', async () => {
    const usercode = await register({ attributes: { LOGONVIOLCOUNT: 4 } });
    expect(await fail({ usercode })).toMatchObject({ locked: true });
  });

  it("keep an admin's suspension through a PUT, an unlock and a familiar device", async () => {
    const usercode = freshName();
    const { deviceToken } = await succeed({ usercode });
    const { body } = await set(usercode, { SUSPENDED: true, SUSPENDEDCODE: 1, SUSPENDTIME: inHours(-1) });
    expect(body).toMatchObject({
      attributes: { SUSPENDED: true, SUSPENDEDCODE: 1, SUSPENDTIME: 0 },
      warnings: [expect.any(String)],
    });
    await api.put(at(usercode), {});
    await api.post(at(usercode, '/unlock'));
    expect(await probe({ usercode, deviceToken })).toMatchObject({ reason: 'suspended', retryAfterSeconds: null });
    await set(usercode, { SUSPENDED: false });
    expect(await probe({ usercode })).toMatchObject({ decision: 'allow' });
  });

  it('end a suspension with code 4 at its SUSPENDTIME', async () => {
    const SUSPENDTIME = inHours(1);
    const usercode = await register({ attributes: { SUSPENDED: true, SUSPENDEDCODE: 4, SUSPENDTIME } });
    expect((await read(usercode)).attributes).toMatchObject({ SUSPENDED: true, SUSPENDTIME });
    expect((await probe({ usercode })).retryAfterSeconds).toBeGreaterThan(3400);
    await set(usercode, { SUSPENDTIME: inHours(-1) });
    expect(await probe({ usercode })).toMatchObject({ decision: 'allow' });
  });

  it('are no way around adminUnlock', async () => {
    const usercode = await register({ rules: { user: { limit: 1, adminUnlock: false } } });
    await fail({ usercode });
    await api.put(at(usercode), {});
    expect((await set(usercode, { SUSPENDED: false })).status).toBe(409);
    expect((await set(usercode, { LOGONVIOLCOUNT: 0 })).status).toBe(409);
    expect(await read(usercode)).toMatchObject({ locked: true, failures: 1 });
  });

  it('can be read and put back without pinning a limit or lifting a later lock', async () => {
    const named = await policy({ limit: 3 });
    const usercode = await register({ policy: named, attributes: { ACDEFLOGONLIMIT: 7 } });
    const copy = writable(await read(usercode));
    await fail({ usercode }, 3);
    const { body } = await api.put(at(usercode), copy);
    expect(body).toMatchObject({
      locked: true,
      failures: 3,
      warnings: [expect.stringContaining('LOGONVIOLCOUNT, SUSPENDED')],
    });
    expect(body.ownAttributes).toEqual({ ACDEFLOGONLIMIT: 7 });
    expect((await api.put(at(usercode), writable(body))).body).toMatchObject({ suspension: null, warnings: [] });
    await api.put(`/v1/admin/policies/${named}`, { rules: { user: { limit: 8 } } });
    expect((await read(usercode)).attributes.LOGONVIOLLIMIT).toBe(8);
  });

  it('take the edits in such a copy, and null to inherit again', async () => {
    const usercode = freshName();
    const attributes = { ...(await read(usercode)).attributes, LOGONVIOLLIMIT: 2, SUSPENDED: true };
    const { body } = await api.put(at(usercode), { attributes });
    expect([body.ownAttributes, body.suspension]).toEqual([{ LOGONVIOLLIMIT: 2 }, { code: 0, until: null }]);
    expect((await set(usercode, { LOGONVIOLLIMIT: null })).body.attributes.LOGONVIOLLIMIT).toBe(5);
  });

  it('tally other violations apart from logon violations', async () => {
    const usercode = await register({ attributes: { SAVEVIOLCOUNT: true } });
    await fail({ usercode, action: 'violation' }, 7);
    await fail({ usercode });
    expect((await read(usercode)).attributes).toMatchObject({ VIOLATIONCOUNT: 7, LOGONVIOLCOUNT: 1, SUSPENDED: false });
  });
});

describe('familiar clients', () => {
  const client = async (attempt: { usercode: string; address?: string; deviceToken?: string }) => {
    await fail(attempt);
    const [counter] = (await read(attempt.usercode)).counters;
    await api.post(at(attempt.usercode, '/unlock'));
    return counter.client;
  };

  it('are listed, and forgotten together with the device tokens', async () => {
    const [usercode, address] = [freshName(), freshAddress()];
    const { deviceToken } = await succeed({ usercode, address });
    expect((await read(usercode, '/familiar')).items).toMatchObject([{ address, authenticator: 'password' }]);
    expect(await client({ usercode, deviceToken })).toBe('device');
    await api.delete(at(usercode, '/familiar'));
    expect((await read(usercode, '/familiar')).items).toEqual([]);
    expect(await client({ usercode, address, deviceToken })).toBe('unfamiliar');
    await succeed({ usercode });
    expect(await client({ usercode, deviceToken })).toBe('unfamiliar');
    expect(await audit(`usercode=${usercode}&type=familiarity.forgotten`)).toHaveLength(1);
  });

  it('are listed page by page', async () => {
    const [usercode, addresses] = [freshName(), [freshAddress(), freshAddress(), freshAddress()]];
    for (const address of addresses) await succeed({ usercode, address });
    const first = await read(usercode, '/familiar?limit=2');
    const second = await read(usercode, `/familiar?limit=2&after=${first.next}`);
    expect([first.items.length, second.next]).toEqual([2, null]);
    expect([...first.items, ...second.items].map(({ address }) => address)).toEqual(addresses.toReversed());
  });

  it('keep their tokens through a rotation of the key, unless the old one is dropped', async () => {
    const usercode = freshName();
    const { deviceToken } = await succeed({ usercode });
    await api.post('/v1/admin/signing-keys/rotate');
    expect(await client({ usercode, deviceToken })).toBe('device');
    await api.post('/v1/admin/signing-keys/rotate', { dropOld: true });
    expect(await client({ usercode, deviceToken })).toBe('unfamiliar');
    expect(await audit('type=signing-key.rotated')).toMatchObject([
      { details: { dropOld: true } },
      { details: { dropOld: false } },
    ]);
  });
});
