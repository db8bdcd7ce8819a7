import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { Logins } from '../../src/dovecot/logins';
import { OpenLogins } from '../../src/dovecot/open-logins';
import { freshAddress, freshName } from '../support/logins';
import { type Proxy, startProxy } from '../support/proxy';
import { eventually, useService } from '../support/service';
import { whileLocked } from '../support/table-lock';
import { SHIPPED, useLongDeadlines, withShippedDeadlines } from './deadlines';

useLongDeadlines();

const service = useService();
let network: Proxy;
const other = useService(async () => {
  network = await startProxy(service.databaseUrl);
  return { databaseUrl: network.url };
});
afterAll(() => network?.close());
const ALLOW = '/v1/dovecot?command=allow';
const FAULT = { status: 200, body: { status: -1, msg: expect.stringContaining('cannot be checked') } };
let key: string;
let turn = 0;

beforeAll(async () => {
  key = await service.keyFor('client');
});

/** Each call goes to the other instance. */
async function call(command: string, body: object) {
  const reply = await (turn++ % 2 ? other : service).post(`/v1/dovecot?command=${command}`, body, { key });
  expect(reply.status).toBe(200);
  return reply.body;
}
const allow = async (login: object) => (await call('allow', login)).status;
const report = (login: object, success: boolean, refused = false) =>
  call('report', { ...login, success, policy_reject: refused });

/** The calls that Dovecot makes for one try. It gives whether the password was checked. */
async function attempt(login: object, right: boolean) {
  const allowed = (await allow(login)) === 0 && (!right || (await allow(login)) === 0);
  await report(login, allowed && right, !allowed);
  return allowed;
}

function newUser(fields: object = {}) {
  const base = { login: freshName(), remote: freshAddress(), protocol: 'imap', device_id: '', tls: false, ...fields };
  return {
    name: base.login,
    login: (more: object = {}) => ({ ...base, pwhash: randomUUID(), session_id: randomUUID(), ...more }),
    async failures() {
      const { items } = (await service.get('/v1/admin/locks?state=failing&detector=user&limit=1000')).body;
      return items.find(({ subject }: any) => subject === base.login)?.failures ?? 0;
    },
    open: async () =>
      (await service.sql(`SELECT FROM lockward.open_attempts WHERE state #>> '{attempt,usercode}' = $1`, [base.login]))
        .length,
  };
}

describe('logins whose calls reach different instances', () => {
  it('pass when they are good, clear the count and leave no reservation', async () => {
    const user = newUser();
    for (let index = 0; index < 7; index++) expect(await attempt(user.login(), true)).toBe(true);
    await attempt(user.login(), false);
    expect(await user.failures()).toBe(1);
    await attempt(user.login(), true);
    expect([await user.failures(), await user.open()]).toEqual([0, 0]);
  });

  it('are refused from the sixth wrong password on, without a hint and without counting, until an unlock', async () => {
    const user = newUser();
    const checked = [];
    for (let index = 0; index < 7; index++) checked.push(await attempt(user.login(), false));
    expect(checked).toEqual([true, true, true, true, true, false, false]);
    expect(await call('allow', user.login())).toEqual({ status: -1, msg: '' });
    expect(await user.failures()).toBe(5);
    await service.post('/v1/admin/unlocks', { detector: 'user', usercode: user.name });
    expect(await attempt(user.login(), true)).toBe(true);
  });

  it('pass on the last try before the lock, whose second allow needs no reservation of its own', async () => {
    const user = newUser();
    for (let index = 0; index < 4; index++) await attempt(user.login(), false);
    expect(await attempt(user.login(), true)).toBe(true);
  });

  it('get five checks when twenty guess at once', async () => {
    const user = newUser();
    const checked = await Promise.all(Array.from({ length: 20 }, () => attempt(user.login({ pwhash: '0119' }), false)));
    expect(checked.filter(Boolean)).toHaveLength(5);
  });

  it('join a reservation once, and only with the same session, login and pwhash', async () => {
    const [user, neighbour] = [newUser(), newUser()];
    const login = user.login();
    const open = [];
    for (const change of [{}, { session_id: 'other' }, { pwhash: 'other' }, { login: neighbour.name }, {}, {}]) {
      expect(await allow({ ...login, ...change })).toBe(0);
      open.push((await user.open()) + (await neighbour.open()));
    }
    expect(open).toEqual([1, 2, 3, 4, 4, 5]);
  });

  it('count every failure when a report arrives after the next allow', async () => {
    const user = newUser({ mech: 'CRAM-MD5' });
    const login = user.login();
    expect([await allow(login), await allow(login)]).toEqual([0, 0]);
    await Promise.all([report(login, false), report(login, false)]);
    expect([await user.failures(), await user.open()]).toEqual([2, 0]);
  });

  it.each([
    ['PLAIN', 1],
    ['LOGIN', 1],
    ['CRAM-MD5', 3],
    [undefined, 3],
  ])('count one pwhash, three times with the mechanism %s, as %i', async (mech, count) => {
    const user = newUser({ mech });
    for (let index = 0; index < 3; index++) await attempt(user.login({ pwhash: '08e6' }), false);
    expect(await user.failures()).toBe(count);
  });

  it('free the reservation when Dovecot reports our own refusal', async () => {
    const user = newUser();
    const login = user.login();
    await allow(login);
    await report(login, false, true);
    expect([await user.failures(), await user.open()]).toEqual([0, 0]);
  });

  it('count against the address where Dovecot has rejected the name', async () => {
    const remote = freshAddress();
    await report({ login: '', remote }, false);
    const { items } = (await service.get('/v1/admin/locks?state=failing&detector=address&limit=1000')).body;
    expect(items).toContainEqual(expect.objectContaining({ subject: remote, failures: 1 }));
  });

  it('count once when the report comes after the time-out that their server has', async () => {
    await service.put('/v1/admin/servers/hasty/config', { attemptTimeoutSeconds: 1 });
    const user = newUser({ server: 'hasty' });
    const login = user.login();
    await allow(login);
    await eventually(async () => (await user.failures()) === 1, 20_000);
    expect(await report(login, false)).toEqual({ status: 0, msg: '' });
    expect(await user.failures()).toBe(1);
  });

  it('leave no pwhash or session id in the database, and no row for long', async () => {
    const login = newUser({ mech: 'PLAIN', orig_login: 'x\0', attrs: { cos: 'own field' } }).login();
    expect(await attempt(login, false)).toBe(true);
    await allow(login);
    const [{ dump }] = await service.sql(`SELECT schema_to_xml('lockward', true, false, '')::text AS dump`);
    expect(dump).toContain(login.login);
    for (const secret of [login.pwhash, login.session_id]) expect(dump).not.toContain(secret);

    await service.sql(`UPDATE lockward.dovecot_logins SET deadline = deadline - interval '11 minutes'`);
    await allow(newUser().login());
    await service.app.get(OpenLogins).deleteOld();
    expect(await service.sql('SELECT FROM lockward.dovecot_logins')).toHaveLength(1);
  });
});

