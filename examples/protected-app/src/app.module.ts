import { Module } from '@nestjs/common';
import { LockwardModule, type LockwardModuleOptions } from 'lockward/nest';
import { LoginController } from './login.controller';
import { LocalStrategy, PassportController } from './passport-login';
import { Users } from './users';

/** With DATABASE_URL the engine runs in this process. Otherwise the application talks to a service. */
function lockwardOptions(): LockwardModuleOptions {
  const { DATABASE_URL, LOCKWARD_SECRET, LOCKWARD_URL = 'http://127.0.0.1:3000', LOCKWARD_KEY = '' } = process.env;
  return DATABASE_URL
    ? { databaseUrl: DATABASE_URL, env: { LOCKWARD_SECRET } }
    : { url: LOCKWARD_URL, key: LOCKWARD_KEY };
}

@Module({
  imports: [LockwardModule.forRootAsync({ useFactory: lockwardOptions })],
  controllers: [LoginController, PassportController],
  providers: [Users, LocalStrategy],
})
export class AppModule {}
