import type { Attempt, BoundRule, Client, Refusal } from '../engine';
import { DomainEvent, type EventFacts } from '../platform';
import type { CounterView } from './counters/counter-view';

/** The attempt's other fields, in their canonical form. One that it did not have is absent. */
export interface AttemptDetails extends Omit<Attempt, 'usercode' | 'address' | 'secret'> {
  readonly client?: Client;
}

export class AttemptSucceeded extends DomainEvent<AttemptDetails> {
  readonly type = 'attempt.succeeded';
}

export class AttemptCancelled extends DomainEvent<AttemptDetails> {
  readonly type = 'attempt.cancelled';
}

export interface FailureDetails extends AttemptDetails {
  /** The same wrong secret as before, which no rule counted. */
  readonly repeat?: true;
  /** No outcome arrived in time. */
  readonly timedOut?: true;
}

export class AttemptFailed extends DomainEvent<FailureDetails> {
  readonly type = 'attempt.failed';

  constructor(
    facts: EventFacts<FailureDetails>,
    /** The rules that counted it, as they stood. */
    readonly countedBy: readonly BoundRule[],
  ) {
    super(facts);
  }
}

interface RefusalFacts {
  readonly reason: Refusal['reason'];
  readonly detector: string;
  readonly subject: string;
  readonly rule: string | null;
}

/** The attempt's fields are those of the first refusal. */
export interface RefusalDetails extends AttemptDetails, RefusalFacts {
  readonly count: number;
  /** A few of each. */
  readonly addresses: readonly string[];
  readonly usercodes: readonly string[];
}

/** Some refusals of one subject. A flood makes about one such event a second on each instance, not one a request. */
export class AttemptRefused extends DomainEvent<RefusalDetails> {
  readonly type = 'attempt.refused';

  constructor(
    facts: EventFacts<RefusalDetails>,
    /** The same for all events of one subject and minute, whose counts add up. */
    readonly tally: string,
    /** This instance has already published an event of this tally. */
    readonly continued: boolean,
  ) {
    super(facts);
  }
}

/** A `logOnly` rule would have refused an attempt that ended in `outcome`. */
export class AttemptFlagged extends DomainEvent<AttemptDetails & RefusalFacts & { readonly outcome: string }> {
  readonly type = 'attempt.flagged';
}

export interface LockDetails extends Pick<
  CounterView,
  'detector' | 'rule' | 'subject' | 'server' | 'authenticator' | 'client' | 'failures' | 'lockedAt' | 'lockedUntil'
> {
  /** For the detector `accesscode`. */
  readonly accesscode?: string;
  /** What the admin gave as the reason. */
  readonly reason?: string;
}

export class LockStarted extends DomainEvent<LockDetails> {
  readonly type = 'lock.started';
}

/** Its time ran out. */
export class LockEnded extends DomainEvent<LockDetails> {
  readonly type = 'lock.ended';
}

/** By an admin, or by a success that the rule names in `clearedBy`. */
export class LockLifted extends DomainEvent<LockDetails> {
  readonly type = 'lock.lifted';
}

/** An admin unlocked a counter that had failures but no lock. */
export class CounterCleared extends DomainEvent<LockDetails> {
  readonly type = 'counter.cleared';
}
