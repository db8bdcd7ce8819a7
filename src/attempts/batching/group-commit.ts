import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { isContention, isUnavailable, Problem } from '../../platform';
import type { Decision } from '../calls/attempt.dto';
import { denial } from '../deciding/hearing';
import { Signer } from '../deciding/signer';
import { AttemptMeter } from './attempt-meter';
import { BatchRunner } from './batch-runner';
import type { AskJob, Job, Result, Waiter } from './jobs';
import { RefusalTally } from './refusal-tally';
import { UnheardAttempts } from './unheard-attempts';
import { WaitingRoom } from './waiting-room';

/** It also bounds the advisory locks that one transaction holds. */
const MAX_BATCH = 128;
/** With two, Node works on one batch while PostgreSQL works on the other. */
const MAX_RUNNING = 2;
/** A second batch waits until it is as large as the first, or this large. Smaller ones cost more than they overlap. */
const WORTH_A_BATCH = 24;
/** Of attempts, and of outcomes. */
const MAX_QUEUED = 4000;
/** The second half of the queue is closed to a usercode or an address that has this many attempts in it. */
const MAX_QUEUED_ALIKE = 128;
/** When the database fails, a call that has queued for this long fails with it, rather than wait for its own turn. */
const PATIENCE_MS = 1000;

/** Collects the calls that arrive while a transaction runs into the next one. No timer: a lone call starts at once. */
@Injectable()
export class GroupCommit implements BeforeApplicationShutdown {
  private asks: Job[] = [];
  /** Outcomes free reservations, so they queue apart and go first. */
  private outcomes: Job[] = [];
  private running = 0;
  private callsRunning = 0;
  private scheduled = false;
  private readonly room = new WaitingRoom({
    retry: (job) => {
      this.asks.unshift(job);
      this.schedule();
    },
    giveUp: (waiter) => {
      this.giveUp(waiter);
    },
  });
  readonly unheard = new UnheardAttempts((job) => {
    this.submit(job);
  });

  constructor(
    private readonly runner: BatchRunner,
    private readonly signer: Signer,
    private readonly tally: RefusalTally,
    private readonly meter: AttemptMeter,
  ) {
    meter.load = () => ({ queued: this.queued, waiting: this.room.size });
  }

  submit(job: Job): void {
    const queue = job.kind === 'ask' ? this.asks : this.outcomes;
    if (queue.length >= MAX_QUEUED || (queue.length >= MAX_QUEUED / 2 && this.crowds(job, queue))) {
      this.fail(job, new Problem(503, 'This instance is overloaded', { 'retry-after': '1' }));
      return;
    }
    queue.push(job);
    this.schedule();
  }

  async beforeApplicationShutdown(): Promise<void> {
    // Under steady traffic this would never end. The HTTP server sees its own requests out after this.
    const deadline = performance.now() + 1000;
    while (this.running + this.queued > 0 && performance.now() < deadline) await sleep(5);
    this.unheard.stop();
  }

  private get queued(): number {
    return this.asks.length + this.outcomes.length;
  }

  /** The holder of a device token never does, so that a flood at a name cannot shut its owner out. */
  private crowds(job: Job, queue: readonly Job[]): boolean {
    if (job.kind !== 'ask' || this.signer.claimsOf(job.input.attempt.usercode, job.input.deviceToken)) return false;
    const { usercode = null, address = null } = job.input.attempt;
    let alike = 0;
    return queue.some(
      (other) =>
        other.kind === 'ask' &&
        (other.input.attempt.usercode === usercode || other.input.attempt.address === address) &&
        ++alike >= MAX_QUEUED_ALIKE,
    );
  }

  /** After the current turn of the event loop, so that requests that were read together share a batch. */
  private schedule(): void {
    if (this.scheduled || this.running >= MAX_RUNNING) return;
    if (this.queued === 0 || this.queued < Math.min(this.callsRunning, WORTH_A_BATCH)) return;
    this.scheduled = true;
    setImmediate(() => void this.start());
  }

