import { Global, Module } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { openBackend } from './backend';
import { LockwardService } from './lockward.service';
import { LoginGuard } from './login/login.guard';
import { ConfigurableModuleClass, type LockwardModuleOptions, MODULE_OPTIONS_TOKEN } from './options';

/** Import it once, with `forRoot` or `forRootAsync`. Every module can then use `@ProtectLogin` and `LockwardService`. */
@Global()
@Module({
  providers: [{ provide: LockwardService, inject: [MODULE_OPTIONS_TOKEN], useFactory: createService }, LoginGuard],
  exports: [LockwardService],
})
export class LockwardModule extends ConfigurableModuleClass {
  constructor(application: ApplicationConfig, guard: LoginGuard) {
    super();
    // Any guard may be the one that checks the password. As an APP_GUARD, ours would run after the root module's.
    application.addGlobalGuard(guard);
  }
}

async function createService(options: LockwardModuleOptions): Promise<LockwardService> {
  const backend = await openBackend(options);
  try {
    return new LockwardService(backend, options);
  } catch (error) {
    await backend.close();
    throw error;
  }
}
