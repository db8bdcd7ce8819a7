import type { Denied } from '../../attempts';
import { Problem } from '../../platform';
import { DetailedProblem } from '../http/error-bodies';
import { tooBusy } from '../passwords/gate';

const CLIENT_DETECTORS = ['address', 'fingerprint', 'session', 'accountMailer'];
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
  ['second', 1],
] as const;

/** The refusal is about who asks, and so tells nothing of any name. */
export function isOfClient({ detector }: Denied): boolean {
  return CLIENT_DETECTORS.includes(detector);
}

/** The refusal comes from what an admin has set, not from a counter. */
export function isBar({ reason }: Denied): boolean {
  return reason === 'blocked' || reason === 'suspended' || reason === 'inactive';
}

export function refusalOf(denied: Denied): Problem {
  if (denied.reason === 'busy') return tooBusy();
  if (isBar(denied)) return new Problem(403, isOfClient(denied) ? 'Access is denied' : 'Account is not available');
  const isLock = denied.reason === 'locked' && !isOfClient(denied);
  return isLock ? locked(denied.retryAfterSeconds) : tooMany(denied.retryAfterSeconds);
}

/** `seconds` is null for a lock that lasts until it is lifted. */
export function locked(seconds: number | null): Problem {
  const error = seconds === null ? 'Account is locked' : 'Account is temporarily locked';
  return wait(423, error, 'Too many failed attempts.', seconds);
}

function tooMany(seconds: number | null): Problem {
  return wait(429, 'Too many requests', 'Too many attempts.', seconds);
}

function wait(status: number, error: string, cause: string, seconds: number | null): Problem {
  const advice = seconds === null ? 'Please contact your administrator.' : `Please try again in ${inWords(seconds)}.`;
  const members = { remainingTime: seconds, message: `${cause} ${advice}` };
  return new DetailedProblem(status, error, members, seconds === null ? {} : { 'retry-after': seconds });
}

/** Such as `4 minutes and 5 seconds`. */
export function inWords(seconds: number): string {
  const parts = UNITS.flatMap(([unit, length], index) => {
    const count = Math.floor((seconds % (UNITS[index - 1]?.[1] ?? Infinity)) / length);
    return count === 0 ? [] : `${count} ${unit}${count === 1 ? '' : 's'}`;
  });
  return new Intl.ListFormat('en-GB').format(parts);
}
