import { type DynamicModule, Module, type ModuleMetadata } from '@nestjs/common';
import { AccesscodesModule } from './accesscodes';
import { AttemptsModule } from './attempts';
import { AuditModule } from './audit';
import { ConsoleModule } from './console';
import { DovecotModule } from './dovecot';
import { ImportsModule } from './imports';
import { IntrudersModule } from './intruders';
import { MetricsModule } from './metrics';
import { type Config, PlatformModule } from './platform';
import { PoliciesModule } from './policies';
import { SimulationsModule } from './simulations';
import { SurgesModule } from './surges';
import { WebhooksModule } from './webhooks';
import { UsercodesModule } from './usercodes';

export type Modules = NonNullable<ModuleMetadata['imports']>;

@Module({})
export class AppModule {
  static forRoot(config: Config, extraModules: Modules = []): DynamicModule {
    return {
      module: AppModule,
      imports: [
        PlatformModule.forRoot(config),
        PoliciesModule,
        AttemptsModule,
        IntrudersModule,
        UsercodesModule,
        AccesscodesModule,
        ImportsModule,
        AuditModule,
        SurgesModule,
        WebhooksModule,
        DovecotModule,
        MetricsModule,
        SimulationsModule,
        ConsoleModule,
        ...(config.accounts ? [loadAccounts()] : []),
        // Modules that a team adds come last.
        ...extraModules,
      ],
    };
  }
}

/** Loaded only when it is on, so that its libraries cost nothing otherwise. */
function loadAccounts(): Modules[number] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Jest cannot run import()
  return (require('./accounts') as typeof import('./accounts')).AccountsModule;
}
