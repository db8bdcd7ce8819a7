import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { eventually } from '../support/eventually';

/** Debian's Dovecot, with a folder, configuration and loopback port of its own. `users` are lines of a passwd-file. */
export async function startDovecot(users: string[], settings: string) {
  const folder = await mkdtemp(join(tmpdir(), 'lockward-dovecot-'));
  await chmod(folder, 0o755);
  await mkdir(join(folder, 'mail'));
  await chmod(join(folder, 'mail'), 0o777);
  const port = await freePort();
  await writeFile(join(folder, 'users'), users.join('\n'));
  await writeFile(join(folder, 'dovecot.conf'), `${configuration(folder, port)}\n${settings}\n`);
  const master = spawn('/usr/sbin/dovecot', ['-F', '-c', join(folder, 'dovecot.conf')], { stdio: 'inherit' });
  const exited = once(master, 'exit');
  const stop = async () => {
    master.kill();
    await exited;
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    await eventually(() => talk(port, async () => undefined));
  } catch (error) {
    const log = await readFile(join(folder, 'log'), 'utf8').catch(() => '');
    await stop();
    throw new Error(`Dovecot did not start: ${log}`, { cause: error });
  }
  return {
    stop,
    talk: <Result>(dialogue: Dialogue<Result>) => talk(port, dialogue),
    /** On a new connection. It gives the tagged reply. */
    login: (user: string, password: string) => talk(port, (say) => say(`a LOGIN ${user} ${password}`)),
  };
}

/** `say` sends a line, and gives the next one that is not untagged. */
type Dialogue<Result> = (say: (line: string) => Promise<string>) => Promise<Result>;

async function talk<Result>(port: number, dialogue: Dialogue<Result>) {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect');
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  const next = async (): Promise<string> => (await lines.next()).value ?? Promise.reject(new Error('Dovecot hung up'));
  try {
    await next();
    return await dialogue(async (line) => {
      socket.write(`${line}\r\n`);
      let reply;
      do reply = await next();
      while (reply.startsWith('*'));
      return reply;
    });
  } finally {
    socket.destroy();
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Dovecot's own delays after a failure are off, so that the tests are quick, and it outwaits a machine that stalls. */
function configuration(folder: string, port: number) {
  const { uid, gid, username } = userInfo();
  const withoutRoot = () => `
    default_login_user = ${username}
    default_internal_user = ${username}
    default_internal_group = ${execFileSync('id', ['-gn']).toString().trim()}`;
  return `
    ${uid === 0 ? '' : withoutRoot()}
    base_dir = ${folder}/run
    state_dir = ${folder}/state
    log_path = ${folder}/log
    mail_location = maildir:${folder}/mail/%u
    first_valid_uid = 1
    protocols = imap
    listen = 127.0.0.1
    ssl = no
    auth_mechanisms = plain login cram-md5
    auth_failure_delay = 0
    auth_policy_server_timeout_msecs = 30000
    passdb {
      driver = passwd-file
      args = ${folder}/users
    }
    userdb {
      driver = static
      args = uid=${uid || 65534} gid=${gid || 65534}
    }
    service anvil {
      chroot =
      unix_listener anvil-auth-penalty {
        mode = 0
      }
    }
    service imap-login {
      chroot =
      inet_listener imap {
        port = ${port}
      }
      inet_listener imaps {
        port = 0
      }
    }`;
}