describe('a fault is a 200 that refuses', () => {
  it('for no key, a wrong one, another role, or one revoked between the two allows', async () => {
    const login = newUser().login();
    const revoked = (await service.post('/v1/admin/keys', { name: 'old', role: 'client' })).body;
    const auditor = await service.keyFor('auditor');
    expect((await other.post(ALLOW, login, { key: revoked.key })).body.status).toBe(0);
    await service.delete(`/v1/admin/keys/${revoked.id}`);
    for (const wrong of [revoked.key, null, 'wrong', auditor]) {
      expect(await other.post(ALLOW, login, { key: wrong })).toMatchObject(FAULT);
    }
  });

  it.each<[string, string, unknown, Record<string, string>?]>([
    ['broken JSON', ALLOW, '{"login":'],
    ['no body', ALLOW, undefined],
    ['null', ALLOW, 'null'],
    ['no login', ALLOW, { remote: '192.0.2.1' }],
    ['no subject', ALLOW, { login: '' }],
    ['a login that is no text', ALLOW, { login: 7 }],
    ['a bad address', ALLOW, { login: 'ann', remote: '192.0.2.1, 192.0.2.2' }],
    ['a body that is too large', ALLOW, { login: 'a'.repeat(200_000) }],
    ['another content type', ALLOW, '<login/>', { 'content-type': 'text/xml' }],
    ['no command', '/v1/dovecot', { login: 'ann' }],
    ['two commands', `${ALLOW}&command=allow`, { login: 'ann' }],
    ['a slash at the end of the URL', '/v1/dovecot/?command=allow', { login: 'ann' }],
    ['a report without success', '/v1/dovecot?command=report', { login: 'ann', success: 'true' }],
  ])('for %s', async (...[, path, body, headers]) => {
    expect(await service.post(path, body, { key, headers })).toMatchObject(FAULT);
  });

  it('well inside the two seconds that Dovecot waits', () => {
    expect(SHIPPED.answerMs).toBeLessThanOrEqual(1500);
    expect(SHIPPED.waitMs).toBeLessThan(SHIPPED.answerMs);
  });

  it('for a body that never ends', async () => {
    const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
    const sending = request(service.url + ALLOW, { method: 'POST', headers });
    sending.write('{"login":');
    const response: any = await withShippedDeadlines(() => new Promise((resolve) => sending.on('response', resolve)));
    expect({ status: response.statusCode, body: await json(response) }).toMatchObject(FAULT);
    sending.destroy();
  });

  it.each(['open_attempts', 'dovecot_logins'])(
    'while %s hangs, and the late allow counts as no failure',
    async (table) => {
      const user = newUser();
      const login = user.login();
      const allowing = jest.spyOn(service.app.get(Logins), 'allow');
      await whileLocked(service.databaseUrl, table, 'SHARE', async () => {
        expect(await withShippedDeadlines(() => service.post(ALLOW, login, { key }))).toMatchObject(FAULT);
      });
      await Promise.allSettled(allowing.mock.results.map(({ value }) => value));
      allowing.mockRestore();
      await eventually(async () => (await user.open()) === 0, 20_000);
      expect(await attempt(user.login(), false)).toBe(true);
      expect([await user.failures(), await user.open()]).toEqual([1, 0]);
    },
  );

  it('when the reservation cannot be stored, which then cancels it', async () => {
    const user = newUser();
    await service.sql('ALTER TABLE lockward.dovecot_logins ADD CONSTRAINT broken CHECK (false) NOT VALID');
    try {
      expect(await service.post(ALLOW, user.login(), { key })).toMatchObject(FAULT);
    } finally {
      await service.sql('ALTER TABLE lockward.dovecot_logins DROP CONSTRAINT broken');
    }
    await eventually(async () => (await user.open()) === 0);
    expect(await user.failures()).toBe(0);
  });

  it('while the database is away', async () => {
    const user = newUser();
    network.cut();
    try {
      expect(await other.post(ALLOW, user.login(), { key })).toMatchObject(FAULT);
    } finally {
      network.mend();
    }
    await eventually(() => attempt(user.login(), true));
  });
});
