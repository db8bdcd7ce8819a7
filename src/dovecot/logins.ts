import { Injectable } from '@nestjs/common';
import { Attempts } from '../attempts';
import { type Actor, Problem } from '../platform';
import { OpenLogins } from './open-logins';
import { attemptOf, outcomeOf, type PolicyRequest } from './protocol';

export interface Patience {
  /** How long an attempt may still wait for a reservation. */
  secondsLeft(): number;
  /** Dovecot has hung up, or has been told no because time ran out. */
  readonly isGone: () => boolean;
}

/** Turns Dovecot's two or three calls for a login into one attempt and its outcome. */
@Injectable()
export class Logins {
  constructor(
    private readonly attempts: Attempts,
    private readonly open: OpenLogins,
  ) {}

  async allow(request: PolicyRequest, actor: Actor, patience: Patience): Promise<boolean> {
    const { isGone } = patience;
    if (await this.open.join(request, actor)) return true;
    if (isGone()) return false;
    const maxWaitSeconds = patience.secondsLeft();
    const decision = await this.attempts.ask(attemptOf(request), actor, { maxWaitSeconds, isGone });
    if (decision.decision === 'deny') return false;
    let heard = false;
    try {
      if (!isGone()) await this.open.add(request, decision.attemptId);
      heard = !isGone();
      return heard;
    } finally {
      if (!heard) this.abandon(decision.attemptId);
    }
  }

  async report(request: PolicyRequest, actor: Actor): Promise<void> {
    const outcome = outcomeOf(request);
    // Only a refused second allow leaves a reservation behind, and that one has the same login and `pwhash`.
    const id = await this.open.take(request, actor, { mayBeRenamed: outcome !== 'cancelled' });
    if (id !== undefined) {
      try {
        await this.attempts.report(id, outcome, actor);
        return;
      } catch (error) {
        const status = error instanceof Problem ? error.getStatus() : undefined;
        // It has timed out, and so been counted.
        if (status === 410) return;
        if (status !== 404 && status !== 409) throw error;
      }
    }
    if (outcome !== 'cancelled') await this.attempts.record(attemptOf(request), outcome, actor);
  }

  /** No password will be checked, so the attempt must not time out as a failure. */
  private abandon(attemptId: string): void {
    this.attempts.abandon(attemptId);
    // Should the row stay, a failure that is reported for it finds the attempt cancelled, and is counted by itself.
    this.open.remove(attemptId).catch(() => undefined);
  }
}
