import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { OnEvent } from '@nestjs/event-emitter';
import { Interval } from '@nestjs/schedule';
import { AttemptRefused } from '../../attempts';
import { Chores, Database, DomainEvent, Revision, type Statement } from '../../platform';
import { ServerConfigs } from '../../policies';
import type { Period } from '../log/period';
import { rowFor } from '../log/ranking';
import type { Bucket, Counts } from './overview.dto';

const COLUMNS = ['successes', 'failures', 'cancellations', 'refusals', 'locks'] as const;
type Column = (typeof COLUMNS)[number];
type Minute = Record<Column | 'minute', number>;

const COLUMN_OF: Readonly<Record<string, Column>> = {
  'attempt.succeeded': 'successes',
  'attempt.failed': 'failures',
  'attempt.cancelled': 'cancellations',
  'attempt.refused': 'refusals',
  'lock.started': 'locks',
};

const each = (sql: (column: Column) => string): string => COLUMNS.map(sql).join(', ');

// In key order, so that instances never deadlock.
const ADD: Statement = {
  name: 'activity.add',
  text: `INSERT INTO lockward.activity AS stored (seconds, start, ${COLUMNS.join(', ')})
         SELECT seconds, minute * 60 / seconds * seconds, ${each((column) => `sum(${column})`)}
         FROM json_to_recordset($1::json) AS given (minute bigint, ${each((column) => `${column} bigint`)}),
           (VALUES (60), (3600)) AS lengths (seconds)
         GROUP BY 1, 2 ORDER BY 1, 2
         ON CONFLICT (seconds, start) DO UPDATE SET ${each((column) => `${column} = stored.${column} + excluded.${column}`)}`,
};
const BUCKETS: Statement = {
  name: 'activity.buckets',
  text: `SELECT ((start - $1) / $3)::int AS place, sum(successes + failures + cancellations + refusals)::float8 AS attempts,
           sum(successes)::float8 AS successes, sum(failures)::float8 AS failures,
           sum(refusals)::float8 AS refusals, sum(locks)::float8 AS locks
         FROM lockward.activity
         WHERE seconds = CASE WHEN $3::bigint < 3600 THEN 60 ELSE 3600 END AND start >= $1::bigint AND start < $2::bigint
         GROUP BY 1`,
};
const DELETE_OLD: Statement = {
  name: 'activity.delete-old',
  text: `DELETE FROM lockward.activity WHERE (seconds, start) IN (
           SELECT seconds, start FROM lockward.activity
           WHERE seconds IN (60, 3600) AND start < (date_part('epoch', now()) - $1::float8 * 86400 - 3600)::bigint
           LIMIT 5000 FOR UPDATE SKIP LOCKED)`,
};

export const NOTHING: Readonly<Counts> = { attempts: 0, successes: 0, failures: 0, refusals: 0, locks: 0 };

/**
 * Counts attempts and locks by the minute and the hour, whether or not they are logged. It counts in memory after the
 * commit and stores each second, so it costs an attempt's transaction nothing, and a crash may lose a second.
 */
@Injectable()
export class Activity implements BeforeApplicationShutdown {
  private unstored = new Map<number, Minute>();

  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
    private readonly chores: Chores,
  ) {}

  @OnEvent('attempt.succeeded')
  @OnEvent('attempt.failed')
  @OnEvent('attempt.cancelled')
  @OnEvent('attempt.refused')
  @OnEvent('lock.started')
  note(event: DomainEvent): void {
    const minute = Math.floor(event.at.getTime() / 60_000);
    const column = COLUMN_OF[event.type];
    if (column && minute >= 0) this.add(minute, column, event instanceof AttemptRefused ? event.details.count : 1);
  }

  /** The period must start and end at multiples of `seconds`, which is whole minutes below an hour, or whole hours. */
  async buckets({ from, to }: Period, seconds: number): Promise<Bucket[]> {
    await this.store();
    const [start, end] = [from.getTime() / 1000, to.getTime() / 1000];
    const rows = await this.database.query<Counts & { place: number }>(BUCKETS, [start, end, seconds]);
    const found = new Map(rows.map(({ place, ...counts }) => [place, counts]));
    return Array.from({ length: (end - start) / seconds }, (_, place) => ({
      at: new Date((start + place * seconds) * 1000),
      ...(found.get(place) ?? NOTHING),
    }));
  }

  @Interval(1000)
  store(): Promise<void> {
    return this.chores.run('store activity', () => this.flush().then(() => false));
  }

  @Interval(60_000)
  deleteOld(): Promise<void> {
    return this.chores.run('delete old activity', () =>
      this.database.transaction(async (transaction) => {
        await this.revision.refresh(transaction);
        const days = this.serverConfigs.baseline().settings.auditRetentionDays;
        if (days > 0) await transaction.query(DELETE_OLD, [days]);
        return false;
      }),
    );
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.flush().catch(() => undefined);
  }

  private async flush(): Promise<void> {
    const minutes = [...this.unstored.values()];
    if (minutes.length === 0) return;
    this.unstored = new Map();
    try {
      await this.database.transaction((transaction) => transaction.query(ADD, [JSON.stringify(minutes)]));
    } catch (error) {
      for (const counts of minutes) for (const column of COLUMNS) this.add(counts.minute, column, counts[column]);
      throw error;
    }
  }

  private add(minute: number, column: Column, count: number): void {
    const empty = (): Minute => ({ minute, successes: 0, failures: 0, cancellations: 0, refusals: 0, locks: 0 });
    rowFor(this.unstored, minute, empty)[column] += count;
  }
}
