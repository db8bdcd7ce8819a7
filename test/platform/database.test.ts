import { Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { getRepositoryToken } from '@nestjs/typeorm';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { startLockward } from '../../src';
import { ApiKeys, Chores, DATA_SOURCE, Database, EventBus, isUnavailable, Keyring } from '../../src/platform';
import { Migrations, PlatformModule, readConfig, Revision, StartError, SYSTEM } from '../../src/platform';
import { createTestDatabase, testEnvironment } from '../../src/testing/test-database';
import { clientOf, sql } from '../support/http';
import { eventually, useService } from '../support/service';
import { Listeners, Note, Noted, ProbeModule } from './probe.module';

const statement = (text) => ({ name: text, text });
const cleanUps: (() => unknown)[] = [];

afterEach(async () => {
  jest.restoreAllMocks();
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function emptyDatabase() {
  const database = await createTestDatabase();
  cleanUps.push(database.remove);
  return database.url;
}

/** The platform alone, without HTTP, as a host application runs it. */
async function platformOn(url, env = {}, modules: any[] = []) {
  const config = readConfig({ ...testEnvironment(url), ...env });
  const root = { module: class Root {}, imports: [PlatformModule.forRoot(config), ...modules] };
  const context = await NestFactory.createApplicationContext(root, { logger: false, abortOnError: false });
  let closing;
  const close = () => (closing ??= context.close());
  cleanUps.push(close);
  const roleOf = async (key) => (await context.get(ApiKeys).identify(`Bearer ${key}`))?.role;
  return { get: (token) => context.get(token), close, roleOf, keyring: context.get(Keyring) };
}

describe('transactions', () => {
  const service = useService({ modules: [ProbeModule] });
  const transaction = (work) => service.app.get(Database).transaction(work);
  const notes = () => service.app.get(getRepositoryToken(Note, DATA_SOURCE));

  test('a repository save commits with its transaction, and is rolled back with it', async () => {
    await transaction(({ manager }) => manager.getRepository(Note).save({ name: 'kept' }));
    const failing = transaction(async ({ manager }) => {
      await manager.getRepository(Note).save({ name: 'lost' });
      await manager.transaction((inner) => inner.save(Note, { name: 'nested' }));
      throw new Error('changed my mind');
    });
    await expect(failing).rejects.toThrow('changed my mind');
    expect(await notes().find()).toEqual([{ name: 'kept', text: null }]);
  });

  test('a swallowed error is not taken for a commit', async () => {
    const committed = jest.fn();
    const failing = transaction(async (open) => {
      open.afterCommit(committed);
      await open.query(statement('SELECT 1 / 0')).catch(() => undefined);
    });
    await expect(failing).rejects.toThrow('rolled back');
    expect(committed).not.toHaveBeenCalled();
  });

  test('an event is stored with its transaction, and announced only after a commit', async () => {
    const publish = (open, name) =>
      service.app.get(EventBus).publish(open, [new Noted({ actor: SYSTEM, details: { name } })]);
    const failing = transaction(async (open) => {
      await publish(open, 'undone');
      throw new Error('no');
    });
    await expect(failing).rejects.toThrow('no');
    await transaction((open) => publish(open, 'done'));
    const heard = () => service.app.get(Listeners).heard.filter((event) => event instanceof Noted);
    await eventually(() => expect(heard().map(({ details }) => details)).toEqual([{ name: 'done' }]));
    expect([await notes().countBy({ name: 'done' }), await notes().countBy({ name: 'undone' })]).toEqual([1, 0]);
  });

  test('a cache never takes in a change that is rolled back', async () => {
    const revision = service.app.get(Revision);
    const cached = revision.cache(0, ({ manager }) => manager.countBy(Note, { name: 'cached' }));
    const failing = transaction(async (open) => {
      await revision.bump(open);
      await open.manager.insert(Note, { name: 'cached' });
      await revision.bump(open);
      await revision.refresh(open);
      throw new Error('no');
    });
    await expect(failing).rejects.toThrow('no');
    expect(cached.value).toBe(0);
  });

  test.each([
    ['SELECT pg_terminate_backend(pg_backend_pid())', true],
    ['SET LOCAL transaction_read_only = on; DELETE FROM lockward.notes', true],
    ['SET LOCAL statement_timeout = 1; SELECT pg_sleep(30)', true],
    ['SELECT 1 / 0', false],
    ['SELECT FROM nowhere', false],
  ])('whether "%s" means that the database is unavailable: %s', async (text, expected) => {
    const error = await transaction(({ manager }) => manager.query(text)).catch((thrown) => thrown);
    expect([error.name, isUnavailable(error), isUnavailable(new AggregateError([error]))]).toEqual([
      'QueryFailedError',
      expected,
      expected,
    ]);
  });
});

describe('starting', () => {
  test('ten instances start together on an empty database, with one keyring and one generated key', async () => {
    const url = await emptyDatabase();
    const env = { LOCKWARD_ADMIN_KEY: undefined };
    const instances = await Promise.all(Array.from({ length: 10 }, () => platformOn(url, env, [ProbeModule])));
    const keys = await Promise.all(instances.map(({ get }) => get(ApiKeys).createFirstAdminKey()));
    expect(keys.filter(Boolean)).toHaveLength(1);
    expect(new Set(instances.map(({ keyring }) => keyring.current('a').key.toString('hex'))).size).toBe(1);
    expect(await sql(url, 'SELECT name FROM lockward.migrations ORDER BY id')).toEqual([
      { name: 'Platform1797800000000' },
      { name: 'Notes1797899999999' },
    ]);
    expect(await sql(url, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
    expect(await sql(url, 'SELECT extname FROM pg_extension')).toEqual([{ extname: 'plpgsql' }]);
  });

  test('a migration that fails leaves nothing behind', async () => {
    class Broken1797899999998 {
      up = (runner) => runner.query('SELECT FROM nowhere');
      down = this.up;
    }
    @Module({})
    @Migrations(Broken1797899999998)
    class BrokenModule {}
    const url = await emptyDatabase();
    await expect(platformOn(url, {}, [BrokenModule])).rejects.toThrow(/^Cannot migrate the database: .*"nowhere"/);
    expect(await sql(url, `SELECT FROM pg_namespace WHERE nspname = 'lockward'`)).toEqual([]);
  });

  test('changing LOCKWARD_ADMIN_KEY retires the former key, and leaving it out does not', async () => {
    const url = await emptyDatabase();
    const [a, b] = ['a'.repeat(24), 'b'.repeat(24)];
    const { roleOf } = await platformOn(url, { LOCKWARD_ADMIN_KEY: a });
    const rolesAfter = async (LOCKWARD_ADMIN_KEY) => {
      await platformOn(url, { LOCKWARD_ADMIN_KEY });
      return [await roleOf(a), await roleOf(b)];
    };
    expect(await rolesAfter(undefined)).toEqual(['admin', undefined]);
    expect(await rolesAfter(b)).toEqual([undefined, 'admin']);
    expect(await rolesAfter(a)).toEqual(['admin', undefined]);
  });

  test('neither the last admin key nor the one in the variable can be revoked', async () => {
    const url = await emptyDatabase();
    const keys = (await platformOn(url)).get(ApiKeys);
    const [{ id }] = await sql(url, 'SELECT id FROM lockward.api_keys');
    await expect(keys.revoke(id, SYSTEM)).rejects.toThrow('the last admin key');
    const second = await keys.create('second', 'admin', SYSTEM);
    await expect(keys.revoke(id, SYSTEM)).rejects.toThrow('change the variable');

    const without = (await platformOn(url, { LOCKWARD_ADMIN_KEY: undefined })).get(ApiKeys);
    const results = await Promise.allSettled([without.revoke(id, SYSTEM), without.revoke(second.id, SYSTEM)]);
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  });
});

describe('the keyring', () => {
  test('instances open what another sealed, and refuse what was altered', async () => {
    const url = await emptyDatabase();
    const [one, two] = [(await platformOn(url)).keyring, (await platformOn(url)).keyring];
    const sealed = one.seal('geheim 😀');
    expect(two.open(sealed)).toBe('geheim 😀');
    expect(one.seal('geheim 😀')).not.toBe(sealed);
    for (const altered of [sealed.slice(0, -2), `9${sealed}`, '']) expect(() => two.open(altered)).toThrow('altered');
    expect(one.current('a').key).not.toEqual(one.current('b').key);
  });

  test('a rotation keeps or drops the old keys of one purpose', async () => {
    const url = await emptyDatabase();
    const [one, two] = [await platformOn(url), await platformOn(url)];
    const rotate = async (options?) => {
      await one.get(Database).transaction((open) => one.keyring.rotate(open, 'tokens', options));
      await two.get(Revision).catchUp();
      return two.keyring.current('tokens');
    };
    const found = (...keys) => keys.map(({ id }) => two.keyring.find('tokens', id));
    const [first, untouched] = [two.keyring.current('tokens'), two.keyring.current('other')];
    const second = await rotate();
    expect(second.key).not.toEqual(first.key);
    expect(found(first, second)).toEqual([first, second]);
    const [third, fourth] = [await rotate({ dropOld: true }), await rotate()];
    expect(found(first, second, third, fourth)).toEqual([undefined, undefined, third, fourth]);
    expect(two.keyring.current('other')).toEqual(untouched);
  });

  test('keys are wrapped at the first start with a secret, which is needed from then on and can be changed', async () => {
    const url = await emptyDatabase();
    const [secret, next] = ['s'.repeat(24), 'n'.repeat(24)];
    const warn = jest.spyOn(Logger.prototype, 'warn');
    const bare = await platformOn(url, { LOCKWARD_SECRET: undefined });
    const sealed = bare.keyring.seal('kept');
    const stored = async () => (await sql(url, 'SELECT material FROM lockward.keyring'))[0].material;
    const clear = await stored();

    expect((await platformOn(url, { LOCKWARD_SECRET: secret })).keyring.open(sealed)).toBe('kept');
    expect((await stored()).includes(clear)).toBe(false);
    expect(warn.mock.calls.filter(([line]) => line.includes('LOCKWARD_SECRET is not set'))).toHaveLength(1);
    await bare.get(Revision).catchUp();
    expect(bare.keyring.open(sealed)).toBe('kept');

    const start = (LOCKWARD_SECRET) => startLockward({ env: { ...testEnvironment(url), LOCKWARD_SECRET } });
    await expect(start(undefined)).rejects.toThrow(/^LOCKWARD_SECRET is not set/);
    await expect(start(next)).rejects.toThrow(StartError);

    await platformOn(url, { LOCKWARD_SECRET: next, LOCKWARD_PREVIOUS_SECRET: secret });
    expect((await platformOn(url, { LOCKWARD_SECRET: next })).keyring.open(sealed)).toBe('kept');
    await expect(start(secret)).rejects.toThrow(/^LOCKWARD_SECRET is not the one/);
  });
});

describe('chores', () => {
  test('a chore repeats while it has work, and never overlaps itself', async () => {
    const chores = new Chores();
    let left = 3;
    const step = jest.fn(async () => --left > 0);
    await Promise.all([chores.run('sweep', step), chores.run('sweep', step)]);
    expect(step).toHaveBeenCalledTimes(3);
  });

  test('a failure is logged once, and again only after a recovery', async () => {
    const error = jest.spyOn(Logger.prototype, 'error').mockReturnValue();
    jest.spyOn(Logger.prototype, 'log').mockReturnValue();
    const chores = new Chores();
    const counts: number[] = [];
    for (const fails of [true, true, false, true]) {
      await chores.run('sweep', () => (fails ? Promise.reject(new Error('no')) : Promise.resolve(false)));
      counts.push(error.mock.calls.length);
    }
    expect(counts).toEqual([1, 1, 1, 2]);
  });

  test('a stop waits for the step under way, and starts no other', async () => {
    const platform = await platformOn(await emptyDatabase());
    const [chores, database] = [platform.get(Chores), platform.get(Database)];
    let finished = 0;
    const step = async () => {
      await database.query(statement('SELECT pg_sleep(0.2)'));
      await database.query(statement('SELECT 1'));
      return ++finished > 0;
    };
    void chores.run('endless', step);
    await platform.close();
    await chores.run('late', step);
    expect(finished).toBe(1);
  });
});

test('while the database hangs or is away the answer is 503, and the service recovers by itself', async () => {
  const url = new URL(await emptyDatabase());
  const { hostname, port } = url;
  const sockets = new Set<Socket>();
  let state = 'up';
  const proxy = createServer((near) => {
    const far = connect(Number(port), hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.add(from);
      from.on('data', (bytes) => (state === 'up' ? to.write(bytes) : state === 'away' && from.destroy()));
      from.on('error', () => undefined).on('close', () => to.destroy());
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => proxy.close());
  url.host = `127.0.0.1:${(proxy.address() as AddressInfo).port}`;
  const env = { ...testEnvironment(url.href), LOCKWARD_DATABASE_TIMEOUT_SECONDS: '1' };
  const lockward = await eventually(() => startLockward({ env }));
  cleanUps.push(lockward.stop);
  const client = clientOf(() => ({ url: lockward.url, adminKey: env.LOCKWARD_ADMIN_KEY }));

  for (const outage of ['hanging', 'away']) {
    state = outage;
    const replies = await Promise.all(
      ['/v1/admin/me', '/health/ready', '/health/live'].map((path) => client.get(path)),
    );
    expect(replies.map(({ status }) => status)).toEqual([503, 503, 200]);
    expect(replies[0]!.headers['retry-after']).toBe('1');
    for (const socket of sockets) socket.destroy();
    state = 'up';
    await eventually(async () => (await client.get('/v1/admin/me')).status === 200);
  }
});
