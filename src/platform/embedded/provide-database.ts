import { Logger } from '@nestjs/common';
import type { Config } from '../config/config';
import { DataFolder } from './data-folder';
import { EmbeddedPostgres } from './embedded-postgres';

export interface ProvidedDatabase {
  /** With a `databaseUrl`, and with the data folder's secret where the database is the embedded one. */
  readonly config: Config;
  stop(): Promise<void>;
}

/**
 * Starts the embedded database unless DATABASE_URL names another. With `join`, a server that a running Lockward has
 * started in the data folder is used rather than refused.
 */
export async function provideDatabase(config: Config, { join = false } = {}): Promise<ProvidedDatabase> {
  const nothingToStop = (): Promise<void> => Promise.resolve();
  if (config.databaseUrl !== undefined) return { config, stop: nothingToStop };

  const running = join ? await EmbeddedPostgres.runningUrl(config.dataDir) : undefined;
  if (running !== undefined) return { config: embeddedConfig(config, running), stop: nothingToStop };

  const logger = new Logger('EmbeddedPostgres');
  const postgres = await EmbeddedPostgres.start(config.dataDir, { warn: (message) => logger.warn(message) });
  return { config: embeddedConfig(config, postgres.url), stop: () => postgres.stop() };
}

function embeddedConfig(config: Config, databaseUrl: string): Config {
  const folder = new DataFolder(config.dataDir);
  return {
    ...config,
    databaseUrl,
    secret: config.secret ?? folder.secret('secret'),
    previousSecret: config.previousSecret ?? folder.read('secret'),
  };
}
