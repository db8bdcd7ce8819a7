import { Injectable } from '@nestjs/common';
import { Attempts, type AttemptRequest, type Denied, type OutcomeReply } from '../../attempts';
import { Problem, type Actor } from '../../platform';
import { DetailedProblem } from '../http/error-bodies';
import { tooBusy } from '../passwords/gate';
import { AccountSettings } from '../settings';
import { isBar, isOfClient, locked, refusalOf } from './refusals';

/** One secret that somebody presents. */
export interface Claim<Proof> {
  readonly by: { readonly actor: Actor; readonly address?: string; readonly userAgent?: string };
  readonly attempt: Omit<AttemptRequest, 'address' | 'userAgent'>;
  /** Gives null for a wrong secret. If it rejects, the attempt is cancelled and counts for nothing. */
  readonly verify: () => Promise<Proof | null>;
  /** The reply to a wrong secret. */
  readonly wrong: readonly [status: number, error: string];
  /**
   * Work that takes as long as `verify` and checks nothing. Give it wherever the caller has proved nothing yet: it
   * makes refusals that would show a name to exist look like a wrong secret.
   */
  readonly decoy?: () => Promise<unknown>;
}

export interface Passed<Proof> {
  readonly proof: Proof;
  readonly deviceToken: string | undefined;
}

/** The one way in which this module checks a secret: ask, verify, report. Never call it inside a transaction. */
@Injectable()
export class Checkpoint {
  constructor(
    private readonly attempts: Attempts,
    private readonly settings: AccountSettings,
  ) {}

  /** Rejects with the reply to send, unless the secret may be checked and is right. */
  async pass<Proof>(claim: Claim<Proof>): Promise<Passed<Proof>> {
    const { actor, address, userAgent } = claim.by;
    const request = { ...claim.attempt, address, userAgent };
    const decision = await this.attempts.ask(request, actor);
    if (decision.decision === 'deny') throw await this.refusal(claim, request, decision);
    const { proof, standing } = await this.check(claim, decision.attemptId);
    if (proof === null) throw this.failure(claim, standing);
    return { proof, deviceToken: standing.deviceToken };
  }

  private async check<Proof>(
    claim: Claim<Proof>,
    attemptId: string,
  ): Promise<{ proof: Proof | null; standing: OutcomeReply }> {
    const { actor } = claim.by;
    let proof: Proof | null;
    try {
      proof = await claim.verify();
    } catch (error) {
      await this.attempts.report(attemptId, 'cancelled', actor).catch(() => undefined);
      throw error;
    }
    const standing = await this.attempts
      .report(attemptId, proof === null ? 'failure' : 'success', actor)
      .catch((error: unknown) => {
        throw error instanceof Problem && error.getStatus() === 410 ? tooBusy() : error;
      });
    return { proof, standing };
  }

  private failure(claim: Claim<unknown>, standing: OutcomeReply): Problem {
    if (this.hidesLocks(claim)) return new Problem(...claim.wrong);
    if (standing.locked) return locked(standing.retryAfterSeconds);
    return new DetailedProblem(...claim.wrong, standing.captcha ? { captcha: true } : {});
  }

  private async refusal(claim: Claim<unknown>, request: AttemptRequest, denied: Denied): Promise<Problem> {
    if (!claim.decoy || isOfClient(denied) || denied.reason === 'busy') return refusalOf(denied);
    return isBar(denied) ? this.disguiseBar(claim, request) : this.unlessHidden(claim, refusalOf(denied));
  }

  /**
   * Only real names get suspended. A name that answered "wrong" for ever and never locked would give that away, so the
   * try counts as the wrong secret that it is made to look like, and takes its turn like one. No secret is checked.
   */
  private async disguiseBar(claim: Claim<unknown>, request: AttemptRequest): Promise<Problem> {
    const decision = await this.attempts.ask(request, claim.by.actor, { despiteClosures: true });
    if (decision.decision === 'allow') {
      const verify = (): Promise<null> => Promise.resolve(claim.decoy?.()).then(() => null);
      return this.failure(claim, (await this.check({ ...claim, verify }, decision.attemptId)).standing);
    }
    if (!isBar(decision)) return this.refusal(claim, request, decision);
    // A name on the block list counts nowhere.
    await claim.decoy?.();
    return this.failure(claim, await this.attempts.record(request, 'failure', claim.by.actor));
  }

  private async unlessHidden(claim: Claim<unknown>, wait: Problem): Promise<Problem> {
    if (!this.hidesLocks(claim)) return wait;
    await claim.decoy?.();
    return new Problem(...claim.wrong);
  }

  private hidesLocks({ decoy }: Claim<unknown>): boolean {
    return this.settings.hideLocks && decoy !== undefined;
  }
}
