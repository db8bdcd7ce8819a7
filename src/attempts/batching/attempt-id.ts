import { randomUUID } from 'node:crypto';
import { Problem } from '../../platform';

// An attempt's id is a version 7 UUID whose time is the attempt's deadline. The primary key then also finds the
// attempts that have timed out, and those that are old enough to delete.

const ATTEMPT_ID = /^[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}$/;

export function newAttemptId(deadline: number): string {
  const time = deadline.toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}

export function isAttemptId(text: string): boolean {
  return ATTEMPT_ID.test(text);
}

export function deadlineOf(id: string): number {
  return parseInt(id.slice(0, 8) + id.slice(9, 13), 16);
}

/** SQL for the lowest id whose deadline is `$1` milliseconds ago. */
export const ID_AT_AGE = `rpad(lpad(to_hex(floor(extract(epoch FROM now()) * 1000)::bigint - $1::bigint), 12, '0'), 32, '0')::uuid`;

export function unknownAttempt(): Problem {
  return new Problem(404, 'attemptId names no attempt, or one that ended more than an hour ago');
}
