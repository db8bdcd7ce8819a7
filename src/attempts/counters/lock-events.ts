import type { Counter, Ledger } from '../../engine';
import { SYSTEM, type Actor, type DomainEvent, type EventFacts } from '../../platform';
import { isUsercodeDetector } from '../../policies';
import { LockEnded, LockLifted, LockStarted, type LockDetails } from '../events';
import { viewOf } from './counter-view';

export interface Cause {
  readonly actor: Actor;
  readonly reason?: string;
  readonly audited?: boolean;
}

const EVENTS = { started: LockStarted, ended: LockEnded, lifted: LockLifted };

/** Events for the locks that have changed on the ledger since the last call. */
export function lockEvents(ledger: Ledger, cause: Cause): DomainEvent[] {
  return ledger.takeLockChanges().map(({ kind, subject, counter }) => {
    const by = kind === 'ended' ? { actor: SYSTEM, audited: cause.audited } : cause;
    return new EVENTS[kind](counterFacts(subject, counter, ledger.now, by));
  });
}

export function counterFacts(
  key: string,
  counter: Counter,
  now: number,
  { actor, reason, audited }: Cause,
): EventFacts<LockDetails> {
  const { detector, rule, subject, server, authenticator, client, failures, lockedAt, lockedUntil, lastAddress } =
    viewOf(key, counter);
  const accesscode = detector === 'accesscode' ? counter.origin?.accesscode : undefined;
  return {
    actor,
    audited,
    at: new Date(now),
    // The lock of an address or a session is no part of the history of whichever usercode was tried last.
    usercode: isUsercodeDetector(detector) ? counter.origin?.usercode : null,
    address: lastAddress,
    details: {
      detector,
      rule,
      subject,
      server,
      authenticator,
      client,
      accesscode,
      failures,
      lockedAt,
      lockedUntil,
      reason,
    },
  };
}
