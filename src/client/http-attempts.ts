import type { AttemptCalls, AttemptRequest, Decision, Outcome, OutcomeReply } from './attempt';
import { LockwardError, LockwardUnavailableError } from './errors';
import type { Transport } from './transport';

const BODY_LIMIT = 16 * 1024;
const PAUSES_MS = [100, 400, 1600];
/** Longer than the service waits for its database, and short enough to leave time for another instance. */
const TRY_SECONDS = 4;

export class HttpAttempts implements AttemptCalls {
  constructor(private readonly transport: Transport) {}

  /** Sent once: if only the reply was lost, a second call would reserve again, and the first count as a failure. */
  async ask(attempt: AttemptRequest): Promise<Decision> {
    checkSize(attempt);
    const { status, body } = await this.transport.request<unknown>('POST', '/v1/attempts', { body: attempt });
    const { decision, attemptId, reason } = Object(body) as Record<string, unknown>;
    if (typeof (decision === 'allow' ? attemptId : decision === 'deny' && reason) === 'string') return body as Decision;
    throw new LockwardError(status, 'The reply is not a decision of Lockward: check url');
  }

  /** The same outcome twice changes nothing, so it is sent again until the time-out. */
  async report(attemptId: string, outcome: Outcome): Promise<OutcomeReply> {
    const deadline = performance.now() + this.transport.timeoutSeconds * 1000;
    const secondsLeft = (): number => Math.floor((deadline - performance.now()) / 1000);
    for (let tries = 0; ; tries++) {
      try {
        return await this.send(attemptId, outcome, Math.max(1, Math.min(TRY_SECONDS, secondsLeft())));
      } catch (error) {
        const pause = PAUSES_MS[tries];
        if (!mayPass(error) || pause === undefined || secondsLeft() < 1 + pause / 1000) throw error;
        await new Promise((resolve) => setTimeout(resolve, pause * (0.5 + Math.random() / 2)));
      }
    }
  }

  private async send(attemptId: string, outcome: Outcome, timeoutSeconds: number): Promise<OutcomeReply> {
    const path = `/v1/attempts/${encodeURIComponent(attemptId)}/outcome`;
    const { status, body } = await this.transport.request<unknown>('POST', path, { body: { outcome }, timeoutSeconds });
    if (typeof (Object(body) as Partial<OutcomeReply>).locked === 'boolean') return body as OutcomeReply;
    throw new LockwardError(status, 'The reply to an outcome does not come from Lockward: check url');
  }
}

/** A proxy may hang up on a huge body. That looks like an outage, which a guesser must not be able to cause. */
export function checkSize(attempt: AttemptRequest): void {
  if (new TextEncoder().encode(JSON.stringify(attempt)).length > BODY_LIMIT) {
    throw new LockwardError(413, `body must be at most ${BODY_LIMIT} bytes`);
  }
}

function mayPass(error: unknown): boolean {
  if (error instanceof LockwardUnavailableError) return true;
  return error instanceof LockwardError && [408, 429, 500].includes(error.status ?? 0);
}
