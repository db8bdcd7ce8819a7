/** The wait after the 1st, 2nd, ... failed try. The try after the last wait is the final one. */
const WAIT_SECONDS = [5, 30, 120, 600, 1800, 7200, 18_000, 36_000, 86_400];
const JITTER = 0.2;
const LONGEST_RETRY_AFTER = 3600;

/** undefined once the tries are used up. */
export function secondsToNextTry(tries: number, retryAfter: string | undefined): number | undefined {
  const wait = WAIT_SECONDS[tries - 1];
  if (wait === undefined) return undefined;
  return Math.max(wait * (1 - JITTER * Math.random()), Math.min(askedSeconds(retryAfter), LONGEST_RETRY_AFTER));
}

/** Retry-After is a number of seconds or a date. */
function askedSeconds(header = ''): number {
  return (/^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000) || 0;
}
