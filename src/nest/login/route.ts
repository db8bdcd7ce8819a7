import type { HttpException } from '@nestjs/common';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { AttemptRequest } from '../../client';

/** What the requests of Express and Fastify have in common. */
export interface LoginRequest {
  readonly headers: IncomingHttpHeaders;
  readonly body?: unknown;
  readonly query?: unknown;
  readonly ip?: string;
  readonly protocol?: string;
}

export interface ProtectLoginOptions<Request = LoginRequest> {
  /** The body's field that the login reads, such as `email` or `user[email]`, or a function. The default is `username`. */
  readonly usercode?: string | ((request: Request) => unknown);
  /** The body's field with the password, so that a repeated wrong one counts once. Only where it is the only secret. */
  readonly secret?: string;
  /** Further fields of the attempt, such as `authenticator` or `organization`. */
  readonly attempt?: MoreFields | ((request: Request) => MoreFields | Promise<MoreFields>);
  /** Answers a refusal as a wrong password: with a plain `UnauthorizedException`, or with the one that you make. */
  readonly hideLocks?: boolean | (() => HttpException);
  /** Judges what the handler returned, for a login that answers a wrong password without an error, or redirects. */
  succeeded?(result: unknown, request: Request): boolean;
}

type MoreFields = Omit<AttemptRequest, 'usercode'>;

export interface LoginRoute extends ProtectLoginOptions {
  /** The handler's name in its class. The function's own may be that of another decorator's wrapper. */
  readonly method: string | symbol;
}

export const LOGIN_ROUTE = 'lockward:login';

/** Express's response or Fastify's reply. */
export interface LoginResponse {
  readonly statusCode: number;
  readonly raw?: ServerResponse;
  header(name: string, value: string): unknown;
  append?(name: string, value: string): unknown;
}

export function rawOf(response: LoginResponse): ServerResponse {
  return response.raw ?? (response as unknown as ServerResponse);
}
