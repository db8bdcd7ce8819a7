import { HttpException, UnauthorizedException } from '@nestjs/common';
import { STATUS_CODES } from 'node:http';
import type { Refused } from '../../client';
import type { ProtectLoginOptions } from './route';

const TOO_MANY = [429, 'Too many attempts. Try again later'] as const;
const CLOSED = [423, 'This login is locked'] as const;

const ANSWERS: Record<Refused['reason'], readonly [number, string] | undefined> = {
  locked: CLOSED,
  blocked: CLOSED,
  suspended: CLOSED,
  inactive: CLOSED,
  delayed: TOO_MANY,
  'rate-limited': TOO_MANY,
  busy: TOO_MANY,
  unavailable: [503, 'Logins cannot be checked now. Try again later'],
};

/** What `@ProtectLogin` throws in place of checking the secret. Its body does not tell which rule refused, or why. */
export class LoginRefusedException extends HttpException {
  constructor(readonly refusal: Refused) {
    const [statusCode, message] = ANSWERS[refusal.reason] ?? CLOSED;
    const { retryAfterSeconds } = refusal;
    super({ statusCode, error: STATUS_CODES[statusCode], message, retryAfterSeconds }, statusCode);
  }
}

/** The one answer for a wrong password and a refusal, where locks are hidden. */
export function disguiseOf({ hideLocks }: ProtectLoginOptions): HttpException | undefined {
  if (!hideLocks) return undefined;
  return typeof hideLocks === 'function' ? hideLocks() : new UnauthorizedException();
}
