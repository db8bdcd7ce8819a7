import { ConfigurableModuleBuilder, type ModuleMetadata } from '@nestjs/common';
import type { ProtectorOptions } from '../client/protector';
import type { Connection } from '../client/transport';

export interface DeviceCookieOptions {
  /** The default is `lockward_device`. */
  readonly name?: string;
  readonly path?: string;
  readonly domain?: string;
  readonly sameSite?: 'strict' | 'lax' | 'none';
  /** By default, where the framework says that the request came over HTTPS. */
  readonly secure?: boolean;
}

interface CommonOptions extends ProtectorOptions {
  /** The `server` of every attempt that `@ProtectLogin` makes, which selects a server config. */
  readonly server?: string;
  /** false sets no cookie. */
  readonly deviceCookie?: DeviceCookieOptions | false;
}

/** Talks to a running service. */
export interface RemoteOptions extends CommonOptions, Connection {
  readonly databaseUrl?: undefined;
}

/** Runs the engine in this process, in the schema `lockward` of this database. */
export interface InProcessOptions extends CommonOptions {
  readonly databaseUrl: string;
  /** The service's variables, such as LOCKWARD_SECRET. `process.env` is not read. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Extensions. They run in the engine's injector, not in the application's. */
  readonly modules?: ModuleMetadata['imports'];
  readonly url?: undefined;
}

export type LockwardModuleOptions = RemoteOptions | InProcessOptions;

export const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN } = new ConfigurableModuleBuilder<LockwardModuleOptions>({
  moduleName: 'Lockward',
})
  .setClassMethodName('forRoot')
  .setFactoryMethodName('createLockwardOptions')
  .build();
