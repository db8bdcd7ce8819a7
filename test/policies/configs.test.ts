import { freshAddress, freshName, loginsOn } from '../support/logins';
import { useService } from '../support/service';

const service = useService();
const { ask, fail, succeed, probe } = loginsOn(service);

const COMMON = '/v1/admin/server-config';
const configure = async (config, path = COMMON) => {
  const reply = await service.put(path, config);
  expect(reply).toMatchObject({ status: 200 });
  return reply.body;
};
const on = (server) => `/v1/admin/servers/${server}/config`;

afterEach(() => service.delete(COMMON));

describe('server configs', () => {
  it("merges a server's config over the common one over the defaults, field by field", async () => {
    await configure({ rules: { user: { limit: 3, lockSeconds: 120 } } });
    await configure({ rules: { user: { limit: 2 } } }, on('Mail'));
    expect(await fail({ usercode: freshName(), server: 'MAIL' }, 2)).toMatchObject({
      locked: true,
      retryAfterSeconds: 120,
    });
    expect(await probe({ usercode: freshName(), server: 'web' })).toMatchObject({ remaining: 3 });
    expect((await service.get('/v1/admin/servers')).body.items).toMatchObject([{ server: 'mail' }]);
    await service.delete(on('mail'));
    expect(await probe({ usercode: freshName(), server: 'mail' })).toMatchObject({ remaining: 3 });
    expect((await service.get(on('mail'))).status).toBe(404);
  });

  it('takes back what GET gives', async () => {
    const { warnings, ...stored } = await configure({
      block: { addresses: ['2001:DB8::/32'] },
      log: { successes: false },
    });
    expect(warnings).toEqual([]);
    expect(stored).toMatchObject({ attemptTimeoutSeconds: 30, block: { usercodes: [], addresses: ['2001:db8::/32'] } });
    expect((await service.get(COMMON)).body).toEqual(stored);
    expect(await configure(stored)).toEqual({ ...stored, warnings });
  });

  it('locks on the next failure where a lowered limit leaves the count past it', async () => {
    const attempt = { usercode: freshName() };
    await fail(attempt, 4);
    await configure({ rules: { user: { limit: 2 } } });
    expect(await fail(attempt)).toMatchObject({ decision: 'allow', locked: true });
  });

  it('keeps the end of a lock when the policy changes, even to other counters', async () => {
    const attempt = { usercode: freshName() };
    await configure({ rules: { user: { limit: 1, lockSeconds: 5000 } } });
    await fail(attempt);
    await configure({ rules: { user: { limit: 9, lockSeconds: 1, separateBy: [], familiar: false } } });
    expect((await ask(attempt)).retryAfterSeconds).toBeGreaterThan(4900);
  });

  it('lets a spell of logOnly neither prolong a lock nor open it to admins', async () => {
    const attempt = { usercode: freshName() };
    await configure({ rules: { user: { limit: 1, lockSeconds: 500, adminUnlock: false } } });
    await fail(attempt);
    await configure({ rules: { user: { limit: 1, lockSeconds: 9000, mode: 'logOnly' } } });
    await fail(attempt);
    expect((await service.post('/v1/admin/unlocks', { detector: 'user', ...attempt })).status).toBe(409);
    await configure({});
    expect((await ask(attempt)).retryAfterSeconds).toBeLessThanOrEqual(500);
  });

  it('drops the tiers below a limit', async () => {
    await configure({ rules: { user: { tiers: [{ at: 2, seconds: 7 }] } } });
    await configure({ rules: { user: { limit: 4 } } }, on('untiered'));
    expect(await probe({ usercode: freshName() })).toMatchObject({ remaining: 2 });
    expect(await probe({ usercode: freshName(), server: 'untiered' })).toMatchObject({ remaining: 4 });
  });

  it('neither counts nor refuses where enforce is false', async () => {
    const [locked, other] = [freshName(), freshName()];
    await fail({ usercode: locked }, 5);
    await configure({ enforce: false, block: { usercodes: [other] } });
    await configure({ enforce: true }, on('strict'));
    expect(await probe({ usercode: locked })).toMatchObject({ decision: 'allow', remaining: null });
    expect(await fail({ usercode: other }, 6)).toMatchObject({ decision: 'allow', locked: false });
    expect(await ask({ usercode: locked, server: 'strict' })).toMatchObject({ reason: 'locked' });
    await configure({});
    expect(await probe({ usercode: other })).toMatchObject({ remaining: 5 });
  });

  it('counts a recovery as a password login too, once per counter, under bad password simulation', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    const recovery = { ...attempt, action: 'recover' };
    await configure({ badPasswordSimulation: true });
    await fail(recovery, 3);
    await succeed(recovery);
    expect(await fail(attempt, 2)).toMatchObject({ locked: true });
    expect(await ask(recovery)).toMatchObject({ reason: 'locked' });
    expect(await probe({ address: attempt.address })).toMatchObject({ remaining: 28 });
  });

  it('refuses a dry run that the route does not have, rather than carry it out', async () => {
    await configure({ rules: { user: { limit: 4 } } });
    const refusal = { status: 400, body: { detail: expect.stringContaining('dryRun is not a known field') } };
    expect(await service.put(`${COMMON}?dryRun=true`, { enforce: false })).toMatchObject(refusal);
    expect(await service.delete(`${COMMON}?dryRun=true`)).toMatchObject(refusal);
    expect(await probe({ usercode: freshName() })).toMatchObject({ remaining: 4 });
  });

  it('refuses a change to something that has changed since it was read', async () => {
    const { etag } = (await service.get(COMMON)).headers;
    const put = (limit, tag) => service.put(COMMON, { rules: { user: { limit } } }, { headers: { 'if-match': tag } });
    const replies = await Promise.all([put(3, etag), put(4, etag)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412]);
    expect((await put(6, replies.find(({ status }) => status === 200)!.headers.etag)).status).toBe(200);
  });

  it.each([
    [{ rule: {} }, 'rule is not a known field'],
    [{ rules: [] }, 'rules must be an object'],
    [{ rules: { user: null } }, 'rules.user must be an object'],
    [{ rules: { user: { limt: 3 } } }, 'rules.user.limt is not a field'],
    [{ rules: { usr: { limit: 3 } } }, 'rules.usr.detector is required'],
    [{ rules: { 'a b': { detector: 'user' } } }, 'rules.a b is not a rule name'],
    [{ rules: { extra: { detector: 'tenant' } } }, 'rules.extra.detector must be one of user,'],
    ...[-1, 1.5, '5', null, 1e21].map(
      (limit) => [{ rules: { user: { limit } } }, 'rules.user.limit must be a whole number'] as const,
    ),
    ...[0, 4e8, 'forever'].map(
      (lockSeconds) => [{ rules: { user: { lockSeconds } } }, 'rules.user.lockSeconds must be'] as const,
    ),
    [{ rules: { user: { authenticators: [] } } }, 'rules.user.authenticators must be'],
    [
      {
        rules: {
          user: {
            tiers: [
              { at: 3, seconds: 1 },
              { at: 3, seconds: 2 },
            ],
          },
        },
      },
      'rules.user.tiers must be',
    ],
    [{ rules: { user: { tiers: [null] } } }, 'rules.user.tiers must be'],
    [{ rules: { accesscode: { window: 'sliding' } } }, 'rules.accesscode.windowSeconds is required'],
    [{ rules: { accesscode: { lockSeconds: 'window' } } }, 'rules.accesscode.window is required'],
    [{ preset: 'none-such' }, 'preset'],
    [{ settings: { maxfailure: 1 } }, 'settings needs a preset'],
    [{ enforce: 'no' }, 'enforce must be a boolean'],
    [{ attemptTimeoutSeconds: 0 }, 'attemptTimeoutSeconds'],
    [{ log: { success: false } }, 'log.success is not a known field'],
    [{ allow: [] }, 'allow must be an object'],
    [{ allow: { usercodes: [' '] } }, 'allow.usercodes[0] must not be blank'],
    ...['192.0.2.0/33', '192.0.2.0/', 'host/8', 'a,b', '::ffff:192.0.2.0/24'].map(
      (entry) => [{ block: { addresses: ['192.0.2.1', entry] } }, 'block.addresses[1] must be'] as const,
    ),
  ])('refuses %j and changes nothing', async (config, detail) => {
    const before = await service.get(COMMON);
    expect(await service.put(COMMON, config)).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining(detail) },
    });
    expect((await service.get(COMMON)).body).toEqual(before.body);
  });

  it('warns of an authenticator that nothing limits any more', async () => {
    const { warnings } = await configure({ rules: { user: { actions: ['logn'] } } });
    expect(warnings).toEqual([expect.stringMatching(/any more: password, totp/)]);
  });
});

