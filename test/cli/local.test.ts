import { chmodSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from '../support/eventually';
import { clientOf } from '../support/http';
import { createTestDatabase, spawnLockward, startProcess } from '../support/process';
import { run } from './run';

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** Under root, PostgreSQL runs as another user, who must get in. */
function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lockward-cli-'));
  chmodSync(folder, 0o755);
  folders.push(folder);
  return folder;
}

describe('lockward demo', () => {
  it('serves a synthetic day and live traffic from a database of its own, which it removes', async () => {
    const TMPDIR = newFolder();
    const env = { TMPDIR, DATABASE_URL: 'not even a URL', LOCKWARD_DATA_DIR: join(TMPDIR, 'real') };
    const demo = spawnLockward({ args: ['demo', '--json'], env });
    await new Promise((resolve, reject) => {
      demo.child.stdout.once('data', resolve);
      demo.exited.then(({ stderr }) => reject(new Error(stderr)), reject);
    });
    const { url, key } = JSON.parse(demo.output.stdout);
    const admin = async (path: string) =>
      (await clientOf(() => ({ url, adminKey: key })).get(`/v1/admin/${path}`)).body;

    const detectors = (await admin('locks')).items.map(({ detector }: { detector: string }) => detector);
    expect(new Set(detectors)).toEqual(new Set(['user', 'accesscode', 'address', 'tokenDestination']));
    const causes = [];
    for (const name of ['front-desk', 'payroll', 'svc-backup', 'admin', 'director']) {
      causes.push((await admin(`usercodes/${name}/diagnosis`)).cause);
    }
    expect(causes).toEqual([
      'stale-password',
      'password-changed',
      'automated-client',
      'guessing-one-address',
      'guessing-many-addresses',
    ]);
    const { totals } = await admin('overview');
    expect(totals.successes).toBeGreaterThan(3000);
    await eventually(async () => (await admin('overview')).totals.attempts > totals.attempts);

    expect(await demo.stop('SIGINT')).toMatchObject({ code: 0 });
    expect(readdirSync(TMPDIR)).toEqual([]);
  });
});

describe('lockward keys recover', () => {
  it('works on the embedded database, running or stopped', async () => {
    const env = { LOCKWARD_DATA_DIR: join(newFolder(), 'data') };
    const recover = async (name: string) => (await run(['keys', 'recover', '--name', name], { env })).stdout.trim();
    const first = await startProcess({ env });
    const whileRunning = await recover('running');
    expect((await first.get('/v1/admin/me', undefined, { key: whileRunning })).body).toEqual({
      name: 'running',
      role: 'admin',
    });
    await first.stop();

    const key = await recover('stopped');
    const second = await startProcess({ env });
    const { body } = await second.get('/v1/admin/audit?type=key.created&limit=1', undefined, { key });
    expect(body.items).toMatchObject([{ actor: 'key-recovery', details: { name: 'stopped', role: 'admin' } }]);
    await second.stop();
  });

  it('makes no new database where the data folder is misspelled', async () => {
    const folder = join(newFolder(), 'absent');
    const { code, stderr } = await run(['keys', 'recover'], { env: { LOCKWARD_DATA_DIR: folder } });
    expect([code, stderr, existsSync(folder)]).toEqual([1, expect.stringContaining('holds no database'), false]);
  });

  it('refuses a database that Lockward has never run on', async () => {
    const database = await createTestDatabase();
    const exit = await run(['keys', 'recover'], { env: { DATABASE_URL: database.url } }).finally(database.remove);
    expect(exit).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('Lockward has never run on it'),
    });
  });
});
