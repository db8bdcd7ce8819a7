import {
  applyDecorators,
  createParamDecorator,
  Injectable,
  SetMetadata,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiBearerAuth } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Problem } from '../../platform';
import { VisitorPipe } from '../http/visitor';
import { meets } from '../second-factors/ladder';
import { Sessions, tooWeak, type Login } from './sessions';

/** Which sessions a kind of route lets in, beside those of a whole login. */
const NEEDS = {
  leave: { belowMinimum: true, appPassword: true },
  enrol: { belowMinimum: true, appPassword: false },
  identify: { belowMinimum: false, appPassword: true },
  manage: { belowMinimum: false, appPassword: false },
};
type Need = keyof typeof NEEDS;

const NEED = 'lockward:session';

type SignedRequest = FastifyRequest & { login?: Login };

@Injectable()
export class SessionGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly sessions: Sessions,
    private readonly visitors: VisitorPipe,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<SignedRequest>();
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    const login = token && (await this.sessions.identify(token, this.visitors.transform(request)));
    if (!login) throw new Problem(401, 'Invalid or expired session', { 'www-authenticate': 'Bearer' });
    const allows = NEEDS[this.reflector.get<Need>(NEED, context.getHandler())];
    if (!allows.belowMinimum && !meets(login.credential, login.minimum)) throw tooWeak(login.minimum);
    if (!allows.appPassword && login.appPasswordId !== null) {
      throw new Problem(403, 'An application password cannot manage the account');
    }
    request.login = login;
    return true;
  }
}

/** The route takes a session's token as its bearer token. */
export const NeedsSession = (need: Need): MethodDecorator =>
  applyDecorators(SetMetadata(NEED, need), UseGuards(SessionGuard), ApiBearerAuth());

export const CurrentLogin = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<SignedRequest>().login,
);

/** A device has no mailbox, and its password must stay a generated one. */
export function requirePerson({ account }: Login): void {
  if (account.kind === 'device') throw new Problem(403, 'A device account cannot do this');
}
