import { type DynamicModule, type INestApplicationContext, Logger, Module, type Type } from '@nestjs/common';
import { NestFactoryStatic } from '@nestjs/core/nest-factory.js';
import { getDataSourceToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { AppModule } from '../app.module';
import { Attempts } from '../attempts';
import { readOutcome } from '../attempts/calls/read-attempt';
import { LockwardError, LockwardUnavailableError } from '../client';
import { checkSize } from '../client/http-attempts';
import { LocksController } from '../intruders/locks.controller';
import { LocksQuery, UnlockRequest } from '../intruders/locks.dto';
import { type Actor, DATA_SOURCE, isUnavailable, Problem, readConfig } from '../platform';
import { reasonOf } from '../platform/database/unavailable';
import { ValidationPipe } from '../platform/http/validation.pipe';
import { ServerConfigDto } from '../policies';
import { ServerConfigsController } from '../policies/server-configs/server-configs.controller';
import type { Backend } from './backend';
import type { InProcessOptions } from './options';

const APPLICATION: Actor = { name: 'application', keyId: null };

@Module({})
class EngineModule {}

/** The service without its HTTP server. Its injector is its own, so its guard, pipe and emitter stay out of the host. */
export async function startEngine(options: InProcessOptions): Promise<Backend> {
  const context = await createContext(options);
  const attempts = context.get(Attempts);
  const locks = context.get(LocksController);
  const configs = context.get(ServerConfigsController);
  return {
    attempts: {
      ask: (attempt) =>
        asOverHttp(() => {
          checkSize(attempt);
          return attempts.ask(attempt, APPLICATION);
        }),
      report: (id, outcome) => asOverHttp(() => attempts.report(id, readOutcome({ outcome }), APPLICATION)),
    },
    unlock: (request) => asOverHttp(async () => locks.unlock(await valid(UnlockRequest, request), APPLICATION)),
    locks: (query) => asOverHttp(async () => locks.list(await valid(LocksQuery, query))),
    serverConfig: () => asOverHttp(() => configs.getCommon()),
    putServerConfig: (config) =>
      asOverHttp(async () => configs.putCommon(await valid(ServerConfigDto, config), APPLICATION, () => undefined)),
    get: (token) => context.get(token),
    close: () => context.close(),
  };
}

async function createContext({ databaseUrl, env, modules }: InProcessOptions): Promise<INestApplicationContext> {
  // `env` may be the host's own. The built-in accounts are routes, and nothing is served here.
  const config = readConfig({ ...env, DATABASE_URL: databaseUrl, PORT: undefined, LOCKWARD_ACCOUNTS: 'off' });
  const opened: DataSource[] = [];
  const root: DynamicModule = {
    module: EngineModule,
    imports: [AppModule.forRoot(config, modules)],
    providers: [
      {
        provide: 'opened',
        inject: [getDataSourceToken(DATA_SOURCE)],
        useFactory: (source: DataSource) => opened.push(source),
      },
    ],
  };
  try {
    // The shared NestFactory keeps these options, and is in the middle of creating the host. A logger given here would
    // replace the host's.
    return await new NestFactoryStatic().createApplicationContext(root, { abortOnError: false, autoFlushLogs: false });
  } catch (error) {
    // Nest gives no context to close when a start fails.
    await opened[0]?.destroy();
    throw error;
  }
}

/** Through JSON, so that the same input means the same in both modes. */
async function valid<Dto extends object>(metatype: Type<Dto>, input: object): Promise<Dto> {
  return (await new ValidationPipe().transform(JSON.parse(JSON.stringify(input)), { type: 'body', metatype })) as Dto;
}

async function asOverHttp<Result>(call: () => Promise<Result>): Promise<Result> {
  try {
    return await call();
  } catch (error) {
    if (error instanceof LockwardError) throw error;
    if (error instanceof Problem) {
      throw new (error.getStatus() === 503 ? LockwardUnavailableError : LockwardError)(error.getStatus(), error.detail);
    }
    if (isUnavailable(error))
      throw new LockwardUnavailableError(503, `The database is unavailable: ${reasonOf(error)}`);
    // The stack only: the fields of a database error may hold the values of a query.
    new Logger('Lockward').error(reasonOf(error), (Object(error) as Partial<Error>).stack);
    throw new LockwardError(500, 'The call failed. The cause is in the log');
  }
}
