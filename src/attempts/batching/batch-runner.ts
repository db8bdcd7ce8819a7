import { Injectable } from '@nestjs/common';
import type { Attempt, Reservation } from '../../engine';
import { ApiKeys, Database, EventBus, Problem, type Transaction } from '../../platform';
import { PolicyResolver, type EffectivePolicy } from '../../policies';
import { lockSubjects, saveSubjects } from '../counters/subject-store';
import type { Hearing } from '../deciding/hearing';
import { Referee } from '../deciding/referee';
import { Signer } from '../deciding/signer';
import { findClosed, saveAttempts, takeOpen, type OpenAttempt } from './attempt-store';
import { Batch } from './batch';
import type { Job, Result } from './jobs';
import { RefusalTally } from './refusal-tally';

export interface Committed {
  readonly results: readonly Result[];
  readonly released: readonly Reservation[];
}

/** A job with all that it needs but the ledger. */
type Step = (batch: Batch) => Result;

/** The hot path: any number of calls in one transaction, with a fixed number of statements. */
@Injectable()
export class BatchRunner {
  constructor(
    private readonly database: Database,
    private readonly apiKeys: ApiKeys,
    private readonly resolver: PolicyResolver,
    private readonly referee: Referee,
    private readonly signer: Signer,
    private readonly tally: RefusalTally,
    private readonly events: EventBus,
  ) {}

  /**
   * If it rejects, nothing was stored, unless the connection was lost during the commit. For that case, `committing`
   * is told beforehand which attempts the commit opens.
   */
  run(jobs: readonly Job[], committing: (opened: readonly { id: string }[]) => void): Promise<Committed> {
    return this.database.transaction(
      async (transaction) => {
        const ids = jobs.flatMap((job) => (job.kind === 'report' ? job.id : []));
        const open = await takeOpen(transaction, ids);
        const endings = await findClosed(
          transaction,
          ids.filter((id) => !open.has(id)),
        );

        const subjects = new Set<string>();
        const steps = await this.plan(transaction, jobs, open, subjects);
        // The guard went by a cache that was as old as the last batch. Planning has refreshed it.
        if (jobs.some(({ actor: { keyId } }) => keyId !== null && !this.apiKeys.isLive(keyId))) {
          throw new Problem(401, 'Authorization holds a key that has been revoked', { 'www-authenticate': 'Bearer' });
        }
        const ledger = await lockSubjects(transaction, [...subjects]);
        const batch = new Batch(ledger, this.signer, endings);
        const results = steps.map((step) => step(batch));

        saveSubjects(transaction, ledger);
        saveAttempts(transaction, batch.opened, batch.closed);
        await this.events.publish(transaction, [...batch.events, ...this.tally.count(transaction, batch.refusals)]);
        committing(batch.opened);
        return { results, released: batch.released };
      },
      { byKey: true },
    );
  }

  /** Resolves each job's policy, and adds the subjects that it needs. */
  private async plan(
    transaction: Transaction,
    jobs: readonly Job[],
    open: Map<string, OpenAttempt>,
    subjects: Set<string>,
  ): Promise<Step[]> {
    const attempts = jobs.map((job): Partial<Attempt> =>
      job.kind === 'report' ? (open.get(job.id)?.attempt ?? {}) : job.input.attempt,
    );
    const policies = await this.resolver.resolve(transaction, attempts);
    const hear = (attempt: Attempt, policy: EffectivePolicy, secret?: string): Hearing => {
      const hearing = this.referee.hear(attempt, policy, secret);
      hearing.addSubjectsTo(subjects);
      return hearing;
    };

    return jobs.map((job, index): Step => {
      const policy = policies[index] as EffectivePolicy;
      if (job.kind === 'report') {
        const taken = open.get(job.id);
        if (!taken) return (batch) => batch.report(job);
        open.delete(job.id);
        const hearing = hear(taken.attempt, policy);
        for (const { subject } of taken.ticket.reservations) subjects.add(subject);
        return (batch) => {
          batch.close(job, taken, hearing);
          return batch.report(job);
        };
      }
      try {
        this.referee.checkAction(job.input.attempt, policy);
        const hearing = hear(job.input.attempt, policy, this.signer.secret(policy.usercode, job.input.secretHash));
        return (batch) => (job.kind === 'ask' ? batch.ask(job, hearing) : batch.record(job, hearing));
      } catch (error) {
        return () => ({ kind: 'failed', job, error });
      }
    });
  }
}
