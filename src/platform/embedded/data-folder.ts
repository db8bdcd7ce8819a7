import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { StartError } from '../config/start-error';
import { POSTGRES_USER } from './binaries';

const LONGEST_SOCKET_PATH = 100;

/** The folder that holds the embedded database and its secrets. */
export class DataFolder {
  constructor(readonly path: string) {}

  /** Keeps other processes out until the returned function is called. Unlike a pid file, a socket dies with us. */
  async claim(): Promise<() => void> {
    mkdirSync(this.path, { recursive: true, mode: POSTGRES_USER ? 0o711 : 0o700 });
    const inUse = new StartError(
      `The data folder ${this.path} is in use by another Lockward: stop that one, or set LOCKWARD_DATA_DIR`,
    );
    if (existsSync(this.socket)) {
      if (await this.isClaimed()) throw inUse;
      rmSync(this.socket, { force: true });
    }
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen(this.socket), 'listening').catch((error: unknown) => {
      throw (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? inUse : error;
    });
    this.remove('database-url');
    return () => {
      this.remove('database-url');
      server.close();
    };
  }

  async isClaimed(): Promise<boolean> {
    if (!existsSync(this.path)) return false;
    const socket = connect(this.socket);
    try {
      await once(socket, 'connect');
      return true;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ECONNREFUSED' || code === 'ENOENT') return false;
      throw error;
    } finally {
      socket.destroy();
    }
  }

  read(name: string): string | undefined {
    const file = join(this.path, name);
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined;
  }

  /** Only the owner can read the file, and a crash leaves it whole or absent. */
  write(name: string, line: string): void {
    const file = join(this.path, name);
    writeFileSync(`${file}.new`, `${line}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  }

  /** A random secret that is made at the first call and kept. */
  secret(name: string): string {
    const kept = this.read(name);
    if (kept) return kept;
    const made = randomBytes(32).toString('base64url');
    this.write(name, made);
    return made;
  }

  private remove(name: string): void {
    rmSync(join(this.path, name), { force: true });
  }

  private get socket(): string {
    const inside = join(realpathSync(this.path), 'lock');
    if (Buffer.byteLength(inside) <= LONGEST_SOCKET_PATH) return inside;
    return `/tmp/lockward-${createHash('sha256').update(inside).digest('hex').slice(0, 32)}.lock`;
  }
}
