import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { POSTGRES_USER } from '../../src/platform/embedded/binaries';
import { eventually } from '../support/eventually';
import { sql } from '../support/http';

const BIN = '/usr/lib/postgresql/15/bin';
const PASSWORD = 'only-for-this-test';

export const scratch = fs.mkdtempSync(join(tmpdir(), 'lockward-system-'));
if (POSTGRES_USER) fs.chownSync(scratch, POSTGRES_USER.uid, POSTGRES_USER.gid);

const options = { ...POSTGRES_USER, cwd: scratch, env: { PATH: process.env.PATH, LC_ALL: 'C' } };
const servers: ChildProcess[] = [];

afterAll(async () => {
  await Promise.all(servers.map(stopAtOnce));
  fs.rmSync(scratch, { recursive: true, force: true });
});

/** Runs one of PostgreSQL's programs in the scratch folder. */
export const runTool = (name: string, ...args: string[]) => promisify(execFile)(join(BIN, name), args, options);

async function stopAtOnce(child: ChildProcess) {
  if (child.kill('SIGQUIT')) await once(child, 'exit');
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function serve(program: string, args: string[], port: number) {
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await once(child, 'spawn');
  servers.push(child);
  const urlOf = (database: string) => `postgres://lockward:${PASSWORD}@127.0.0.1:${port}/${database}`;
  await eventually(() => sql(urlOf('postgres'), 'SELECT')).catch((error) => {
    throw new Error(`${program} does not answer: ${error}\n${log}`);
  });
  return { port, urlOf, log: () => log, stopAtOnce: () => stopAtOnce(child) };
}

async function serveCluster(name: string, settings: string[] = []) {
  const port = await freePort();
  const all = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories=', ...settings];
  return serve(join(BIN, 'postgres'), ['-D', join(scratch, name), ...all.flatMap((setting) => ['-c', setting])], port);
}

export type Server = Awaited<ReturnType<typeof serve>>;

export async function startPrimary(name: string, settings: string[] = []) {
  fs.writeFileSync(join(scratch, 'password'), PASSWORD);
  const access = ['--username=lockward', '--pwfile=password', '--auth=scram-sha-256'];
  await runTool('initdb', '-D', name, ...access, '--encoding=UTF8', '--no-sync');
  return serveCluster(name, settings);
}

/** From now on, the primary acknowledges a commit only once this standby has it on disk. */
export async function startSynchronousStandby(primary: Server) {
  const url = primary.urlOf('postgres');
  await runTool('pg_basebackup', '-d', url, '-D', 'standby', '--write-recovery-conf', '--checkpoint=fast', '--no-sync');
  const standby = await serveCluster('standby');
  await sql(url, `ALTER SYSTEM SET synchronous_standby_names = '*'`);
  await sql(url, 'SELECT pg_reload_conf()');
  await eventually(
    async () => (await sql(url, `SELECT FROM pg_stat_replication WHERE sync_state = 'sync'`)).length > 0,
  );
  return standby;
}

/** With fewer server connections than its clients have, so that each is handed from one client to the next. */
export async function startPgBouncer(server: Server) {
  const port = await freePort();
  fs.writeFileSync(join(scratch, 'userlist.txt'), `"lockward" "${PASSWORD}"\n`);
  fs.writeFileSync(
    join(scratch, 'pgbouncer.ini'),
    [
      '[databases]',
      `* = host=127.0.0.1 port=${server.port}`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = scram-sha-256',
      'auth_file = userlist.txt',
      'pool_mode = transaction',
      'default_pool_size = 4',
      'server_round_robin = 1',
    ].join('\n'),
  );
  return serve('/usr/sbin/pgbouncer', ['pgbouncer.ini'], port);
}
