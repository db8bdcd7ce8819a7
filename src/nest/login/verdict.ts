import { HttpException } from '@nestjs/common';
import type { Outcome } from '../../client';
import { isFromHandler } from './handler-errors';

// In doubt, an attempt is a failure. A wrong secret that is taken for anything else is a guess without a limit.

const NO_VERDICT = [408, 413, 415, 429];

/** For a request that did not succeed. A filter may have turned its error into a redirect, or a page with a 200. */
export function outcomeOfStatus(status: number): Outcome {
  return status >= 500 || NO_VERDICT.includes(status) ? 'cancelled' : 'failure';
}

/** undefined for an error that is not HTTP's: a filter may yet make it a 401, so the reply decides. */
export function outcomeOfError(error: unknown): Outcome | undefined {
  if (!(error instanceof HttpException)) return undefined;
  return listsBadFields(error) && !isFromHandler(error) ? 'cancelled' : outcomeOfStatus(error.getStatus());
}

/** Whether a handler that threw nothing has said no all the same. */
export function saysNo(result: unknown): boolean {
  if (result === false || result === null || result instanceof Error) return true;
  const { ok, success, error } = Object(result) as Record<string, unknown>;
  return ok === false || success === false || Boolean(error);
}

/** As validation pipes do. The status is not enough, since many logins answer a wrong password with a 400. */
function listsBadFields(error: HttpException): boolean {
  const { message, errors, issues } = Object(error.getResponse()) as Record<string, unknown>;
  return [400, 422].includes(error.getStatus()) && [message, errors, issues].some(Array.isArray);
}
