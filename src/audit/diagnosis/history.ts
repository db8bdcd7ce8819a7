import type { AttemptDetails } from '../../attempts';
import { isFailure, isRefusals, refusalsOfEach, type Failure, type Refusals } from '../log/attempt-entries';
import type { AuditEntry, EntryWith } from '../log/audit.dto';
import { groupBy } from '../log/ranking';

type Success = EntryWith<AttemptDetails>;

/** A login this soon after a failure, from the same client, shows the failure to be a slip. */
const SLIP_MS = 5 * 60_000;
const BEAT = { gaps: 4, shortestMs: 500, tolerance: 0.1, share: 0.75 };

/** One program on one machine, as far as the log can tell. */
export function sourceOf({ address, details }: EntryWith<AttemptDetails>): string {
  return `${address ?? ''} ${details.userAgent ?? ''}`;
}

/** One usercode's entries, oldest first, and the facts that they show. */
export class History {
  readonly failures: readonly Failure[];
  readonly refusals: readonly Refusals[];
  readonly locks: number;
  private readonly successes: readonly Success[];
  private readonly successesAt: ReadonlyMap<string | null, Success[]>;

  constructor(entries: readonly AuditEntry[]) {
    const sorted = entries.toSorted((a, b) => a.at.getTime() - b.at.getTime() || Number(a.id) - Number(b.id));
    this.failures = sorted.filter(isFailure);
    this.refusals = sorted.filter(isRefusals);
    this.locks = sorted.filter(({ type }) => type === 'lock.started').length;
    // Anybody can ask for a token or sign up, so only these two show the owner.
    this.successes = sorted
      .filter((entry): entry is Success => entry.type === 'attempt.succeeded')
      .filter(({ details }) => details.action === 'login' || details.action === 'reset-password');
    this.successesAt = groupBy(this.successes, ({ address }) => address);
  }

  /** A reset voids familiarity, so earlier logins count too. Only those with this secret: a thief may hold another. */
  isFamiliar(failure: Failure): boolean {
    const { address, at, details } = failure;
    if (details.client === 'device' || details.client === 'address') return true;
    return address !== null && this.loginsLike(failure).some((success) => success.at < at);
  }

  isSlip(failure: Failure): boolean {
    const next = this.loginAfter(failure);
    return next !== undefined && sourceOf(next) === sourceOf(failure) && +next.at - +failure.at <= SLIP_MS;
  }

  /** The next success with the same kind of secret from the same address. */
  loginAfter(failure: Failure): Success | undefined {
    return this.loginsLike(failure).find(({ at }) => at >= failure.at);
  }

  passwordChangeBefore(time: Date): Date | undefined {
    return this.successes.findLast(({ at, details }) => details.action === 'reset-password' && at <= time)?.at;
  }

  /**
   * The steady interval, in milliseconds, at which one source tries. A lock does not stop such a client, so its
   * refusals count, each entry spread over the time until the next.
   */
  beatOf(failures: readonly Failure[]): number | undefined {
    const source = failures[0] && sourceOf(failures[0]);
    const tries = [
      ...failures.map(({ at }) => ({ at: at.getTime(), count: 1 })),
      ...this.refusals
        .filter((entry) => sourceOf(entry) === source)
        .map((entry) => ({ at: entry.at.getTime(), count: refusalsOfEach(entry, 'addresses') })),
    ].sort((a, b) => a.at - b.at);
    const gaps = tries.slice(0, -1).map(({ at, count }, index) => ((tries[index + 1]?.at ?? at) - at) / count);
    const median = gaps.toSorted((a, b) => a - b)[gaps.length >> 1] ?? 0;
    const steady = gaps.filter((gap) => Math.abs(gap - median) <= median * BEAT.tolerance).length;
    return median >= BEAT.shortestMs && steady >= Math.max(BEAT.gaps, gaps.length * BEAT.share) ? median : undefined;
  }

  private loginsLike({ address, details }: Failure): Success[] {
    return (this.successesAt.get(address) ?? []).filter(
      ({ details: { action, authenticator } }) =>
        (action === 'reset-password' ? 'password' : authenticator) === details.authenticator,
    );
  }
}
