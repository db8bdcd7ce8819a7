import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import type { Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { AppModule, type Modules } from './app.module';
import { ApiKeys, type Config, isUnavailable, readConfig, StartError, StartMessage } from './platform';
import type { Environment } from './platform/config/config';
import { reasonOf } from './platform/database/unavailable';
import { provideDatabase } from './platform/embedded/provide-database';
import { allowAdminBodies, createHttpAdapter } from './platform/http/http-adapter';
import { serveOpenApi } from './platform/http/openapi';
import { KeyGuard } from './platform/keys/key.guard';
import { JsonLogger } from './platform/operations/json-logger';

/** Longer than an attempt can wait for its turn, and shorter than the ten seconds that Docker waits. */
const DRAIN_MS = 8000;

export interface LockwardOptions {
  /** In place of `process.env`. */
  readonly env?: Environment;
  /** Nest modules to run beside the built-in ones. */
  readonly modules?: Modules;
}

export interface Lockward {
  readonly url: string;
  readonly app: NestFastifyApplication;
  /** For the operator. At the first start it holds the generated admin key, which nothing else can tell. */
  readonly startMessage: string;
  /** Finishes the requests in flight, closes the pool and stops the embedded database. */
  stop(): Promise<void>;
}

/** Starts the service. It prints no start message and handles no signal: `serve` adds those. */
export async function startLockward({ env = process.env, modules = [] }: LockwardOptions = {}): Promise<Lockward> {
  const database = await provideDatabase(readConfig(env));
  const { config } = database;
  let app: NestFastifyApplication | undefined;
  const close = async (): Promise<void> => {
    try {
      if (app) await drain(app.getHttpServer());
      await app?.close();
    } finally {
      await database.stop();
    }
  };
  try {
    app = await createApp(config, modules);
    await app.init();
    const url = await listen(app, config);
    // Only now: a start that fails must not use up the one showing of the key.
    const startMessage = app.get(StartMessage).render(url, await app.get(ApiKeys).createFirstAdminKey());
    let closing: Promise<void> | undefined;
    return { url, app, startMessage, stop: () => (closing ??= close()) };
  } catch (error) {
    await close().catch(() => undefined);
    throw isUnavailable(error) ? new StartError(`The database is unavailable: ${reasonOf(error)}`) : error;
  }
}

async function createApp(config: Config, modules: Modules): Promise<NestFastifyApplication> {
  const adapter = createHttpAdapter();
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.forRoot(config, modules), adapter, {
    logger: new JsonLogger(config.logLevel),
    abortOnError: false,
    bodyParser: false,
  });
  const guard = app.get(KeyGuard);
  allowAdminBodies(adapter.getInstance<FastifyInstance>(), (request) => guard.authenticate(request));
  serveOpenApi(app);
  return app;
}

async function listen(app: NestFastifyApplication, { host, port }: Config): Promise<string> {
  try {
    await app.listen(port, host);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    if (code === 'EADDRINUSE')
      throw new StartError(`Port ${port} on ${host} is already in use: set PORT to a free one`);
    throw new StartError(`Cannot listen on HOST ${host} and PORT ${port}: ${reasonOf(error)}`);
  }
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  const bound = app.getHttpServer().address() as AddressInfo;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${bound.port}`;
}

/** Nest would run the modules' shutdown hooks first, while requests still need those modules. */
async function drain(server: Server): Promise<void> {
  if (!server.listening) return;
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
