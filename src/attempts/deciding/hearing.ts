import {
  admit,
  befriend,
  recognise,
  settle,
  splitSubjectKey,
  standing,
  subjectKey,
  type Attempt,
  type Bar,
  type BoundRule,
  type Case,
  type DeviceClaims,
  type Ledger,
  type Outcome,
  type Refusal,
  type Reservation,
  type Settlement,
  type Standing,
  type View,
  type Visitor,
} from '../../engine';
import type { EffectivePolicy } from '../../policies';
import type { Denied } from '../calls/attempt.dto';

/** What an admitted attempt carries until its outcome. It is stored as JSON. */
export interface Ticket {
  /** How the client was known at admission, which decides the counters that the outcome goes to. */
  readonly views: readonly View[];
  readonly reservations: readonly Reservation[];
  readonly wouldRefuse?: readonly Refusal[];
  readonly claims?: DeviceClaims;
}

export type Ruling =
  | { readonly kind: 'admitted'; readonly ticket: Ticket; readonly standing: Standing }
  | { readonly kind: 'refused'; readonly refusal: Refusal; readonly standing: Standing }
  | { readonly kind: 'full'; readonly counter: Reservation };

export interface Conclusion extends Settlement {
  readonly standing: Standing;
  /** Those of the device token that the success has earned. */
  readonly claims: DeviceClaims | undefined;
}

/** One attempt under its effective policy. It does no I/O: live attempts and simulations both run it on a ledger. */
export class Hearing {
  constructor(
    readonly attempt: Attempt,
    readonly policy: EffectivePolicy,
    private readonly rules: readonly BoundRule[],
    /** The block list's entry that holds the attempt, as a subject key. */
    private readonly blockedBy: string | undefined,
    private readonly addressIsShared: boolean,
  ) {}

  /** The records that the ledger must hold. */
  addSubjectsTo(subjects: Set<string>): void {
    for (const { subject } of this.rules) subjects.add(subject);
    if (this.attempt.usercode !== undefined) subjects.add(subjectKey('user', this.attempt.usercode));
  }

  ask(ledger: Ledger, claims: DeviceClaims | undefined, despiteClosures = false): Ruling {
    const views = this.views(ledger, claims);
    const bar = despiteClosures && this.blockedBy === undefined ? undefined : this.bar(ledger.now);
    const admission = admit(ledger, this.caseOf(views), bar);
    if (admission.kind === 'full') return admission;
    if (admission.kind === 'refused') {
      const { refusal } = admission;
      return { kind: 'refused', refusal, standing: this.standing(ledger, views, refusal === bar ? bar.until : 0) };
    }
    const { reservations, wouldRefuse } = admission;
    const ticket = { views, reservations, wouldRefuse: wouldRefuse.length > 0 ? wouldRefuse : undefined, claims };
    return { kind: 'admitted', ticket, standing: this.standing(ledger, views) };
  }

  /** For a secret that was checked without asking. */
  ticketWithoutAsking(ledger: Ledger, claims: DeviceClaims | undefined): Ticket {
    return { views: this.views(ledger, claims), reservations: [], claims };
  }

  conclude(ledger: Ledger, { views, reservations, claims }: Ticket, outcome: Outcome): Conclusion {
    const { countedBy, repeat } = settle(ledger, this.caseOf(views), reservations, outcome);
    const earned = outcome === 'success' ? befriend(ledger, this.visitor(claims), this.attempt) : undefined;
    return { countedBy, repeat, claims: earned, standing: this.standing(ledger, views) };
  }

  private caseOf(views: readonly View[]): Case {
    return { attempt: this.attempt, views, rules: this.rules };
  }

  private visitor(claims: DeviceClaims | undefined): Visitor {
    const { usercode, address } = this.attempt;
    return { usercode, address: this.addressIsShared ? undefined : address, claims };
  }

  private views(ledger: Ledger, claims: DeviceClaims | undefined): View[] {
    const { action, authenticator } = this.attempt;
    const visitor = this.visitor(claims);
    const views: View[] = [{ action, authenticator, client: recognise(ledger, visitor, authenticator) }];
    if (action === 'recover' && this.policy.settings.badPasswordSimulation) {
      views.push({ action: 'login', authenticator: 'password', client: recognise(ledger, visitor, 'password') });
    }
    return views;
  }

  private bar(now: number): Bar | undefined {
    if (this.blockedBy !== undefined) return { reason: 'blocked', subject: this.blockedBy, until: Infinity };
    const closed = this.policy.closures.filter(({ from = -Infinity, until = Infinity }) => from <= now && now < until);
    const [first] = closed;
    if (!first) return undefined;
    const subject = subjectKey(first.detector ?? 'user', this.attempt.usercode ?? this.attempt.address ?? '');
    return { reason: first.reason, subject, until: Math.max(...closed.map(({ until = Infinity }) => until)) };
  }

  private standing(ledger: Ledger, views: readonly View[], barredUntil = 0): Standing {
    const result = standing(ledger, this.caseOf(views), barredUntil);
    return this.policy.challengeUnfamiliar && views[0]?.client === 'unfamiliar' ? { ...result, captcha: true } : result;
  }
}

export function denial({ reason, subject, rule }: Refusal, retryAfterSeconds: number | null): Denied {
  return {
    decision: 'deny',
    reason,
    detector: splitSubjectKey(subject).detector,
    rule: rule ?? null,
    retryAfterSeconds,
  };
}
