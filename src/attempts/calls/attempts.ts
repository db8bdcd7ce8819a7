import { Injectable } from '@nestjs/common';
import type { Outcome } from '../../engine';
import type { Actor } from '../../platform';
import { isAttemptId, unknownAttempt } from '../batching/attempt-id';
import { GroupCommit } from '../batching/group-commit';
import { Referee } from '../deciding/referee';
import type { AttemptRequest, Decision, OutcomeReply } from './attempt.dto';

const MAX_WAIT_SECONDS = 5;

export interface AskOptions {
  /** How long to wait for a reservation before the answer is `busy`. The default is 5. */
  readonly maxWaitSeconds?: number;
  /** Tells whether the caller has left. Nobody would report the outcome then, so no reservation is kept. */
  readonly isGone?: () => boolean;
  /** Leaves suspension and validity dates aside, to disguise them. The caller must then check no real secret. */
  readonly despiteClosures?: boolean;
}

/** The two calls around every check of a secret. Bad input rejects with a `Problem`. */
@Injectable()
export class Attempts {
  constructor(
    private readonly referee: Referee,
    private readonly queue: GroupCommit,
  ) {}

  /** Check the secret only if the decision is `allow`, and then `report`. */
  ask(
    request: AttemptRequest,
    actor: Actor,
    { maxWaitSeconds = MAX_WAIT_SECONDS, isGone, despiteClosures }: AskOptions = {},
  ): Promise<Decision> {
    return new Promise((resolve, reject) => {
      const input = this.referee.read(request);
      const startedAt = performance.now();
      const waitUntil = startedAt + maxWaitSeconds * 1000;
      this.queue.submit({ kind: 'ask', input, actor, startedAt, waitUntil, isGone, despiteClosures, resolve, reject });
    });
  }

  report(attemptId: string, outcome: Outcome, actor: Actor): Promise<OutcomeReply> {
    return new Promise((resolve, reject) => {
      const id = attemptId.toLowerCase();
      if (!isAttemptId(id)) throw unknownAttempt();
      this.queue.submit({ kind: 'report', id, outcome, actor, startedAt: performance.now(), resolve, reject });
    });
  }

  /** Cancels an allowed attempt whose caller will never hear of it, and keeps trying while the database is away. */
  abandon(attemptId: string): void {
    this.queue.unheard.cancel(attemptId);
  }

  /** Counts a secret that was checked without asking, as some protocols do. No limit held for it, so prefer `ask`. */
  record(request: AttemptRequest, outcome: Outcome, actor: Actor): Promise<OutcomeReply> {
    return new Promise((resolve, reject) => {
      const input = this.referee.read(request);
      this.queue.submit({ kind: 'record', input, outcome, actor, startedAt: performance.now(), resolve, reject });
    });
  }
}
