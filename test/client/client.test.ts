import { buildSync } from 'esbuild';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { LockwardClient, LockwardError, secretHash, type LockwardClientOptions } from '../../src/client';
import { freshName } from '../support/logins';
import { eventually, useService } from '../support/service';

const service = useService({ env: { LOCKWARD_WEBHOOK_HOSTS: '127.0.0.1', LOCKWARD_ACCOUNTS: 'on' } });
const HASH_KEY = 'a key that only the application has';

let errors: LockwardError[];
beforeEach(() => (errors = []));

const client = (options: Partial<LockwardClientOptions> = {}) =>
  new LockwardClient({ url: service.url, key: service.adminKey, onError: (error) => errors.push(error), ...options });
const failures = async (q: string) =>
  (await client().admin.locks.page({ state: 'failing', q })).items.find(({ subject }) => subject === q)?.failures ?? 0;
const problem = (status: number, detail = 'no') => Response.json({ detail }, { status });

/** A network on which calls whose URL ends in `suffix` meet `fault`. */
const faulty = (suffix: string, fault: (send: () => Promise<Response>) => Promise<Response> | Response) => ({
  fetch: async (url: string, init: RequestInit) =>
    url.endsWith(suffix) ? fault(() => fetch(url, init)) : fetch(url, init),
});

describe('protect', () => {
  it('checks five of forty parallel wrong passwords, and refuses the rest unchecked', async () => {
    const usercode = freshName();
    const check = jest.fn(async () => false);
    const results = await Promise.all(Array.from({ length: 40 }, () => client().protect({ usercode }, check)));
    expect(check).toHaveBeenCalledTimes(5);
    expect(results.filter((result) => result.outcome === 'failure' && result.locked)).toHaveLength(1);
    expect(await client().protect({ usercode }, () => true)).toEqual({
      ok: false,
      outcome: 'refused',
      reason: 'locked',
      detector: 'user',
      rule: 'user',
      retryAfterSeconds: expect.any(Number),
    });
  });

  it('gives the value and a device token on success', async () => {
    const succeeded = (user: object | null) => user !== null;
    expect(await client().protect({ usercode: freshName() }, () => ({ id: 7 }), { succeeded })).toMatchObject({
      ok: true,
      value: { id: 7 },
      reported: true,
      deviceToken: expect.any(String),
    });
  });

  it.each([false, null, undefined])('takes %s as a failure', async (value) => {
    const result = await client().protect({ usercode: freshName() }, () => value);
    expect(result).toMatchObject({ ok: false, outcome: 'failure', remaining: 4 });
  });

  it.each([{ valid: false }, 'false', 1, [[]]])('counts %j as a failure, and throws', async (value) => {
    const usercode = freshName();
    await expect(client().protect({ usercode }, () => value as never)).rejects.toThrow(/true or false/);
    expect(await failures(usercode)).toBe(1);
  });

  it('does not take a promise from succeeded as a success', async () => {
    const succeeded = (async () => false) as never;
    await expect(client().protect({ usercode: freshName() }, () => 1, { succeeded })).rejects.toThrow(/true or false/);
  });

  it('cancels a check that throws, unless the error means a wrong secret', async () => {
    const usercode = freshName();
    const error = new Error('directory away');
    const check = () => Promise.reject(error);
    for (let n = 0; n < 7; n++) await expect(client().protect({ usercode }, check)).rejects.toBe(error);
    expect(await client().protect({ usercode }, check, { isWrongSecret: () => true })).toMatchObject({ remaining: 4 });
  });

  it('counts the same wrong password once', async () => {
    const usercode = freshName();
    const lockward = client({ secretHashKey: HASH_KEY });
    for (const password of ['old', 'old', 'old', '\ud800', '\ud801']) {
      await lockward.protect({ usercode, secretHash: await lockward.secretHash(password) }, () => false);
    }
    expect(await failures(usercode)).toBe(3);
    expect(await secretHash('old', HASH_KEY)).toMatch(/^[0-9a-f]{6}$/);
    expect(await secretHash('old', HASH_KEY)).not.toBe(await secretHash('old', `${HASH_KEY}!`));
    await expect(client().secretHash('old')).rejects.toThrow(/secretHashKey/);
  });
});

