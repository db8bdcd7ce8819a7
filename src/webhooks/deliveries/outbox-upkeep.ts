import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, Metrics, type Statement } from '../../platform';

export const DELIVERED_EXPIRY = `now() + interval '3 days'`;
export const UNDELIVERED_EXPIRY = `now() + interval '30 days'`;

const DELETED_AT_ONCE = 2000;

/** `owner` hops through the index from one webhook's id to the next, to find those that have been deleted. */
const SWEEP: Statement = {
  name: 'webhooks.sweep',
  text: `WITH RECURSIVE owner (id) AS (
           (SELECT webhook_id FROM lockward.webhook_deliveries ORDER BY webhook_id LIMIT 1)
           UNION ALL
           SELECT (SELECT webhook_id FROM lockward.webhook_deliveries WHERE webhook_id > owner.id ORDER BY 1 LIMIT 1)
           FROM owner WHERE id IS NOT NULL
         ), gone AS (
           DELETE FROM lockward.webhook_deliveries WHERE id = ANY(
             ARRAY(
               SELECT id FROM lockward.webhook_deliveries WHERE expires_at <= now()
               ORDER BY expires_at LIMIT $1 FOR UPDATE SKIP LOCKED
             ) || ARRAY(
               SELECT orphan.id FROM (SELECT id FROM owner EXCEPT SELECT id FROM lockward.webhooks) AS deleted, LATERAL (
                 SELECT id FROM lockward.webhook_deliveries WHERE webhook_id = deleted.id
                 ORDER BY state, number LIMIT $1 FOR UPDATE SKIP LOCKED
               ) AS orphan LIMIT $1
             )
           ) RETURNING 1
         )
         SELECT count(*)::int AS value FROM gone`,
};
const PENDING = `FROM lockward.webhook_deliveries
                 WHERE state = 'pending' AND webhook_id IN (SELECT id FROM lockward.webhooks WHERE enabled)`;
const BACKLOG: Statement = { name: 'webhooks.backlog', text: `SELECT count(*)::float8 AS value ${PENDING}` };
const LAG: Statement = {
  name: 'webhooks.lag',
  text: `SELECT greatest(extract(epoch FROM now() - min(queued_at)), 0)::float8 AS value ${PENDING}`,
};

/** Keeps the table of deliveries small, and tells how far behind it is. */
@Injectable()
export class OutboxUpkeep {
  constructor(
    private readonly database: Database,
    private readonly chores: Chores,
    metrics: Metrics,
  ) {
    metrics.gauge({ name: 'lockward_outbox_pending', help: 'Webhook deliveries that await a try or a retry' }, () =>
      this.ask(BACKLOG),
    );
    metrics.gauge({ name: 'lockward_outbox_lag_seconds', help: 'Age of the oldest pending webhook delivery' }, () =>
      this.ask(LAG),
    );
  }

  @Interval(10_000)
  sweep(): Promise<void> {
    return this.chores.run(
      'delete old deliveries',
      async () => (await this.ask(SWEEP, DELETED_AT_ONCE)) >= DELETED_AT_ONCE,
    );
  }

  private async ask(statement: Statement, ...values: unknown[]): Promise<number> {
    const [row] = await this.database.query<{ value: number }>(statement, values);
    return row?.value ?? 0;
  }
}
