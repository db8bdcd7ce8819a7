import { type DynamicModule, Module } from '@nestjs/common';
import { DiscoveryModule, NestFactory } from '@nestjs/core';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { TypeOrmModule } from '@nestjs/typeorm';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { AuditWriter } from '../audit/log/audit-writer';
import { type Actor, ApiKeys, CONFIG, type Config, DATA_SOURCE, Database, EventBus, Revision } from '../platform';
import { Connection } from '../platform/database/connection';
import { dataSourceModule } from '../platform/database/data-source';
import { reasonOf } from '../platform/database/unavailable';
import { provideDatabase } from '../platform/embedded/provide-database';
import { ApiKey } from '../platform/keys/api-key.entity';
import type { IssuedKey } from '../platform/keys/api-keys';
import { Dispatcher } from '../webhooks/deliveries/dispatcher';
import { Outbox } from '../webhooks/deliveries/outbox';
import { Webhook } from '../webhooks/subscriptions/webhook.entity';
import { Webhooks } from '../webhooks/subscriptions/webhooks';

const OPERATOR: Actor = { name: 'key-recovery', keyId: null };

/**
 * Just enough of the service to store a key with its audit entry and its webhook deliveries. The whole service would
 * also migrate the database, and act on the LOCKWARD_SECRET and LOCKWARD_ADMIN_KEY of whatever shell this runs in.
 */
@Module({})
class RecoveryModule {
  static forRoot(config: Config): DynamicModule {
    return {
      module: RecoveryModule,
      imports: [
        DiscoveryModule,
        EventEmitterModule.forRoot(),
        dataSourceModule(config),
        TypeOrmModule.forFeature([ApiKey, Webhook], DATA_SOURCE),
      ],
      providers: [
        { provide: CONFIG, useValue: { ...config, adminKey: undefined } },
        ...[Database, Revision, EventBus, ApiKeys, AuditWriter, Outbox],
        {
          provide: Webhooks,
          inject: [Database],
          useFactory: async ({ manager }: Database): Promise<Pick<Webhooks, 'all'>> => ({
            all: await manager.find(Webhook),
          }),
        },
        // The service finds the deliveries and sends them.
        { provide: Dispatcher, useValue: { wake: () => undefined } satisfies Pick<Dispatcher, 'wake'> },
      ],
    };
  }
}

/** Adds an admin key through the database, whether or not the service runs. */
export async function recoverKey(given: Config, name: string): Promise<IssuedKey> {
  if (given.databaseUrl === undefined && !existsSync(join(given.dataDir, 'postgres'))) {
    throw new Error(`${given.dataDir} holds no database: set DATABASE_URL or LOCKWARD_DATA_DIR as for the service`);
  }
  const database = await provideDatabase(given, { join: true });
  try {
    await requireSchema(database.config);
    const module = RecoveryModule.forRoot(database.config);
    const app = await NestFactory.createApplicationContext(module, { logger: false, abortOnError: false });
    return await app
      .get(ApiKeys)
      .create(name, 'admin', OPERATOR)
      .finally(() => app.close());
  } finally {
    await database.stop();
  }
}

/** A key in the wrong database would look like a success. */
async function requireSchema({ databaseUrl, databaseTimeoutSeconds }: Config): Promise<void> {
  const connection = new Connection({
    connectionString: databaseUrl,
    connectionTimeoutMillis: databaseTimeoutSeconds * 1000,
  });
  try {
    await connection.connect();
    await connection.query('SELECT FROM lockward.revision');
  } catch (error) {
    const isEmpty = (error as { code?: string }).code === '42P01';
    const reason = isEmpty ? 'Lockward has never run on it' : reasonOf(error);
    throw new Error(`Cannot use the database (DATABASE_URL): ${reason}`, { cause: error });
  } finally {
    await connection.end();
  }
}
