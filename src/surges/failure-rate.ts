import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { OnEvent } from '@nestjs/event-emitter';
import { AttemptFailed } from '../attempts';
import { checksSecret } from '../engine';
import { Database, type Session, type Statement } from '../platform';
import { LONGEST_WINDOW_SECONDS } from './surge.dto';

const NOW = 'floor(extract(epoch FROM statement_timestamp()))::bigint';

// In the order of the seconds, and without waiting to delete, so that instances never deadlock.
const ADD: Statement = {
  name: 'surge.add',
  text: `INSERT INTO lockward.surge_counts AS counts
         SELECT * FROM unnest($1::bigint[], $2::int[]) AS given (second, failures)
         WHERE second > ${NOW} - ${LONGEST_WINDOW_SECONDS} ORDER BY second
         ON CONFLICT (second) DO UPDATE SET failures = counts.failures + excluded.failures`,
};
const FORGET: Statement = {
  name: 'surge.forget',
  text: `DELETE FROM lockward.surge_counts WHERE second IN (
           SELECT second FROM lockward.surge_counts WHERE second <= ${NOW} - ${LONGEST_WINDOW_SECONDS} FOR UPDATE SKIP LOCKED)`,
};
const SUM: Statement = {
  name: 'surge.sum',
  text: `SELECT coalesce(sum(failures), 0)::float8 AS failures FROM lockward.surge_counts
         WHERE second BETWEEN ${NOW} - $1::int AND ${NOW}`,
};

/** The failures of unfamiliar clients, by the second. They are counted in memory, outside any attempt's transaction. */
@Injectable()
export class FailureRate implements BeforeApplicationShutdown {
  private unshared = new Map<number, number>();

  constructor(private readonly database: Database) {}

  @OnEvent('attempt.failed')
  note({ at, details: { client, repeat, action } }: AttemptFailed): void {
    if (client === 'unfamiliar' && !repeat && checksSecret(action)) this.add(Math.floor(at.getTime() / 1000), 1);
  }

  /** Adds this instance's counts to those of the others. */
  async share(): Promise<void> {
    const counts = this.unshared;
    if (counts.size === 0) return;
    this.unshared = new Map();
    try {
      await this.database.transaction(async (transaction) => {
        await transaction.query(ADD, [[...counts.keys()], [...counts.values()]]);
        await transaction.query(FORGET);
      });
    } catch (error) {
      for (const [second, count] of counts) this.add(second, count);
      throw error;
    }
  }

  /** What all instances have shared, of this second and the `seconds` whole ones before it. */
  async within(session: Session, seconds: number): Promise<number> {
    const [row] = await session.query<{ failures: number }>(SUM, [seconds]);
    return row?.failures ?? 0;
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.share().catch(() => undefined);
  }

  private add(second: number, count: number): void {
    if (Number.isFinite(second)) this.unshared.set(second, (this.unshared.get(second) ?? 0) + count);
  }
}
