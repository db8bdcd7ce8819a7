import { milliseconds, type Ledger, type Reservation } from '../../engine';
import { Problem, type Actor, type DomainEvent } from '../../platform';
import type { OutcomeReply } from '../calls/attempt.dto';
import { lockEvents } from '../counters/lock-events';
import { denial, type Hearing, type Ticket } from '../deciding/hearing';
import { outcomeEvents, type Ending } from '../deciding/outcome-events';
import type { Signer } from '../deciding/signer';
import { deadlineOf, newAttemptId, unknownAttempt } from './attempt-id';
import type { ClosedAttempt, OpenAttempt, Row } from './attempt-store';
import type { AskJob, RecordJob, ReportJob, Result } from './jobs';
import type { Refused } from './refusal-tally';

/** Runs the jobs of one transaction on its ledger, one after another, and collects what there is to write. */
export class Batch {
  readonly opened: Row<OpenAttempt>[] = [];
  readonly closed: Row<ClosedAttempt>[] = [];
  readonly events: DomainEvent[] = [];
  readonly refusals: Refused[] = [];
  readonly released: Reservation[] = [];
  private readonly at: Date;

  constructor(
    private readonly ledger: Ledger,
    private readonly signer: Signer,
    /** Holds the attempts that were closed before, and gains those that this batch closes. */
    private readonly endings: Map<string, ClosedAttempt>,
  ) {
    this.at = new Date(ledger.now);
  }

  ask(job: AskJob, hearing: Hearing): Result {
    const { attempt, policy } = hearing;
    const { actor } = job;
    const claims = this.signer.claimsOf(attempt.usercode, job.input.deviceToken);
    const ruling = hearing.ask(this.ledger, claims, job.despiteClosures);
    this.noteLocks(hearing, actor);
    if (ruling.kind === 'full') return { kind: 'waiting', job, hearing, counter: ruling.counter };
    if (ruling.kind === 'refused') {
      this.refusals.push({ hearing, refusal: ruling.refusal, actor, at: this.at });
      return { kind: 'decided', job, reply: denial(ruling.refusal, ruling.standing.retryAfterSeconds) };
    }
    const id = newAttemptId(this.ledger.now + milliseconds(policy.settings.attemptTimeoutSeconds));
    this.opened.push({ id, state: { attempt, ticket: ruling.ticket, actor } });
    const { remaining, captcha } = ruling.standing;
    return { kind: 'decided', job, reply: { decision: 'allow', attemptId: id, remaining, captcha } };
  }

  /** Settles the open attempt, as a failure where its time is up, whatever the job says. */
  close({ id, outcome }: ReportJob, { ticket, actor }: OpenAttempt, hearing: Hearing): void {
    const timedOut = deadlineOf(id) <= this.ledger.now;
    const state = this.conclude(hearing, ticket, {
      outcome: timedOut ? 'failure' : outcome,
      timedOut,
      actor,
      at: this.at,
    });
    this.closed.push({ id, state });
    this.endings.set(id, state);
    this.released.push(...ticket.reservations);
  }

  /** Answers from how the attempt was closed, now or earlier. */
  report(job: ReportJob): Result {
    const ending = this.endings.get(job.id);
    if (ending?.outcome === job.outcome) return { kind: 'settled', job, reply: this.replyOf(ending) };
    const error = !ending
      ? unknownAttempt()
      : ending.outcome === 'timedOut'
        ? new Problem(410, 'outcome came too late: the attempt timed out and counted as a failure')
        : new Problem(409, `outcome of this attempt is already ${ending.outcome}`);
    return { kind: 'failed', job, error };
  }

  record(job: RecordJob, hearing: Hearing): Result {
    const claims = this.signer.claimsOf(hearing.attempt.usercode, job.input.deviceToken);
    const ending = { outcome: job.outcome, timedOut: false, actor: job.actor, at: this.at };
    const closed = this.conclude(hearing, hearing.ticketWithoutAsking(this.ledger, claims), ending);
    return { kind: 'settled', job, reply: this.replyOf(closed) };
  }

  private conclude(hearing: Hearing, ticket: Ticket, ending: Ending): ClosedAttempt {
    const conclusion = hearing.conclude(this.ledger, ticket, ending.outcome);
    this.noteLocks(hearing, ending.actor, outcomeEvents(hearing, ticket, conclusion, ending));
    const { standing, claims } = conclusion;
    const { usercode } = hearing.attempt;
    const device = claims && usercode !== undefined ? ([usercode, claims] as const) : undefined;
    return { outcome: ending.timedOut ? 'timedOut' : ending.outcome, standing, device };
  }

  /** Locks that had run out come before the attempt's own events, and those that it started or lifted after them. */
  private noteLocks({ policy }: Hearing, actor: Actor, own: readonly DomainEvent[] = []): void {
    const locks = lockEvents(this.ledger, { actor, audited: policy.settings.log.lockouts });
    for (const event of locks) if (event.type === 'lock.ended') this.events.push(event);
    this.events.push(...own);
    for (const event of locks) if (event.type !== 'lock.ended') this.events.push(event);
  }

  private replyOf({ standing, device }: ClosedAttempt): OutcomeReply {
    return device ? { ...standing, deviceToken: this.signer.deviceToken(...device) } : standing;
  }
}
