import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_PIPE, DiscoveryModule } from '@nestjs/core';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Platform1797800000000 } from '../../migrations/1797800000000-platform';
import { CONFIG, type Config } from './config/config';
import { dataSourceModule } from './database/data-source';
import { Database } from './database/database';
import { Migrations } from './database/migrations';
import { DATA_SOURCE } from './database/names';
import { Revision } from './database/revision';
import { EventBus } from './events/event-bus';
import { ProblemFilter } from './http/problem.filter';
import { QueryGuard } from './http/query.guard';
import { ValidationPipe } from './http/validation.pipe';
import { Keyring } from './keyring/keyring';
import { StoredKey } from './keyring/stored-key.entity';
import { ApiKey } from './keys/api-key.entity';
import { ApiKeys } from './keys/api-keys';
import { KeyGuard } from './keys/key.guard';
import { KeysController } from './keys/keys.controller';
import { Chores } from './operations/chores';
import { HealthController } from './operations/health.controller';
import { Metrics } from './operations/metrics';
import { StartMessage } from './operations/start-message';

const SERVICES = [Database, Revision, EventBus, ApiKeys, Keyring, Chores, Metrics, StartMessage];

@Module({})
@Migrations(Platform1797800000000)
export class PlatformModule {
  /** `config.databaseUrl` must be set: `provideDatabase` does that for the embedded database. */
  static forRoot(config: Config): DynamicModule {
    return {
      module: PlatformModule,
      global: true,
      imports: [
        DiscoveryModule,
        EventEmitterModule.forRoot({ wildcard: true, maxListeners: 100 }),
        ScheduleModule.forRoot(),
        dataSourceModule(config),
        TypeOrmModule.forFeature([ApiKey, StoredKey], DATA_SOURCE),
      ],
      controllers: [HealthController, KeysController],
      providers: [
        { provide: CONFIG, useValue: config },
        ...SERVICES,
        KeyGuard,
        { provide: APP_GUARD, useExisting: KeyGuard },
        { provide: APP_GUARD, useClass: QueryGuard },
        { provide: APP_PIPE, useClass: ValidationPipe },
        { provide: APP_FILTER, useClass: ProblemFilter },
      ],
      exports: [CONFIG, ...SERVICES, DiscoveryModule],
    };
  }
}