describe('the lists', () => {
  it.each([
    ['192.0.2.0/25', '::ffff:192.0.2.127', '192.0.2.128'],
    ['::ffff:192.0.2.0/120', '192.0.2.9', '192.0.3.9'],
    ['2001:db8:1::/48', '2001:db8:1:ffff::1', '2001:db8:2::1'],
    ['2001:db8::5', '[2001:db8:0::5]:443', '2001:db8::6'],
    ['Proxy.Example.com', 'proxy.example.com.', 'other.example.com'],
  ])('blocks by the entry %s', async (entry, inside, outside) => {
    await configure({ block: { addresses: [entry] } });
    expect(await ask({ address: inside })).toEqual({
      decision: 'deny',
      reason: 'blocked',
      detector: 'address',
      rule: null,
      retryAfterSeconds: null,
    });
    expect(await probe({ address: outside })).toMatchObject({ decision: 'allow' });
  });

  it("lets block win, counts a blocked attempt nowhere, and adds a server's lists to the common ones", async () => {
    const [usercode, other, address] = [freshName(), freshName(), freshAddress()];
    await configure({
      allow: { usercodes: [usercode] },
      block: { usercodes: [other] },
      rules: { address: { countsRefused: true } },
    });
    await configure({ block: { usercodes: [usercode.toUpperCase()] } }, on('listed'));
    for (const name of [usercode, other]) {
      expect(await ask({ usercode: name, address, server: 'listed' })).toMatchObject({
        reason: 'blocked',
        detector: 'user',
      });
    }
    expect(await probe({ usercode, address })).toMatchObject({ decision: 'allow', remaining: 30 });
  });

  it('counts the address of an allowed usercode', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    await configure({ allow: { usercodes: [attempt.usercode] } });
    expect(await fail(attempt, 6)).toMatchObject({ locked: false, remaining: 24 });
  });

  it("lets one name's failures at a shared proxy stop only that name, and makes nobody familiar there", async () => {
    const [ann, bob, address] = [freshName(), freshName(), freshAddress()];
    await configure({ allow: { addresses: [address] }, rules: { address: { limit: 2 } } });
    await succeed({ usercode: ann, address });
    await fail({ usercode: ann, address: freshAddress() }, 2);
    expect(await fail({ usercode: ann, address }, 3)).toMatchObject({ locked: true });
    expect(await probe({ usercode: bob, address })).toMatchObject({ decision: 'allow', remaining: 5 });
  });
});

