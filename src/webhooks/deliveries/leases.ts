import type { Statement, Transaction } from '../../platform';
import type { DeliveryState } from './deliveries.dto';
import { DELIVERED_EXPIRY } from './outbox-upkeep';

// A lease is the delivery's due time, moved past the end of the try. If the instance dies, it falls due again.

export interface Leased {
  readonly id: string;
  readonly webhookId: string;
  readonly body: string;
  /** Including this one. */
  readonly tries: number;
}

export interface Tried {
  readonly id: string;
  readonly tries: number;
  readonly state: DeliveryState;
  readonly status: number | null;
  readonly error: string | null;
  /** Seconds until the next try. */
  readonly wait: number;
}

const LEASE: Statement = {
  name: 'webhooks.lease',
  text: `UPDATE lockward.webhook_deliveries
         SET tries = tries + 1, last_tried_at = now(), due_at = now() + make_interval(secs => $3)
         WHERE id = ANY(ARRAY(
           SELECT due.id FROM unnest($1::uuid[], $2::int[]) AS lane (webhook_id, room), LATERAL (
             SELECT id FROM lockward.webhook_deliveries
             WHERE webhook_id = lane.webhook_id AND state = 'pending' AND due_at <= now()
             ORDER BY due_at LIMIT lane.room FOR UPDATE SKIP LOCKED
           ) AS due
         ))
         RETURNING id, webhook_id AS "webhookId", body, tries`,
};
/** Comparing `tries` drops the word of an instance that outstayed its lease. */
const RECORD: Statement = {
  name: 'webhooks.record',
  text: `UPDATE lockward.webhook_deliveries AS delivery
         SET state = tried.state, last_status = tried.status, last_error = tried.error,
             due_at = now() + make_interval(secs => tried.wait),
             expires_at = CASE tried.state WHEN 'delivered' THEN ${DELIVERED_EXPIRY} ELSE expires_at END
         FROM json_to_recordset($1) AS tried (id uuid, tries int, state text, status int, error text, wait float8)
         WHERE delivery.id = ANY($2::uuid[]) AND delivery.id = tried.id AND delivery.tries = tried.tries`,
};

/** Takes up to `room` due deliveries of each webhook. */
export async function lease(
  transaction: Transaction,
  rooms: ReadonlyMap<string, number>,
  seconds: number,
): Promise<Leased[]> {
  return rooms.size === 0 ? [] : transaction.query<Leased>(LEASE, [[...rooms.keys()], [...rooms.values()], seconds]);
}

export async function record(transaction: Transaction, tried: readonly Tried[]): Promise<void> {
  if (tried.length > 0) await transaction.query(RECORD, [JSON.stringify(tried), tried.map(({ id }) => id)]);
}
