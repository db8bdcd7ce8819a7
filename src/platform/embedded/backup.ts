import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, copyFile, mkdir, mkdtemp, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import type { Config } from '../config/config';
import { Connection } from '../database/connection';
import { provideDatabase } from './provide-database';

const SECRETS = ['secret', 'database-password'];
const LEFT_OUT = /^(postmaster\.(pid|opts)|pg_internal\.init.*|pgsql_tmp.*|backup_label\.old)$/;
/** The server needs these folders, and makes their contents anew. The log is copied last. */
const LEFT_EMPTY = /^pg_(wal|replslot|dynshmem|notify|serial|snapshots|stat_tmp|subtrans)$/;
const LOG_SEGMENT = /^[0-9A-F]{24}$/;

/**
 * Copies the embedded database and its secrets, even while it serves, into a new folder that works as a data folder.
 * The embedded package has neither pg_dump nor pg_basebackup, so this uses PostgreSQL's low-level backup functions.
 */
export async function backUp(config: Config, folder: string): Promise<void> {
  const { dataDir } = config;
  const target = resolve(folder);
  if (config.databaseUrl !== undefined) throw new Error('DATABASE_URL is set: back that database up with pg_dump');
  if (!existsSync(join(dataDir, 'postgres'))) throw new Error(`${dataDir} (LOCKWARD_DATA_DIR) holds no database`);
  if (existsSync(target)) throw new Error(`${target} exists already: name a new folder`);
  if (target.startsWith(dataDir + sep)) throw new Error(`${target} is inside the data folder: name one outside it`);

  await mkdir(dirname(target), { recursive: true });
  // Only a whole backup gets the name that was asked for.
  const draft = await mkdtemp(`${target}-draft-`);
  try {
    const database = await provideDatabase(config, { join: true });
    const server = new Connection({ connectionString: database.config.databaseUrl });
    try {
      await server.connect();
      await copyCluster(server, join(dataDir, 'postgres'), join(draft, 'postgres'));
    } finally {
      await server.end();
      await database.stop();
    }
    for (const name of SECRETS) await copyIfPresent(join(dataDir, name), join(draft, name));
    await flush(draft);
    await rename(draft, target);
    await flush(dirname(target));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function copyCluster(server: Connection, from: string, to: string): Promise<void> {
  // The slot keeps the log from being recycled for as long as this connection lasts.
  const slot = `backup_${randomBytes(8).toString('hex')}`;
  await server.query('SELECT pg_create_physical_replication_slot($1, true, true)', [slot]);
  await server.query(`SELECT pg_backup_start('lockward backup', true)`);
  await copyTree(from, to);
  const { rows } = await server.query<{ label: string; last: string }>(
    'SELECT labelfile AS label, pg_walfile_name(lsn) AS last FROM pg_backup_stop(false)',
  );
  const [{ label, last }] = rows as [(typeof rows)[number]];
  const first = /^START WAL LOCATION: .*\(file (\w+)\)$/m.exec(label)?.[1] ?? '';
  for (const name of await readdir(join(from, 'pg_wal'))) {
    if (LOG_SEGMENT.test(name) && name >= first && name <= last) {
      await copyIfPresent(join(from, 'pg_wal', name), join(to, 'pg_wal', name));
    }
  }
  // Had the connection been lost meanwhile, the slot would have gone with it.
  await server.query('SELECT');
  await writeFile(join(to, 'backup_label'), label, { mode: 0o600, flush: true });
  await flush(join(to, 'pg_wal'));
  await flush(to);
}

async function copyTree(from: string, to: string): Promise<void> {
  await mkdir(to, { mode: 0o700 });
  for (const entry of await readdir(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (LEFT_OUT.test(entry.name)) continue;
    if (LEFT_EMPTY.test(entry.name)) await mkdir(copy, { mode: 0o700 });
    else if (entry.isDirectory()) await copyTree(source, copy);
    else await copyIfPresent(source, copy);
  }
  await flush(to);
}

/** The server may delete a file meanwhile. Replaying the log makes up for that, as it does for a torn page. */
async function copyIfPresent(from: string, to: string): Promise<void> {
  try {
    await copyFile(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT' && !existsSync(from)) return;
    throw error;
  }
  await chmod(to, 0o600);
  await flush(to);
}

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r');
  await file.sync().finally(() => file.close());
}
