import { type DynamicModule, Logger } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import { DataSourceNameRegistry } from '@nestjs/typeorm/dist/data-source-name.registry.js';
import { AbstractLogger, DataSource, type DataSourceOptions } from 'typeorm';
import type { Config } from '../config/config';
import { StartError } from '../config/start-error';
import { Connection } from './connection';
import { migrate, type MigrationClass, migrationsOf } from './migrations';
import { DATA_SOURCE, SCHEMA } from './names';
import { reasonOf } from './unavailable';

type PostgresOptions = Extract<DataSourceOptions, { type: 'postgres' }>;

const logger = new Logger('Database');

/** TypeORM prints a failed migration whatever its options say. We report errors where they are caught. */
class NoQueryLog extends AbstractLogger {
  protected writeLog(): void {
    return;
  }
}

/** Migrates the database, then opens the pool. */
export function dataSourceModule(config: Config): DynamicModule {
  const module = TypeOrmModule.forRootAsync({
    name: DATA_SOURCE,
    inject: [ModulesContainer],
    useFactory: async (modules: ModulesContainer): Promise<TypeOrmModuleOptions> => {
      await runMigrations(config, migrationsOf(modules));
      return { ...poolOptions(config), name: DATA_SOURCE, autoLoadEntities: true, toRetry: () => false };
    },
    dataSourceFactory: (options) => connect(options as PostgresOptions),
  });
  // The registry is global, but each service has an injector of its own, so several in one process do not clash.
  DataSourceNameRegistry.unregister(DATA_SOURCE);
  return module;
}

function poolOptions(config: Config): PostgresOptions {
  if (config.databaseUrl === undefined) throw new StartError('DATABASE_URL is needed to run inside another program');
  const timeout = Math.ceil(config.databaseTimeoutSeconds * 1000);
  return {
    type: 'postgres',
    url: config.databaseUrl,
    schema: SCHEMA,
    applicationName: 'lockward',
    installExtensions: false,
    uuidExtension: 'pgcrypto',
    logger: new NoQueryLog(),
    poolSize: config.databasePool,
    connectTimeoutMS: timeout,
    poolErrorHandler: (error: unknown): void => {
      logger.warn(`An idle database connection was lost: ${reasonOf(error)}`);
    },
    extra: { Client: Connection, pipeline: true, query_timeout: timeout, keepAlive: true, idleTimeoutMillis: 60_000 },
  };
}

async function runMigrations(config: Config, migrations: MigrationClass[]): Promise<void> {
  const extra = { Client: Connection, keepAlive: true };
  const source = await connect({ ...poolOptions(config), migrations, poolSize: 1, extra });
  try {
    await migrate(source);
  } catch (error) {
    throw error instanceof StartError ? error : new StartError(`Cannot migrate the database: ${reasonOf(error)}`);
  } finally {
    await source.destroy();
  }
}

async function connect(options: PostgresOptions): Promise<DataSource> {
  try {
    return await new DataSource(options).initialize();
  } catch (error) {
    const { host, pathname } = new URL((options.url ?? '').replace('@/', '@localhost/'));
    throw new StartError(`Cannot use the database at ${host}${pathname} (DATABASE_URL): ${reasonOf(error)}`);
  }
}
