import { createParamDecorator, Injectable, type ExecutionContext, type PipeTransform } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Problem, storableText } from '../../platform';
import { ACCOUNTS, type Author } from '../account/account-event';
import { AccountSettings } from '../settings';
import { clientAddress } from './client-address';

/** The client behind a request. */
export interface Visitor extends Author {
  readonly address: string;
  readonly userAgent: string | undefined;
}

@Injectable()
export class VisitorPipe implements PipeTransform<FastifyRequest, Visitor> {
  constructor(private readonly settings: AccountSettings) {}

  transform({ socket, headers }: FastifyRequest): Visitor {
    // A closed socket has no address. Going on without one would be a way around every limit on addresses.
    if (socket.remoteAddress === undefined) throw new Problem(400, 'The connection was closed');
    const forwardedFor = String(headers['x-forwarded-for'] ?? '');
    return {
      actor: ACCOUNTS,
      address: clientAddress(socket.remoteAddress, forwardedFor, this.settings.trustedProxies),
      userAgent: headers['user-agent'] && storableText(headers['user-agent']),
    };
  }
}

const RawRequest = createParamDecorator((_: unknown, context: ExecutionContext) =>
  context.switchToHttp().getRequest<FastifyRequest>(),
);

/** The request's `Visitor`. */
export const From = (): ParameterDecorator => RawRequest(VisitorPipe);