describe('when the service is away', () => {
  const cut = () => Promise.reject(new TypeError('fetch failed'));

  it.each([cut, () => problem(503), () => new Response('<html>', { status: 502 })])(
    'refuses, after asking only once (%#)',
    async (fault) => {
      const [send, check] = [jest.fn(fault as never), jest.fn()];
      const result = await client(faulty('/attempts', send)).protect({ usercode: 'ann' }, check);
      expect(result).toMatchObject({ ok: false, outcome: 'refused', reason: 'unavailable' });
      expect([send.mock.calls.length, check.mock.calls.length, errors.length]).toEqual([1, 0, 1]);
    },
  );

  it('still checks the secret where the caller chose to allow', async () => {
    const lockward = client({ ...faulty('/attempts', cut), whenUnavailable: 'allow' });
    expect(await lockward.protect({ usercode: 'ann' }, () => true)).toMatchObject({ ok: true, reported: false });
    expect(await lockward.protect({ usercode: 'ann' }, () => false)).toMatchObject({ ok: false, outcome: 'failure' });
  });

  it.each<[string, Partial<LockwardClientOptions>, object, number]>([
    ['a wrong key', { key: 'wrong' }, {}, 401],
    ['an unknown field', {}, { username: 'ann' }, 400],
    ['a usercode that is an object', {}, { usercode: { $ne: '' } }, 400],
    ['a huge usercode', faulty('/attempts', cut), { usercode: 'é'.repeat(9000) }, 413],
    ["a proxy's rate limit", faulty('/attempts', () => problem(429)), {}, 429],
    ['a fault of the service', faulty('/attempts', () => problem(500)), {}, 500],
    ['a page from another server', faulty('/attempts', () => new Response('<html>')), {}, 200],
    ['a decision without an id', faulty('/attempts', () => Response.json({ decision: 'allow' })), {}, 200],
  ])('never takes %s for an outage', async (_, options, attempt, status) => {
    const check = jest.fn();
    const result = client({ ...options, whenUnavailable: 'allow' }).protect({ usercode: 'ann', ...attempt }, check);
    await expect(result).rejects.toMatchObject({ name: 'LockwardError', status });
    expect(check).not.toHaveBeenCalled();
  });

  it('sends an outcome again whose reply was lost, and it counts once', async () => {
    const usercode = freshName();
    let losses = 2;
    const lossy = faulty('/outcome', async (send) => ((await send(), losses-- > 0) ? cut() : send()));
    expect(await client(lossy).protect({ usercode }, () => false)).toMatchObject({ reported: true, remaining: 4 });
    expect(await failures(usercode)).toBe(1);
  });

  it.each([
    [503, 4],
    [409, 1],
  ])('lets a right password in whose outcome meets %i, after %i tries', async (status, tries) => {
    const send = jest.fn(() => problem(status));
    const result = await client(faulty('/outcome', send)).protect({ usercode: freshName() }, () => true);
    expect(result).toMatchObject({ ok: true, reported: false });
    expect(send).toHaveBeenCalledTimes(tries);
    expect(errors).toMatchObject([{ status }]);
  });

  it('tells of a check that outlasted its reservation', async () => {
    const usercode = freshName();
    await client().admin.server('hasty').put({ attemptTimeoutSeconds: 0.01 });
    const check = () => eventually(async () => expect(await failures(usercode)).toBe(1)).then(() => true);
    expect(await client().protect({ usercode, server: 'hasty' }, check)).toMatchObject({ ok: true, reported: false });
    expect(errors).toMatchObject([{ status: 410 }]);
  });

  it('throws where the key is revoked between the two calls', async () => {
    const { id, key } = await client().admin.keys.create({ name: 'shop', role: 'client' });
    const check = async () => (await client().admin.keys.delete(id), true);
    await expect(client({ key }).protect({ usercode: freshName() }, check)).rejects.toMatchObject({ status: 401 });
  });
});

