import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { type LockwardOptions, startLockward } from '../server';
import { createTestDatabase, testEnvironment, type ThrowAway } from './test-database';

export interface TestServiceOptions extends LockwardOptions {
  /** A database to use and leave in place, such as that of another test service. */
  readonly databaseUrl?: string;
}

export interface TestService {
  readonly url: string;
  readonly adminKey: string;
  readonly databaseUrl: string;
  readonly app: NestFastifyApplication;
  stop(): Promise<void>;
}

/** Starts the whole service on a free port and a throw-away database. `env` adds to the variables for that. */
export async function startTestService({ env, modules, databaseUrl }: TestServiceOptions = {}): Promise<TestService> {
  const database: ThrowAway =
    databaseUrl === undefined
      ? await createTestDatabase()
      : { url: databaseUrl, remove: (): Promise<void> => Promise.resolve() };
  try {
    const variables = { ...testEnvironment(database.url), ...env };
    const lockward = await startLockward({ env: variables, modules });
    let stopping: Promise<void> | undefined;
    return {
      url: lockward.url,
      adminKey: variables.LOCKWARD_ADMIN_KEY,
      databaseUrl: database.url,
      app: lockward.app,
      stop: () => (stopping ??= lockward.stop().finally(() => database.remove())),
    };
  } catch (error) {
    await database.remove();
    throw error;
  }
}
