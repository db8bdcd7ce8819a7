import type { Outcome, Reservation } from '../../engine';
import type { Actor } from '../../platform';
import type { Decision, OutcomeReply } from '../calls/attempt.dto';
import type { AttemptInput } from '../calls/read-attempt';
import type { Hearing } from '../deciding/hearing';

interface Call<Reply> {
  readonly actor: Actor;
  /** On the clock of `performance.now`, as is `waitUntil`. */
  readonly startedAt: number;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

export interface AskJob extends Call<Decision> {
  readonly kind: 'ask';
  readonly input: AttemptInput;
  readonly waitUntil: number;
  readonly isGone: (() => boolean) | undefined;
  readonly despiteClosures?: boolean;
}

export interface ReportJob extends Call<OutcomeReply> {
  readonly kind: 'report';
  readonly id: string;
  readonly outcome: Outcome;
}

export interface RecordJob extends Call<OutcomeReply> {
  readonly kind: 'record';
  readonly input: AttemptInput;
  readonly outcome: Outcome;
}

/** One call, on its way through a batch. */
export type Job = AskJob | ReportJob | RecordJob;

export interface Waiter {
  readonly job: AskJob;
  readonly hearing: Hearing;
  readonly counter: Reservation;
}

/** What a batch made of a job. Nobody hears of it before the commit. */
export type Result =
  | { readonly kind: 'decided'; readonly job: AskJob; readonly reply: Decision }
  | ({ readonly kind: 'waiting' } & Waiter)
  | { readonly kind: 'settled'; readonly job: ReportJob | RecordJob; readonly reply: OutcomeReply }
  | { readonly kind: 'failed'; readonly job: Job; readonly error: unknown };