describe('the connection', () => {
  let server: Server;
  let url: string;
  const paths: string[] = [];
  beforeAll(async () => {
    server = createServer(({ url: path = '', headers }, response) => {
      paths.push(path);
      if (path === '/moved') response.writeHead(307, { location: '/elsewhere' }).end();
      if (path === '/stalls') response.writeHead(200).write('{');
      if (path !== '/echo') return;
      response.writeHead(400, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ detail: `bad ${headers.authorization}` }));
    });
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  afterAll(() => void server.close().closeAllConnections());

  it.each(['/silent', '/stalls'])('gives up on a server that is %s', async (path) => {
    await expect(client({ url }).request('GET', path, { timeoutSeconds: 0.1 })).rejects.toMatchObject({
      name: 'LockwardUnavailableError',
      message: expect.stringContaining('no reply in 0.1 s'),
    });
  });

  it('works from a browser bundle, with only the globals that a page has', async () => {
    const entryPoints = [require.resolve('../../src/client')];
    const [bundle] = buildSync({
      entryPoints,
      bundle: true,
      platform: 'browser',
      globalName: 'lockward',
      write: false,
    }).outputFiles;
    const page = {
      fetch,
      crypto,
      performance,
      setTimeout,
      clearTimeout,
      AbortController,
      Headers,
      TextEncoder,
      URL,
      URLSearchParams,
    };
    const bundled = runInNewContext(`${bundle!.text}; lockward`, page);
    const lockward = new bundled.LockwardClient({ url: service.url, key: service.adminKey, secretHashKey: HASH_KEY });
    const attempt = { usercode: freshName(), secretHash: await lockward.secretHash('right') };
    expect(await lockward.protect(attempt, () => true)).toMatchObject({ ok: true, reported: true });
  });

  it('follows no redirect', async () => {
    await expect(client({ url }).request('GET', '/moved')).rejects.toMatchObject({ status: 307 });
    expect(paths).not.toContain('/elsewhere');
  });

  it('shows the key in no error and not when inspected', async () => {
    const key = service.adminKey;
    const leaky = () => Promise.reject(Object.assign(new Error(`sent ${key}`), { headers: { key } }));
    const shown = await Promise.all([
      client({ url }).request('GET', '/echo').catch(Object),
      client({ fetch: leaky }).admin.me().catch(Object),
      (async () => client({ key: `${key}\nx` }))().catch(Object),
      (async () => client({ url: `http://me:${key}@127.0.0.1` }))().catch(Object),
    ]);
    expect(shown.map(({ name }) => name)).toEqual([
      'LockwardError',
      'LockwardUnavailableError',
      'TypeError',
      'TypeError',
    ]);
    expect(inspect([shown, client()], { depth: null, showHidden: true })).not.toContain(key);
  });

  it.each<[string, unknown]>([
    ['url', undefined],
    ['url', 'localhost:3000'],
    ['key', undefined],
    ['timeoutSeconds', 5],
    ['whenUnavailable', true],
    ['secretHashKey', 'short'],
  ])('refuses the %s %j at once', (option, value) => {
    expect(() => client({ [option]: value })).toThrow(new RegExp(`^${option} must`));
  });
});

