import type { Type } from '@nestjs/common';
import type {
  Counter,
  LocksQuery,
  Page,
  PageQuery,
  ServerConfig,
  ServerConfigInput,
  Unlocked,
  UnlockRequest,
} from '../client';
import { AdminApi } from '../client/admin/admin-api';
import type { AttemptCalls } from '../client/attempt';
import { HttpAttempts } from '../client/http-attempts';
import { Transport } from '../client/transport';
import type * as InProcess from './in-process';
import type { LockwardModuleOptions, RemoteOptions } from './options';

/** A service over HTTP, or the engine in this process. Both fail with a `LockwardError`. */
export interface Backend {
  readonly attempts: AttemptCalls;
  unlock(request: UnlockRequest): Promise<Unlocked>;
  locks(query: LocksQuery & PageQuery): Promise<Page<Counter>>;
  serverConfig(): Promise<ServerConfig>;
  putServerConfig(config: ServerConfigInput): Promise<{ warnings: string[] }>;
  get<Provider>(token: Type<Provider> | string | symbol): Provider;
  close(): Promise<void>;
}

export async function openBackend(options: LockwardModuleOptions): Promise<Backend> {
  if (Boolean(options.url) === Boolean(options.databaseUrl)) {
    throw new TypeError('LockwardModule needs either url and key, or databaseUrl');
  }
  if (options.url) return remote(options);
  // Loaded only now, and not by import(), which Jest refuses in an application's tests.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { startEngine } = require('./in-process') as typeof InProcess;
  return startEngine(options as Exclude<LockwardModuleOptions, RemoteOptions>);
}

function remote(options: RemoteOptions): Backend {
  const transport = new Transport(options);
  const admin = new AdminApi(transport);
  return {
    attempts: new HttpAttempts(transport),
    unlock: (request) => admin.unlock(request),
    locks: (query) => admin.locks.page(query),
    serverConfig: async () => (await admin.serverConfig.get()).document,
    putServerConfig: (config) => admin.serverConfig.put(config),
    get: (): never => {
      throw new TypeError('get needs the engine in this process: give LockwardModule a databaseUrl');
    },
    close: () => Promise.resolve(),
  };
}
