import { once } from 'node:events';
import * as fs from 'node:fs';
import { request } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isReachable, POSTGRES_USER } from '../../src/platform/embedded/binaries';
import { EmbeddedPostgres } from '../../src/platform/embedded/embedded-postgres';
import { build } from '../support/build';
import { eventually } from '../support/eventually';
import { sql } from '../support/http';
import { runLockward, type ServiceProcess, startProcess } from '../support/process';

const scratch = fs.mkdtempSync(join(tmpdir(), 'lockward-process-'));
const inScratch = (name) => ({ LOCKWARD_DATA_DIR: join(scratch, name) });

afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

function expectRefusal(exit, line) {
  expect(exit).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(/^Lockward cannot start\. .*\n$/) });
  expect(exit.stderr).toMatch(line);
}

async function takePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { port: String((server.address() as AddressInfo).port), free: () => once(server.close(), 'close') };
}

test('a bad variable stops the start with one line', async () => {
  expectRefusal(await runLockward({ args: ['serve'], env: { PORT: 'http' } }), /PORT must be a whole number/);
});

test('an unreachable database stops the start with one line that hides the password', async () => {
  const { port, free } = await takePort();
  await free();
  const exit = await runLockward({ env: { DATABASE_URL: `postgres://ann:hunter2@127.0.0.1:${port}/db` } });
  expectRefusal(exit, new RegExp(`127.0.0.1:${port}/db .*ECONNREFUSED`));
  expect(exit.stderr).not.toContain('hunter2');
});

test('data of another major version is refused, and so is a file in place of the folder', async () => {
  const { LOCKWARD_DATA_DIR: folder } = inScratch('old');
  fs.mkdirSync(join(folder, 'postgres'), { recursive: true });
  fs.writeFileSync(join(folder, 'postgres', 'PG_VERSION'), '15\n');
  await expect(EmbeddedPostgres.start(folder)).rejects.toThrow(/holds data of PostgreSQL 15/);
  await expect(EmbeddedPostgres.start(join(folder, 'postgres', 'PG_VERSION'))).rejects.toThrow(/LOCKWARD_DATA_DIR/);
});

// These tests tell one story, in order. The folder lies under a closed parent, as one in root's home would.
describe('on the embedded database', () => {
  const env = inScratch('a folder with spaces');
  const file = (...names) => join(env.LOCKWARD_DATA_DIR, ...names);
  const postmaster = () => Number.parseInt(fs.readFileSync(file('postgres', 'postmaster.pid'), 'utf8'));
  const works = async (key) => (await service.get('/v1/admin/me', undefined, { key })).status === 200;
  let service: ServiceProcess;
  let adminKey;
  let madeKey;

  afterAll(() => service?.stop());

  test('a port in use stops the start with one line, and stops the database again', async () => {
    const { port, free } = await takePort();
    const exit = await runLockward({ env: { ...env, PORT: port } }).finally(free);
    expectRefusal(exit, new RegExp(`Port ${port} .* in use`));
    expect(fs.existsSync(file('postgres', 'postmaster.pid'))).toBe(false);
  });

  test('the first start that succeeds prints the address, the admin key and a command', async () => {
    service = await startProcess({ env });
    adminKey = service.adminKey;
    expect(service.output.stdout).toContain(`curl ${service.url}/v1/attempts -H 'Authorization: Bearer ${adminKey}'`);
    expect(await works(adminKey)).toBe(true);
  });

  test('only the owner can read the secrets, and the URL that other programs use', async () => {
    for (const name of ['secret', 'database-password', 'database-url']) {
      expect(fs.statSync(file(name)).mode & 0o777).toBe(0o600);
    }
    const url = (await EmbeddedPostgres.runningUrl(env.LOCKWARD_DATA_DIR))!;
    expect(await sql(url, 'SELECT wrapped FROM lockward.keyring')).toEqual([{ wrapped: true }]);
    await expect(sql(url.replace(/:[^:]+@/, ':wrong@'), 'SELECT 1')).rejects.toThrow('password authentication failed');
  });

  test('a second service is kept out of the folder', async () => {
    expectRefusal(await runLockward({ env }), /in use by another Lockward/);
    expect(await works(adminKey)).toBe(true);
  });

  test('SIGTERM finishes a request in flight, stops the database and exits with 0', async () => {
    const headers = { authorization: `Bearer ${adminKey}`, 'content-type': 'application/json', expect: '100-continue' };
    const call = request(`${service.url}/v1/admin/keys`, { method: 'POST', headers });
    await once(call, 'continue');
    const exited = service.stop();
    await eventually(() => expect(service.get('/health/live')).rejects.toThrow());
    const [response] = await once(call.end('{"name": "late", "role": "client"}'), 'response');
    madeKey = JSON.parse((await response.toArray()).join('')).key;

    expect(response.statusCode).toBe(201);
    expect(await exited).toMatchObject({ code: 0, stderr: '' });
    expect(service.output.stdout).not.toContain('"level"');
    expect(fs.existsSync(file('postgres', 'postmaster.pid'))).toBe(false);
    expect(await EmbeddedPostgres.runningUrl(env.LOCKWARD_DATA_DIR)).toBeUndefined();
  });

  test('a restart keeps the data and shows no key', async () => {
    service = await startProcess({ env });
    expect(service.output.stdout).not.toContain('lw_');
    expect([await works(adminKey), await works(madeKey)]).toEqual([true, true]);
  });

  test('a database that dies is started again', async () => {
    const former = postmaster();
    process.kill(former, 'SIGKILL');
    await eventually(async () => postmaster() !== former && (await works(madeKey)));
    expect(service.output.stdout).toContain('will be started again');
  });

  test('after kill -9 the next start finds the data', async () => {
    const { key } = (await service.post('/v1/admin/keys', { name: 'last', role: 'client' }, { key: adminKey })).body;
    await service.kill();
    service = await startProcess({ env });
    expect(await works(key)).toBe(true);
  });

  test('after kill -9 the database stops by itself', async () => {
    await service.kill();
    await eventually(() => !fs.existsSync(file('postgres', 'postmaster.pid')));
    expect(await EmbeddedPostgres.runningUrl(env.LOCKWARD_DATA_DIR)).toBeUndefined();
  });
});

test("the default folder is the user's own, and SIGINT stops cleanly", async () => {
  const home = fs.mkdtempSync(join(tmpdir(), 'lockward-home-'));
  // Root turns into another user where that one can read this checkout, and else can only name a folder.
  const user = [build(), join(__dirname, '../../node_modules'), join(process.execPath, '..')].every(isReachable);
  const folder = join(home, '.local/share/lockward');
  if (POSTGRES_USER && user) fs.chownSync(home, POSTGRES_USER.uid, POSTGRES_USER.gid);
  try {
    const options = user ? { ...POSTGRES_USER, env: { HOME: home } } : { env: { LOCKWARD_DATA_DIR: folder } };
    const service = await startProcess({ ...options, cwd: home });
    expect((await service.get('/v1/admin/me')).body).toEqual({ name: 'admin', role: 'admin' });
    expect((await service.stop('SIGINT')).code).toBe(0);
    expect(fs.statSync(join(folder, 'secret')).uid).toBe(fs.statSync(home).uid);
  } finally {
    fs.rmSync(home, { recursive: true, force: true });
  }
});
