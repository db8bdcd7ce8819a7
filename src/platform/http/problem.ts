import { HttpException } from '@nestjs/common';
import { STATUS_CODES } from 'node:http';

export const PROBLEM_JSON = 'application/problem+json; charset=utf-8';

/** An error reply in the format of RFC 9457. */
export class Problem extends HttpException {
  constructor(
    status: number,
    readonly detail: string,
    readonly headers: Readonly<Record<string, string | number>> = {},
  ) {
    super({ type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail }, status);
    this.message = detail;
  }
}

const LONGEST_FIELD = 200;

/** A 400 such as `limit must be a whole number`. The field's name may be the caller's own, so it is cut short. */
export function badField(field: string, whatIsWrong: string): Problem {
  return new Problem(400, `${shortened(field)} ${whatIsWrong}`);
}

export function shortened(field: string): string {
  return field.length > LONGEST_FIELD ? `${field.slice(0, LONGEST_FIELD)}...` : field;
}
