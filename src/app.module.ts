import { type DynamicModule, Module, type ModuleMetadata } from '@nestjs/common';
import { type Config, PlatformModule } from './platform';

export type Modules = NonNullable<ModuleMetadata['imports']>;

@Module({})
export class AppModule {
  static forRoot(config: Config, extraModules: Modules = []): DynamicModule {
    return {
      module: AppModule,
      imports: [
        PlatformModule.forRoot(config),
        // Modules that a team adds come last.
        ...extraModules,
      ],
    };
  }
}
