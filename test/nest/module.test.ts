import { Logger, Module } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { LockwardModule, type LockwardModuleOptions } from '../../src/nest';
import { createTestDatabase, testEnvironment } from '../../src/testing/test-database';
import { sql } from '../support/http';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';
import { checked, hold, startHost, type Host } from './host';

const service = useService();
const secretHashKey = 'a key that only the application has';
const remote = () => ({ url: service.url, key: service.adminKey, secretHashKey });
const inProcess = (databaseUrl = service.databaseUrl) => {
  const { LOCKWARD_SECRET } = testEnvironment(databaseUrl);
  return { databaseUrl, secretHashKey, env: { LOCKWARD_SECRET, LOCKWARD_DATABASE_TIMEOUT_SECONDS: '30' } };
};
const checksOf = (username: string) => checked.filter((name) => name === username).length;
const deviceCookie = ({ headers }) => /lockward_device=[^;]+/.exec(headers['set-cookie'])![0];

describe.each([
  ['Express', 'remote', remote],
  ['Fastify', 'remote', remote],
  ['Express', 'in process', () => inProcess()],
  ['Fastify', 'in process', () => inProcess()],
])('@ProtectLogin on %s, %s', (framework, _, options) => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost(framework, [LockwardModule.forRootAsync({ useFactory: async () => options() })]);
  });
  afterAll(() => host?.app.close());

  it.each([
    '/plain',
    '/passport',
    '/passport-first',
    '/global',
    '/passport-form',
    '/own-error',
    '/bad-request',
    '/field-errors',
    '/observed-messages',
    '/envelope',
    '/callback',
    '/settles',
  ])('%s clears on success, cancels on a fault, and checks five of twelve guesses', async (path) => {
    const name = freshName();
    await host.login(path, name, 'wrong');
    await eventually(async () => expect(await host.failures(name)).toBe(1));
    expect((await host.login(path, name, 'right')).status).toBeLessThan(400);
    await eventually(async () => expect(await host.failures(name)).toBe(0));
    expect((await host.login(path, name, 'outage')).status).toBe(500);

    const replies = await Promise.all(Array.from({ length: 12 }, (_, n) => host.login(path, name, `guess ${n}`)));
    expect(replies.filter(({ status }) => status === 423)).toHaveLength(7);
    const { status, headers, body } = await host.login(path, name, 'right');
    expect([status, Number(headers['retry-after'])]).toEqual([423, body.retryAfterSeconds]);
    expect(body.retryAfterSeconds).toBeGreaterThan(0);
    expect(checksOf(name)).toBe(2 + 5);
  });

  it("does not count what the host's pipe rejects", async () => {
    const name = freshName();
    for (let n = 0; n < 6; n++) expect((await host.login('/plain', name, 7)).status).toBe(400);
    expect(await host.failures(name)).toBe(0);
  });

  it('checks no password without one plain usercode in the body', async () => {
    const before = checked.length;
    for (const name of [undefined, null, '', ' \u200b', 7, true, ['ann'], { $ne: '' }, 'decoy', 'x'.repeat(20_000)]) {
      const query = String(name).length > 100 ? '' : '?username=ann';
      expect((await host.login(`/passport${query}`, name, 'right')).status).toBe(400);
    }
    expect((await host.post('/passport?username=ann&password=right')).status).toBe(400);
    expect((await host.login('/passport', 'ann', 'right', { 'x-forwarded-for': 'no address' })).status).toBe(400);
    expect(checked).toHaveLength(before);
  });

  it('forgives a repeated password, but not guesses in the query string', async () => {
    const [stale, guessed] = [freshName(), freshName()];
    for (let n = 0; n < 7; n++) expect((await host.login('/passport', stale, 'old')).status).toBe(401);
    for (let n = 0; n < 7; n++) await host.login(`/passport?password=guess${n}`, guessed, '');
    expect(checksOf(guessed)).toBe(5);
  });

  it('takes no redirect for a success, and reads a nested field', async () => {
    const [name, email] = [freshName(), freshName()];
    await host.login('/redirects', name, 'any');
    expect(await host.failures(name)).toBe(1);
    await host.post('/nested', { user: { email } });
    const { items } = await host.lockward.locks({ state: 'failing', q: email });
    expect(items).toMatchObject([{ authenticator: 'totp', lastAddress: '127.0.0.1' }]);
  });

  it('counts a guess whose sender has left', async () => {
    const name = freshName();
    let release!: () => void;
    hold.until = new Promise((resolve) => (release = resolve));
    const leave = new AbortController();
    const gone = new Promise((resolve) =>
      host.app.getHttpServer().once('request', (_, reply) => reply.on('close', resolve)),
    );
    const body = JSON.stringify({ username: name, password: 'held' });
    const headers = { 'content-type': 'application/json' };
    fetch(`${host.url}/passport`, { method: 'POST', headers, body, signal: leave.signal }).catch(() => undefined);
    await eventually(() => expect(checksOf(name)).toBe(1));
    leave.abort();
    await gone;
    const report = jest.spyOn(host.lockward, 'report');
    release();
    await eventually(() => expect(report).toHaveBeenCalledWith(expect.any(String), 'failure'));
    report.mockRestore();
  });

  it.each(['/hidden', '/hidden-passport', '/hidden-own'])('%s answers a lock as a wrong password', async (path) => {
    const name = freshName();
    const wrong = await host.lock(path, name);
    const locked = await host.login(path, name, 'right');
    expect(checksOf(name)).toBe(5);
    const bytes = ({ status, headers, body }) => JSON.stringify([status, { ...headers, date: '' }, body]);
    expect(bytes(locked)).toBe(bytes(wrong));
  });

  it('lets two owners who share a browser in while a guesser is locked out', async () => {
    const [ann, bob] = [freshName(), freshName()];
    const first = await host.login('/passport', ann, 'right', { cookie: 'lockward_device=%zz~~:; other=1' });
    expect(first.headers['set-cookie']).toMatch(/; Max-Age=7776000; Path=\/; HttpOnly; SameSite=lax$/);
    const second = await host.login('/settles', bob, 'right', {
      cookie: deviceCookie(first),
      'x-forwarded-proto': 'https',
    });
    expect(second.headers['set-cookie']).toMatch(/; Secure$/);
    for (const name of [ann, bob]) {
      await host.lock('/plain', name);
      expect((await host.login('/plain', name, 'right')).status).toBe(423);
      const cookie = `a=b; ${deviceCookie(second)}`;
      expect((await host.login('/plain', name.toUpperCase(), 'right', { cookie })).status).toBe(201);
    }
  });

  it("keeps the handler's cookie, and the tokens of eight usercodes", async () => {
    let cookie = '';
    for (let n = 0; n < 10; n++) {
      const body = JSON.stringify({ username: freshName(), password: 'right' });
      const headers = { 'content-type': 'application/json', cookie };
      const cookies = (await fetch(`${host.url}/plain`, { method: 'POST', headers, body })).headers.getSetCookie();
      expect(cookies[0]).toBe('session=1');
      cookie = cookies[1]!.split(';')[0]!;
    }
    expect(cookie.split('~')).toHaveLength(8);
  });

  it('sets policy, answers a delay with 429, and unlocks', async () => {
    const name = freshName();
    await expect(host.lockward.putServerConfig({ enforc: false } as never)).rejects.toMatchObject({
      name: 'LockwardError',
      status: 400,
      detail: 'enforc is not a known field',
    });
    expect(await host.lockward.putServerConfig({ rules: { user: { delaySeconds: [600] } } })).toEqual({ warnings: [] });
    try {
      expect((await host.lockward.serverConfig()).rules).toEqual({ user: { delaySeconds: [600] } });
      await host.login('/plain', name, 'wrong');
      expect(await host.login('/plain', name, 'right')).toMatchObject({
        status: 429,
        headers: { 'retry-after': expect.any(String) },
      });
      await host.lockward.unlock({ detector: 'user', usercode: name });
      expect((await host.login('/plain', name, 'right')).status).toBe(201);
    } finally {
      await host.lockward.putServerConfig({});
    }
  });

  it('leaves other routes to the host, and serves none of its own', async () => {
    expect((await host.get('/open')).body).toEqual({ open: true });
    expect((await host.get('/open', undefined, { headers: { 'x-banned': '1' } })).body.statusCode).toBe(403);
    expect((await host.get('/health/live')).body.statusCode).toBe(404);
  });
});

