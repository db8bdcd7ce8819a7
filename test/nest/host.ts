import {
  BadRequestException,
  Body,
  Catch,
  Controller,
  ForbiddenException,
  Get,
  Header,
  Injectable,
  Module,
  Post,
  Redirect,
  Res,
  UnauthorizedException,
  UnprocessableEntityException,
  UseFilters,
  UseGuards,
  ValidationPipe,
  type ArgumentsHost,
  type DynamicModule,
  type ExecutionContext,
  type INestApplication,
  type LoggerService,
} from '@nestjs/common';
import { APP_GUARD, APP_PIPE, NestFactory } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { IsString } from 'class-validator';
import { from } from 'rxjs';
import { CurrentAttempt, LockwardService, ProtectLogin, type LoginAttempt } from '../../src/nest';
import { clientOf } from '../support/http';
import { freshAddress } from '../support/logins';

/** The usercode of every password that has been checked. */
export const checked: string[] = [];
/** A check of the password `held` lasts until this resolves. */
export const hold = { until: Promise.resolve() };

class WrongPassword extends Error {}

async function verify(username: string, password: string) {
  if (password === 'outage') throw new Error('The directory is away');
  checked.push(username);
  if (password === 'held') await hold.until;
  return password === 'right';
}

@Injectable()
class LocalStrategy extends PassportStrategy(require('passport-local').Strategy) {
  async validate(username: string, password: string) {
    return (await verify(username, password)) && { username };
  }
}

/** The host's global guard, which checks the password of one route itself. */
@Injectable()
class HostGuard {
  canActivate(context: ExecutionContext) {
    const { url, body, headers } = context.switchToHttp().getRequest();
    return url === '/global' ? verify(body.username, body.password) : !headers['x-banned'];
  }
}

@Catch(UnauthorizedException, WrongPassword)
class BackToForm {
  catch(_: unknown, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(303).header('location', '/form').send();
  }
}

class Login {
  @IsString() username!: string;
  @IsString() password!: string;
}

async function orThrow({ username, password }: Login, error: Error) {
  if (!(await verify(username, password))) throw error;
  return { welcome: username };
}

@Controller()
class Logins {
  @Get('open')
  open() {
    return { open: true };
  }

  @Post('plain')
  @ProtectLogin()
  async plain(@Body() login: Login, @Res({ passthrough: true }) response: any) {
    const result = await orThrow(login, new UnauthorizedException());
    response.header('set-cookie', 'session=1');
    return result;
  }

  @Post('passport')
  @ProtectLogin({ secret: 'password' })
  @UseGuards(AuthGuard('local'))
  passport() {}

  @UseGuards(AuthGuard('local'))
  @ProtectLogin()
  @Post('passport-first')
  passportFirst() {}

  @Post('global')
  @ProtectLogin()
  global() {}

  @Post('passport-form')
  @ProtectLogin({ succeeded: () => true })
  @UseGuards(AuthGuard('local'))
  @UseFilters(BackToForm)
  @Redirect('/home')
  passportForm() {}

  @Post('own-error')
  @ProtectLogin()
  @UseFilters(BackToForm)
  ownError(@Body() login: Login) {
    return orThrow(login, new WrongPassword());
  }

  @Post('bad-request')
  @ProtectLogin()
  badRequest(@Body() login: Login) {
    return orThrow(login, new BadRequestException('Invalid credentials'));
  }

  @Post('field-errors')
  @ProtectLogin()
  fieldErrors(@Body() login: Login) {
    return orThrow(login, new UnprocessableEntityException({ errors: [{ field: 'password', message: 'is wrong' }] }));
  }

  @ProtectLogin()
  @Post('observed-messages')
  observedMessages(@Body() login: Login) {
    return from(orThrow(login, new BadRequestException(['password is wrong'])));
  }

  @Post('envelope')
  @ProtectLogin()
  async envelope(@Body() { username, password }: Login) {
    return { success: await verify(username, password) };
  }

  @Post('callback')
  @ProtectLogin()
  callback(@Body() { username, password }: Login, @Res() response: any) {
    const reply = (status: number) => void response.status(status).send();
    setTimeout(
      () =>
        verify(username, password).then(
          (ok) => reply(ok ? 200 : 401),
          () => reply(500),
        ),
      5,
    );
  }

  @Post('settles')
  @ProtectLogin()
  async settles(@Body() { username, password }: Login, @CurrentAttempt() attempt: LoginAttempt, @Res() response: any) {
    const { remaining } = await attempt.settle((await verify(username, password)) ? 'success' : 'failure');
    response.status(303).header('location', `/next?remaining=${remaining}`).send();
  }

  @Post('redirects')
  @ProtectLogin()
  @Redirect('/somewhere')
  redirects() {}

  @Post('nested')
  @ProtectLogin({ usercode: 'user[email]', attempt: { authenticator: 'totp' } })
  nested() {
    throw new UnauthorizedException();
  }

  @Post('hidden')
  @Header('Cache-Control', 'no-store')
  @ProtectLogin({ hideLocks: true })
  hidden(@Body() login: Login) {
    return orThrow(login, new UnauthorizedException('No such password'));
  }

  @Post('hidden-passport')
  @Header('Cache-Control', 'no-store')
  @ProtectLogin({ hideLocks: true })
  @UseGuards(AuthGuard('local'))
  hiddenPassport() {}

  @Post('hidden-own')
  @ProtectLogin({ hideLocks: () => new ForbiddenException('No') })
  hiddenOwn(@Body() login: Login) {
    return orThrow(login, new ForbiddenException('No'));
  }
}

@Module({
  controllers: [Logins],
  providers: [
    LocalStrategy,
    { provide: APP_GUARD, useClass: HostGuard },
    { provide: APP_PIPE, useValue: new ValidationPipe() },
  ],
})
class HostModule {}

export interface HostOptions {
  trustProxy?: boolean;
  logger?: LoggerService;
}

/** An application with a global guard and a global pipe of its own, on a free port. */
export async function startHost(
  framework: string,
  imports: DynamicModule[],
  { trustProxy = true, logger }: HostOptions = {},
) {
  const adapter = framework === 'Fastify' ? new FastifyAdapter({ trustProxy }) : new ExpressAdapter();
  if (adapter instanceof ExpressAdapter) adapter.set('trust proxy', trustProxy);
  const options = { logger: logger ?? (false as const), abortOnError: false, forceCloseConnections: true };
  const app: INestApplication = await NestFactory.create({ module: HostModule, imports }, adapter, options);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const http = clientOf(() => ({ url }));
  const lockward = app.get(LockwardService);
  const login = (path: string, username: unknown, password: unknown, headers: Record<string, string> = {}) =>
    http.post(path, { username, password }, { headers: { 'x-forwarded-for': freshAddress(), ...headers } });
  return {
    ...http,
    app,
    url,
    lockward,
    login,
    /** Five different wrong passwords. It gives the last reply. */
    async lock(path: string, username: string) {
      for (let n = 0; n < 4; n++) await login(path, username, `wrong ${n}`);
      return login(path, username, 'wrong');
    },
    async failures(q: string) {
      const { items } = await lockward.locks({ state: 'failing', q });
      return items.find(({ subject }) => subject === q)?.failures ?? 0;
    },
  };
}

export type Host = Awaited<ReturnType<typeof startHost>>;