  private async start(): Promise<void> {
    const outcomes = this.outcomes.splice(0, Math.max(MAX_BATCH / 2, MAX_BATCH - this.asks.length));
    const jobs = outcomes.concat(this.asks.splice(0, MAX_BATCH - outcomes.length).filter((job) => this.isAwaited(job)));
    this.scheduled = false;
    this.running++;
    this.callsRunning += jobs.length;
    this.schedule();
    if (jobs.length > 0) await this.run(jobs);
    this.running--;
    this.callsRunning -= jobs.length;
    this.schedule();
  }

  /** Drops an attempt whose caller has left, before any rule can count it. */
  private isAwaited(job: Job): boolean {
    if (job.kind !== 'ask' || !job.isGone?.()) return true;
    this.fail(job, new Problem(503, 'The caller left before its turn'));
    return false;
  }

  private async run(jobs: readonly Job[]): Promise<void> {
    const startedAt = performance.now();
    let inDoubt: readonly { id: string }[] = [];
    const committed = await this.runner
      .run(jobs, (opened) => (inDoubt = opened))
      .catch((error: unknown) => {
        if (isUnavailable(error)) for (const { id } of inDoubt) this.unheard.cancel(id);
        return this.recover(jobs, error);
      });
    if (!committed) return;
    this.meter.committed(jobs.length, secondsSince(startedAt));
    for (const result of committed.results) this.deliver(result);
    for (const counter of committed.released) this.room.released(counter);
  }

  /** One bad call must not fail its batch: halving finds it. Halves also need fewer locks. */
  private async recover(jobs: readonly Job[], error: unknown): Promise<undefined> {
    const unavailable = isUnavailable(error) && !isContention(error);
    if (jobs.length > 1 && !unavailable) {
      await this.run(jobs.slice(0, jobs.length >> 1));
      await this.run(jobs.slice(jobs.length >> 1));
      return;
    }
    for (const job of jobs) this.fail(job, error);
    if (!unavailable) return;
    const oldest = performance.now() - PATIENCE_MS;
    const queued = [...this.asks, ...this.outcomes];
    this.asks = this.asks.filter(({ startedAt }) => startedAt >= oldest);
    this.outcomes = this.outcomes.filter(({ startedAt }) => startedAt >= oldest);
    for (const job of queued) if (job.startedAt < oldest) this.fail(job, error);
  }

  private deliver(result: Result): void {
    switch (result.kind) {
      case 'waiting':
        this.room.enter(result);
        return;
      case 'decided':
        this.room.leave(result.job);
        this.decide(result.job, result.reply);
        return;
      case 'settled':
        this.meter.answered('outcome', result.job.outcome, secondsSince(result.job.startedAt));
        result.job.resolve(result.reply);
        return;
      case 'failed':
        this.fail(result.job, result.error);
    }
  }

  private decide(job: AskJob, reply: Decision): void {
    this.meter.answered('attempt', reply.decision === 'allow' ? 'allow' : reply.reason, secondsSince(job.startedAt));
    job.resolve(reply);
    if (reply.decision === 'allow' && job.isGone?.()) this.unheard.cancel(reply.attemptId);
  }

  private giveUp({ job, hearing, counter }: Waiter): void {
    const refusal = { reason: 'busy', subject: counter.subject, rule: counter.key.rule } as const;
    if (!job.isGone?.()) this.tally.countLater({ hearing, refusal, actor: job.actor, at: new Date() });
    this.decide(job, denial(refusal, 1));
  }

  private fail(job: Job, error: unknown): void {
    if (job.kind === 'ask') this.room.leave(job);
    this.meter.answered(job.kind === 'ask' ? 'attempt' : 'outcome', 'error', secondsSince(job.startedAt));
    job.reject(error);
  }
}

function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}