describe.each(['Express', 'Fastify'])('a host on %s', (framework) => {
  const withHost = async (options: LockwardModuleOptions, use: (host: Host) => Promise<void>) => {
    const host = await startHost(framework, [LockwardModule.forRoot(options)], { trustProxy: false });
    await use(host).finally(() => host.app.close());
  };
  const away = () => ({ ...remote(), fetch: () => Promise.reject(new TypeError('fetch failed')) });

  it('ignores X-Forwarded-For unless it trusts a proxy', () =>
    withHost(remote(), async (host) => {
      const q = freshName();
      await host.login('/plain', q, 'wrong', { 'x-forwarded-for': freshAddress() });
      expect((await host.lockward.locks({ state: 'failing', q })).items).toMatchObject([{ lastAddress: '127.0.0.1' }]);
    }));

  it.each<[string, () => LockwardModuleOptions, number]>([
    ['the service is away', away, 503],
    ['it is told to allow meanwhile', () => ({ ...away(), whenUnavailable: 'allow' }), 201],
    ['its key is wrong', () => ({ ...remote(), key: 'wrong', whenUnavailable: 'allow' }), 500],
  ])('answers a right password when %s', (_, options, status) =>
    withHost(options(), async (host) => expect((await host.login('/hidden', 'ann', 'right')).status).toBe(status)),
  );
});