describe('the admin API', () => {
  it("does not overwrite somebody else's change", async () => {
    const policy = client().admin.policy(freshName());
    const created = await policy.put({ rules: { user: { limit: 3 } } }, { ifMatch: null });
    await expect(policy.put({}, { ifMatch: null })).rejects.toMatchObject({ status: 412 });
    const { document, etag } = await policy.get();
    expect(created).toEqual({ document, etag, warnings: [] });
    await policy.put({ rules: { user: { limit: 4 } } }, { ifMatch: etag });
    await expect(policy.put(document, { ifMatch: etag })).rejects.toMatchObject({ status: 412 });
    await policy.delete();
    await expect(policy.get()).rejects.toMatchObject({ status: 404 });
  });

  it('keeps any name to one segment of the path, and iterates over pages', async () => {
    const { admin } = client();
    const names = ['.', '..', 'a/../b', 'c?d#e', '100%', 'zoë'];
    for (const name of names) await admin.policy(name).put({});
    const listed: string[] = [];
    for await (const { name } of admin.policies.all({ limit: 2 })) listed.push(name);
    expect(listed.sort()).toEqual(names.sort());
    expect(() => admin.policy('')).toThrow(/not empty/);
  });

  it('lists and lifts locks, and streams the audit log as CSV', async () => {
    const { admin } = client();
    const usercode = freshName('streamed');
    for (let n = 0; n < 5; n++) await client().protect({ usercode }, () => false);
    const subjects: string[] = [];
    for await (const lock of admin.locks.all({ detector: 'user' })) subjects.push(lock.subject);
    expect(subjects).toContain(usercode);
    expect(await admin.usercode(usercode).diagnosis()).toMatchObject({ failures: 5, locks: 1 });
    expect(await admin.usercode(usercode).unlock({ reason: 'Called the helpdesk' })).toEqual({ unlocked: 1 });
    expect(await admin.unlock({ detector: 'user', usercode })).toEqual({ unlocked: 0 });

    const chunks: Uint8Array[] = [];
    for await (const bytes of await admin.audit.csv({ usercode, from: new Date(0) })) chunks.push(bytes);
    expect(
      Buffer.concat(chunks)
        .toString()
        .match(/attempt\.failed/g),
    ).toHaveLength(5);
    await expect(admin.audit.csv({ from: 'yesterday' })).rejects.toMatchObject({ status: 400 });
  });

  it('manages usercodes, groups and accesscodes', async () => {
    const { admin } = client();
    const ann = admin.usercode('ann\ud800');
    await admin.policy('strict').put({ rules: { user: { limit: 2 } } });
    await admin.group('staff').put({ policy: 'strict' });
    await admin.organization('acme').put({ policy: null });
    const { etag } = await ann.put({ groups: ['staff'] });
    await ann.patch({ organization: 'acme', attributes: { ACSAVELOGONVIOL: true } }, { ifMatch: etag });
    expect((await ann.policy({ server: 'mail' })).rules.user!.limit).toMatchObject({ value: 2, source: 'user' });
    expect((await admin.usercodes.page({ group: 'staff' })).items).toMatchObject([{ organization: 'acme' }]);
    expect((await admin.groups.page()).items).toEqual([{ name: 'staff', policy: 'strict' }]);
    expect((await admin.organizations.page()).items).toEqual([{ name: 'acme', policy: null }]);

    await client().protect({ usercode: 'ann\ud800', address: '192.0.2.1' }, () => true);
    expect((await ann.familiar()).items).toMatchObject([{ address: '192.0.2.1' }]);
    await ann.forgetFamiliar();
    expect((await ann.familiar()).items).toEqual([]);

    await ann.patchAccesscode('a/b', { ACLOGONVIOLLIMIT: 7 });
    expect((await ann.accesscodes('a/b')).ACLOGONINFO).toMatchObject([{ ACLOGONVIOLLIMIT: 7 }]);
    expect([await ann.unlockAccesscode('a/b'), await ann.unlockAccesscodes()]).toEqual([
      { unlocked: 0 },
      { unlocked: 0 },
    ]);
    await ann.deleteAccesscode('a/b');
    expect((await ann.accesscodes()).ACLOGONINFO).toEqual([]);
    await ann.delete();
    expect((await ann.get({ server: 'mail' })).document.registered).toBe(false);
  });

  it('takes back the documents that it has read, and tries an import', async () => {
    const { admin } = client();
    const common = await admin.serverConfig.get();
    expect(await admin.serverConfig.put(common.document, { ifMatch: common.etag })).toMatchObject(common);
    const surge = await admin.surgeSettings.get();
    expect(await admin.surgeSettings.put(surge.document, { ifMatch: surge.etag })).toMatchObject(surge);
    const { document, etag } = await admin.configuration.get();
    expect(await admin.configuration.put(document, { dryRun: true, ifMatch: etag })).toMatchObject({
      dryRun: true,
      changes: [],
    });
    expect((await admin.configuration.get({ without: ['usercodes', 'accesscodes'] })).document).not.toHaveProperty(
      'usercodes',
    );
    const file = new TextEncoder().encode('USER = IMPORTED LOGONVIOLLIMIT = 3;');
    expect((await admin.import('makeuser', file, { dryRun: true })).changes).toMatchObject([{ name: 'imported' }]);
  });

  it('reads reports, and simulates', async () => {
    const { admin } = client();
    await client().protect({ usercode: freshName() }, () => false);
    expect((await admin.overview()).totals.failures).toBeGreaterThan(0);
    expect((await admin.replay({ config: {} })).totals.replayed).toBeGreaterThan(0);
    expect((await admin.logOnlyReport()).rules).toEqual([]);
    expect((await admin.surge()).settings).toEqual((await admin.surgeSettings.get()).document);
    expect((await admin.presets.page()).items).toContainEqual(expect.objectContaining({ name: 'mit-kerberos' }));
    expect((await admin.preset('mit-kerberos')).rules.user!.afterLock).toBe('keep');
    expect((await admin.simulate({ steps: [{ at: 0, usercode: 'ann', outcome: 'failure' }] })).steps).toMatchObject([
      { remaining: 4 },
    ]);
    expect(await admin.rotateSigningKeys()).toEqual({ rotated: true, dropOld: false });
  });

  it('manages the built-in accounts', async () => {
    const { admin } = client();
    const { email } = await admin.accounts.create({ email: 'ann@example.com' });
    expect(await admin.accounts.import([{ email }, { email: 'bob@example.com' }])).toEqual({
      imported: 1,
      skipped: [email],
    });
    const device = await admin.accounts.createDevice();
    expect((await admin.accounts.renewDevicePassword(device.email)).password).not.toBe(device.password);

    const ann = admin.account(email);
    const { id } = await ann.createAppPassword({ name: 'mail' });
    expect((await ann.appPasswords().page()).items).toMatchObject([{ id }]);
    await ann.deleteAppPassword(id);
    await ann.removeSecondFactors();
    expect((await ann.sessions().page()).items).toEqual([]);
    expect(await ann.endSessions()).toMatchObject({ ended: 0 });
    expect(await ann.helpdeskQuestions()).toEqual({ questions: [] });
    await ann.patch({ enabled: false }, { ifMatch: (await ann.get()).etag });
    expect((await admin.accounts.page({ enabled: false })).items).toMatchObject([{ email }]);
    await ann.delete();

    await admin.group('admins').put({ policy: null });
    await admin.minimumCredential('admins').put({ minimumCredential: 'totp-and-password' });
    expect((await admin.minimumCredentials.page()).items).toMatchObject([{ group: 'admins' }]);
  });

  it('manages webhooks', async () => {
    const receiver = createServer((_, response) => response.end());
    await new Promise<void>((resolve) => receiver.listen(0, '127.0.0.1', resolve));
    const { webhooks } = client().admin;
    try {
      const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;
      const { id, secret } = await webhooks.create({ url, types: ['lock.started'] });
      expect((await webhooks.rotateSecret(id)).secret).not.toBe(secret);
      expect(await webhooks.test(id)).toEqual({ queued: 1 });
      const delivered = async () => (await webhooks.deliveries(id).page({ state: 'delivered' })).items;
      await eventually(async () => expect(await delivered()).toHaveLength(1));
      expect(await webhooks.resend(id)).toEqual({ queued: 0 });
      expect(await webhooks.resend(id, (await delivered())[0]!.id)).toEqual({ queued: 1 });
      const { etag: ifMatch } = await webhooks.get(id);
      expect(await webhooks.patch(id, { enabled: false }, { ifMatch })).toEqual(await webhooks.get(id));
      await expect(webhooks.patch(id, { enabled: true }, { ifMatch })).rejects.toMatchObject({ status: 412 });
      await webhooks.delete(id);
      expect((await webhooks.page()).items).toEqual([]);
    } finally {
      receiver.close().closeAllConnections();
    }
  });
});
