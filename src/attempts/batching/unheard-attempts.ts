import { Problem, SYSTEM } from '../../platform';
import type { ReportJob } from './jobs';

const RETRY_MS = 2000;
/** Together, the default time-out of an attempt. */
const TRIES = 15;

/**
 * Cancels attempts whose callers never heard `allow`: they had left, or the commit's answer was lost and they got 503.
 * No secret was checked, so these must not time out as failures.
 */
export class UnheardAttempts {
  private stopped = false;

  constructor(private readonly submit: (job: ReportJob) => void) {}

  cancel(id: string, triesLeft = TRIES): void {
    if (this.stopped || triesLeft === 0) return;
    this.submit({
      kind: 'report',
      id,
      outcome: 'cancelled',
      actor: SYSTEM,
      startedAt: performance.now(),
      resolve: () => undefined,
      reject: (error) => {
        // A 404 is not final: a commit that waits for a standby is not visible yet.
        if (error instanceof Problem && [409, 410].includes(error.getStatus())) return;
        setTimeout(() => this.cancel(id, triesLeft - 1), RETRY_MS).unref();
      },
    });
  }

  stop(): void {
    this.stopped = true;
  }
}