describe('the engine in a host', () => {
  @Entity()
  class ApiKey {
    @PrimaryGeneratedColumn() id!: number;
    @Column('text') label!: string;
  }

  const connections = async (url: string) =>
    (
      await sql(
        url,
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'lockward'`,
      )
    ).length;

  it("leaves the host's TypeORM, emitter and logger alone, and closes with it", async () => {
    const database = await createTestDatabase();
    const logger = { log: jest.fn(), warn: jest.fn(), error: jest.fn() };
    const imports = [
      TypeOrmModule.forRoot({ type: 'postgres', url: database.url, autoLoadEntities: true, synchronize: true }),
      TypeOrmModule.forFeature([ApiKey]),
      EventEmitterModule.forRoot(),
      LockwardModule.forRoot(inProcess(database.url)),
    ];
    const host = await startHost('Express', imports, { logger });
    try {
      const [hostHeard, engineHeard] = [jest.fn(), jest.fn()];
      host.app.get(EventEmitter2).onAny(hostHeard);
      host.lockward.get(EventEmitter2).on('lock.started', engineHeard);
      await host.lock('/plain', 'ann');
      await eventually(() => expect(engineHeard).toHaveBeenCalledTimes(1));
      expect(hostHeard).not.toHaveBeenCalled();

      const source = host.app.get(DataSource);
      expect(source.entityMetadatas.map(({ target }) => target)).toEqual([ApiKey]);
      expect(await source.manager.save(ApiKey, { label: 'own' })).toMatchObject({ id: 1 });
      expect(await source.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`)).toEqual([
        { tablename: 'api_key' },
      ]);
      new Logger('Host').log('still mine');
      expect(logger.log).toHaveBeenLastCalledWith('still mine', 'Host');
      await host.login('/passport', 'bob', 'wrong');
    } finally {
      await host.app.close();
    }
    await eventually(async () => expect(await connections(database.url)).toBe(0));
    expect(logger.error).not.toHaveBeenCalled();

    const wrongSecret = { databaseUrl: database.url, env: { LOCKWARD_SECRET: 'another secret, long enough too' } };
    await expect(startHost('Express', [LockwardModule.forRoot(wrongSecret)])).rejects.toThrow(/LOCKWARD_SECRET/);
    await eventually(async () => expect(await connections(database.url)).toBe(0));
    await database.remove();
  });

  it('shares counters with a service on the same database', async () => {
    const env = { ...inProcess().env, PORT: '/run/host.sock', LOCKWARD_ACCOUNTS: 'on' };
    const host = await startHost('Fastify', [LockwardModule.forRoot({ ...inProcess(), env })]);
    const usercode = freshName();
    await loginsOn(service).fail({ usercode }, 5);
    const locked = await host.lockward.protect({ usercode }, () => true);
    await service.post('/v1/admin/unlocks', { detector: 'user', usercode });
    const unlocked = await host.lockward.protect({ usercode }, () => true);
    await host.app.close();
    expect([locked.outcome, unlocked.outcome]).toEqual(['refused', 'success']);
  });
});

describe('a mistake in the set-up stops the start', () => {
  @Module({})
  class Nothing {}

  it.each<[() => any, RegExp]>([
    [() => ({ module: Nothing }), /LockwardService/],
    [() => LockwardModule.forRoot({ url: undefined, key: undefined } as never), /either url and key, or databaseUrl/],
    [() => LockwardModule.forRoot({ ...remote(), ...inProcess() } as never), /either url and key, or databaseUrl/],
    [() => LockwardModule.forRoot({ ...remote(), deviceCookie: { name: 'a b' } }), /deviceCookie.name/],
  ])('names the cause (%#)', (module, message) => expect(startHost('Express', [module()])).rejects.toThrow(message));
});
