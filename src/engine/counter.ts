import type { Authenticator, Client, Origin } from './attempt';
import { append, nextLapse, roomAt, total, withinWindow, type Failure, type Failures } from './failures';
import { isRateLimit, penaltyAt, threshold } from './penalty';
import { milliseconds, type Rule } from './rule';

/** Which of a subject's counters this is. A field is absent where the rule does not separate by it. */
export interface CounterKey {
  readonly rule: string;
  /** The empty string stands for attempts that name no server. */
  readonly server?: string;
  readonly authenticator?: Authenticator;
  readonly client?: Client;
}

/** A lock or a delay. */
export interface Wait {
  readonly at: number;
  /** null: until unlocked. */
  readonly until: number | null;
  /** How long it lasts after a restart, in milliseconds. */
  readonly length: number | null;
  /** Started by a rule with `adminUnlock: false`. */
  readonly firm?: true;
  /** Started by a `logOnly` rule: it refuses nothing and is never announced. */
  readonly logOnly?: true;
}

/** It is stored as JSON, so a change to this shape needs a migration. */
export interface Counter {
  readonly key: CounterKey;
  readonly failures: Failures;
  /** Admitted attempts whose outcome has not arrived. */
  readonly reserved: number;
  readonly lock?: Wait;
  readonly delay?: Wait;
  /** Set by `afterLock: oneMoreTry`: the count no longer lapses. */
  readonly pinned?: true;
  /** Of the attempt last counted, so that the counter's rule can be found when there is no attempt. */
  readonly origin?: Origin;
  /** When time next changes it. */
  readonly dueAt?: number;
  /** It counts toward a hard limit, so it is never forgotten as idle. */
  readonly lasting?: true;
}

export type WaitReason = 'locked' | 'delayed' | 'rate-limited';

export function sameKey(a: CounterKey, b: CounterKey): boolean {
  return a.rule === b.rule && a.server === b.server && a.authenticator === b.authenticator && a.client === b.client;
}

export function isEmpty(counter: Counter): boolean {
  return counter.failures.length === 0 && counter.reserved === 0 && !counter.lock && !counter.delay;
}

/** The counter as time has left it: the same object where nothing has changed. Every other function expects this. */
export function age(counter: Counter, rule: Rule, now: number): Counter {
  let aged = counter;
  if (aged.delay && endOf(aged.delay) <= now) aged = { ...aged, delay: undefined };
  if (aged.lock && endOf(aged.lock) <= now) aged = endLock(aged, rule);
  if (rule.mode === 'enforce' && aged.lock?.logOnly) aged = { ...aged, lock: undefined };
  if (rule.mode === 'enforce' && aged.delay?.logOnly) aged = { ...aged, delay: undefined };
  if (aged.lock || aged.pinned) return aged;
  const failures = withinWindow(aged.failures, rule, now);
  return failures === aged.failures ? aged : { ...aged, failures };
}

export function dueAt(counter: Counter, rule: Rule): number {
  if (counter.lock) return endOf(counter.lock);
  if (counter.failures.length === 0) return counter.delay ? endOf(counter.delay) : Infinity;
  return counter.pinned ? Infinity : nextLapse(counter.failures, rule);
}

/** When each kind of wait ends, or 0 where the counter imposes none. */
export function waitEnd(counter: Counter, rule: Rule, reason: WaitReason): number {
  if (reason === 'locked') return counter.lock ? endOf(counter.lock) : 0;
  if (reason === 'delayed') return counter.delay ? endOf(counter.delay) : 0;
  const full = isRateLimit(rule) && total(counter.failures) >= threshold(rule);
  if (!full) return 0;
  return counter.pinned ? Infinity : roomAt(counter.failures, rule, threshold(rule));
}

/** Counts a failure, and starts the lock or delay that the new count calls for. */
export function fail(counter: Counter, rule: Rule, failure: Failure): Counter {
  const failures = append(counter.failures, failure, rule.forgiveRepeats);
  const penalty = penaltyAt(rule, total(failures));
  // A `logOnly` rule lets through the failures that a lock would have stopped, so they must not prolong it.
  if (!penalty || counter.lock?.logOnly || (counter.lock && rule.mode === 'logOnly')) return { ...counter, failures };
  const length = penalty.seconds === Infinity ? null : milliseconds(penalty.seconds);
  const wait: Wait = {
    at: failure.at,
    until: length === null ? null : failure.at + length,
    length,
    firm: rule.adminUnlock ? undefined : true,
    logOnly: rule.mode === 'logOnly' ? true : undefined,
  };
  return { ...counter, failures, [penalty.kind]: longer(counter[penalty.kind], wait) };
}

export function restart(counter: Counter, kind: 'lock' | 'delay', now: number): Counter {
  const wait = counter[kind];
  if (!wait || wait.length === null) return counter;
  return { ...counter, [kind]: longer(wait, { ...wait, until: now + wait.length }) };
}

/** Takes back what the rule lets a success take back. Under a live lock that is nothing. */
export function succeed(counter: Counter, rule: Rule, success: Failure): Counter {
  if (rule.onSuccess === 'keep' || counter.lock) return counter;
  const oldEnough = success.at - milliseconds(rule.clearAfterSeconds);
  const failures = counter.failures.filter(
    (failure) =>
      (rule.clearAfterSeconds > 0 && failure.at > oldEnough) ||
      (rule.onSuccess === 'clearOwn' && !isOwn(failure, success)),
  );
  if (failures.length === counter.failures.length) return counter;
  return failures.length === 0 ? cleared(counter) : { ...counter, failures };
}

/** Without its count. The lock and the reservations stay. */
export function cleared({ key, reserved, lock, origin }: Counter): Counter {
  return { key, failures: [], reserved, lock, origin };
}

function isOwn(failure: Failure, success: Failure): boolean {
  return (
    success.usercode !== undefined &&
    failure.usercode === success.usercode &&
    failure.address === success.address &&
    failure.action === success.action &&
    failure.authenticator === success.authenticator
  );
}

function endLock(counter: Counter, rule: Rule): Counter {
  const free = { ...counter, lock: undefined };
  if (rule.afterLock === 'reset') return cleared(free);
  return rule.afterLock === 'oneMoreTry' && free.failures.length > 0 ? { ...free, pinned: true } : free;
}

function endOf(wait: Wait): number {
  return wait.until ?? Infinity;
}

/** A live wait can be prolonged, but never shortened or made easier to lift. */
function longer(live: Wait | undefined, next: Wait): Wait {
  if (!live) return next;
  return endOf(live) >= endOf(next)
    ? live
    : { ...next, at: live.at, firm: live.firm ?? next.firm, logOnly: live.logOnly };
}
