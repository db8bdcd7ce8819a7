import type { Authenticator } from './attempt';
import { milliseconds, type Rule } from './rule';

/** One failure, or several that were merged. A merged entry keeps only the fields on which they agree. */
export interface Failure {
  /** When the latest of them happened, in milliseconds since the epoch. */
  readonly at: number;
  /** When the earliest happened, where there are several. */
  readonly since?: number;
  readonly count: number;
  readonly usercode?: string;
  readonly address?: string;
  readonly action?: string;
  readonly authenticator?: Authenticator;
  readonly secret?: string;
}

/** Oldest first. */
export type Failures = readonly Failure[];

/** Past this many entries, neighbours are merged. No count is lost, but a merged failure may lapse a little late. */
export const MAX_ENTRIES = 128;

export function total(failures: Failures): number {
  let count = 0;
  for (const failure of failures) count += failure.count;
  return count;
}

export function firstAt(failures: Failures): number | undefined {
  return failures[0]?.since ?? failures[0]?.at;
}

/** Adds a failure, and keeps the hashes of only the latest `secrets` wrong secrets. */
export function append(failures: Failures, failure: Failure, secrets: number): Failures {
  const all = [...failures, failure];
  let kept = 0;
  for (let index = all.length - 1; index >= 0; index--) {
    const entry = all[index];
    if (entry?.secret !== undefined && ++kept > secrets) all[index] = { ...entry, secret: undefined };
  }
  return all.length > MAX_ENTRIES ? mergeClosest(all) : all;
}

/** When the next failure lapses: Infinity where none will. */
export function nextLapse(failures: Failures, rule: Rule): number {
  if (rule.window === 'none' || rule.windowSeconds === null) return Infinity;
  const from =
    rule.window === 'lastFailure'
      ? failures.at(-1)?.at
      : rule.window === 'sliding'
        ? failures[0]?.at
        : firstAt(failures);
  return (from ?? Infinity) + milliseconds(rule.windowSeconds);
}

/** The failures that the rule's window still holds: the same array where none has lapsed. */
export function withinWindow(failures: Failures, rule: Rule, now: number): Failures {
  let live = failures;
  while (nextLapse(live, rule) <= now) live = rule.window === 'sliding' ? live.slice(1) : [];
  return live;
}

/** When the window next holds fewer than `count` failures. */
export function roomAt(failures: Failures, rule: Rule, count: number): number {
  let live = failures;
  while (rule.window === 'sliding' && live.length > 1 && total(live.slice(1)) >= count) live = live.slice(1);
  return nextLapse(live, rule);
}

/** Merges the two neighbours that span the least time, which blurs a sliding window least. The latest stays whole. */
function mergeClosest(failures: Failures): Failures {
  const spans = failures.slice(1, -1).map(({ at }, index) => at - (firstAt(failures.slice(index, index + 1)) ?? at));
  const index = spans.indexOf(Math.min(...spans));
  const [earlier, later] = failures.slice(index, index + 2) as [Failure, Failure];
  const agreed = <Field extends keyof Failure>(field: Field): Failure[Field] | undefined =>
    earlier[field] === later[field] ? later[field] : undefined;
  return failures.toSpliced(index, 2, {
    at: later.at,
    since: earlier.since ?? earlier.at,
    count: earlier.count + later.count,
    usercode: agreed('usercode'),
    address: agreed('address'),
    action: agreed('action'),
    authenticator: agreed('authenticator'),
  });
}
