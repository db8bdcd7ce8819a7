import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LockwardClient } from '../../client';
import { type Actor, StartError } from '../../platform';
import { EmbeddedPostgres } from '../../platform/embedded/embedded-postgres';
import { type Lockward, startLockward } from '../../server';
import { writeHistory } from './history';
import { type Application, APPLICATIONS, configure } from './population';
import { DAY, MINUTE, visitsOfMinute } from './traffic';

export interface DemoOptions {
  readonly host: string;
  readonly port: number;
  readonly signal: AbortSignal;
  readonly onReady: (access: { url: string; key: string }) => Promise<void>;
}

/** Serves synthetic traffic until the signal. No variable of the real service reaches it. */
export async function runDemo({ host, port, signal, onReady }: DemoOptions): Promise<void> {
  await withThrowAwayDatabase(async (databaseUrl) => {
    const key = `lw_demo_${randomBytes(18).toString('base64url')}`;
    const lockward = await startLockward({
      env: {
        HOST: host,
        PORT: String(port),
        DATABASE_URL: databaseUrl,
        LOCKWARD_ADMIN_KEY: key,
        LOCKWARD_SECRET: randomBytes(32).toString('base64url'),
        LOCKWARD_DATABASE_TIMEOUT_SECONDS: '30',
        LOCKWARD_LOG_LEVEL: 'error',
      },
    }).catch((error: unknown) => {
      // The service's messages name its variables, for which the demo has options.
      throw error instanceof StartError
        ? new Error(error.message.replace('PORT', '--port').replace('HOST', '--host'))
        : error;
    });
    try {
      const { start, clients } = await populate(lockward, key);
      if (!signal.aborted) await onReady({ url: lockward.url, key });
      await sendTraffic(clients, start, signal);
    } finally {
      await lockward.stop();
    }
  });
}

async function withThrowAwayDatabase(work: (databaseUrl: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'lockward-demo-'));
  try {
    // Under root, PostgreSQL runs as another user, who must get through to its own folder.
    chmodSync(folder, 0o711);
    const postgres = await EmbeddedPostgres.start(folder, { throwAway: true });
    await work(postgres.url).finally(() => postgres.stop());
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

type Clients = Record<Application, LockwardClient>;

async function populate({ url, app }: Lockward, adminKey: string): Promise<{ start: number; clients: Clients }> {
  const { admin } = new LockwardClient({ url, key: adminKey, timeoutSeconds: 60 });
  await configure(admin);
  const clients = {} as Clients;
  const actors = {} as Record<Application, Actor>;
  for (const name of APPLICATIONS) {
    const { id, key } = await admin.keys.create({ name, role: 'client' });
    clients[name] = new LockwardClient({ url, key, onError: () => undefined });
    actors[name] = { name, keyId: id };
  }
  const start = Date.now();
  const minutes = Array.from({ length: DAY / MINUTE }, (_, place) => start - DAY + place * MINUTE);
  const visits = minutes.flatMap((minute) => visitsOfMinute(minute, start));
  await writeHistory(app, visits, actors);
  return { start, clients };
}

async function sendTraffic(clients: Clients, start: number, signal: AbortSignal): Promise<void> {
  for (let minute = start; ; minute += MINUTE) {
    for (const { at, application, request, outcome } of visitsOfMinute(minute, start)) {
      await sleep(Math.max(0, at - Date.now()), undefined, { signal }).catch(() => undefined);
      if (signal.aborted) return;
      // After the machine has slept, the missed attempts must not come all at once.
      if (Date.now() - at > MINUTE) continue;
      // Whoever tries the demo may revoke an application's key, which ends only that application's traffic.
      await clients[application].protect(request, () => outcome === 'success').catch(() => undefined);
    }
  }
}
