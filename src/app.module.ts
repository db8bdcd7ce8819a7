import { type DynamicModule, Module, type ModuleMetadata } from '@nestjs/common';
import { AttemptsModule } from './attempts';
import { AuditModule } from './audit';
import { IntrudersModule } from './intruders';
import { type Config, PlatformModule } from './platform';
import { PoliciesModule } from './policies';
import { SimulationsModule } from './simulations';
import { SurgesModule } from './surges';
import { WebhooksModule } from './webhooks';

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
        AuditModule,
        SurgesModule,
        WebhooksModule,
        SimulationsModule,
        // Modules that a team adds come last.
        ...extraModules,
      ],
    };
  }
}