describe('the order of refusals', () => {
  it('reports the address before the usercode, and prolongs only that lock', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    await configure({ rules: { address: { limit: 1 }, user: { limit: 1, whileLocked: 'extendAndCount' } } });
    await fail(attempt);
    expect(await ask(attempt)).toMatchObject({ detector: 'address', rule: 'address' });
    expect((await service.get(`/v1/admin/locks?detector=user&q=${attempt.usercode}`)).body.items).toMatchObject([
      { failures: 1 },
    ]);
  });

  it('counts for the address an attempt that the usercode refuses, where the rule says so', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    await configure({ rules: { address: { limit: 3, countsRefused: true }, user: { limit: 1 } } });
    expect(await fail(attempt, 3)).toMatchObject({ detector: 'user' });
    expect(await ask(attempt)).toMatchObject({ detector: 'address' });
  });

  it('reports a lock before a delay, and that before a rate limit', async () => {
    const rate = { detector: 'user', limit: 1, window: 'sliding', windowSeconds: 500, lockSeconds: 'window' };
    const rules = { rate, slow: { detector: 'user', delaySeconds: [100] } };
    for (const [limit, reason] of [
      [1, 'locked'],
      [5, 'delayed'],
    ]) {
      await configure({ rules: { ...rules, user: { limit } } });
      const reply = await fail({ usercode: freshName() }, 2);
      expect(reply.reason).toBe(reason);
      expect(reply.retryAfterSeconds).toBeGreaterThan(400);
    }
  });
});

describe('named policies', () => {
  it('stores, lists and deletes them', async () => {
    for (const name of ['b', 'A']) await configure({ rules: { user: { limit: 3 } } }, `/v1/admin/policies/${name}`);
    const { items, next } = (await service.get('/v1/admin/policies?limit=1')).body;
    expect(items).toEqual([{ name: 'a', rules: { user: { limit: 3 } } }]);
    expect((await service.get(`/v1/admin/policies?after=${next}`)).body).toMatchObject({
      items: [{ name: 'b' }],
      next: null,
    });
    expect((await service.delete('/v1/admin/policies/a')).status).toBe(200);
    expect((await service.delete('/v1/admin/policies/a')).status).toBe(404);
  });

  it('warns of a rule that the user tier will ignore', async () => {
    const rules = { address: { limit: 0 }, session: { detector: 'user' } };
    const { warnings } = await configure({ rules }, '/v1/admin/policies/wide');
    expect(warnings).toEqual([
      expect.stringContaining('address will be ignored'),
      expect.stringContaining('session will be ignored'),
    ]);
  });

  it('lets an auditor read them and not change them', async () => {
    const key = await service.keyFor('auditor');
    expect((await service.get('/v1/admin/policies', undefined, { key })).status).toBe(200);
    for (const path of ['/v1/admin/policies/x', COMMON, on('x')]) {
      expect((await service.put(path, {}, { key })).status).toBe(403);
      expect((await service.delete(path, undefined, { key })).status).toBe(403);
    }
  });
});
