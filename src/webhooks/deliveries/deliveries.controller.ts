import { Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { isUUID } from 'class-validator';
import {
  type Actor,
  Allow,
  ApiPage,
  Caller,
  Database,
  decodeCursor,
  EventBus,
  type Page,
  pageOf,
  Problem,
  type Statement,
} from '../../platform';
import { WebhookResent } from '../events';
import type { Webhook } from '../subscriptions/webhook.entity';
import { detailsOf, Webhooks } from '../subscriptions/webhooks';
import { Delivery, DELIVERY_STATES, DeliveryQuery, Queued } from './deliveries.dto';
import { Dispatcher } from './dispatcher';
import { UNDELIVERED_EXPIRY } from './outbox-upkeep';

const RESENT_AT_ONCE = 2000;
const PAST_THE_LAST = '9223372036854775807';

const LIST: Statement = {
  name: 'webhooks.list-deliveries',
  text: `SELECT delivery.* FROM unnest($2::text[]) AS wanted (state), LATERAL (
           SELECT number, id, type, state, tries, queued_at AS "queuedAt", last_tried_at AS "lastTriedAt",
                  CASE state WHEN 'pending' THEN due_at END AS "nextTryAt",
                  last_status AS "lastStatus", last_error AS "lastError", body::json AS payload
           FROM lockward.webhook_deliveries WHERE webhook_id = $1 AND state = wanted.state AND number < $3
           ORDER BY number DESC LIMIT $4
         ) AS delivery
         ORDER BY number DESC LIMIT $4`,
};
const REQUEUE = `UPDATE lockward.webhook_deliveries
                 SET state = 'pending', tries = 0, queued_at = now(), due_at = now(), expires_at = ${UNDELIVERED_EXPIRY}`;
const RESEND_ONE: Statement = {
  name: 'webhooks.resend-one',
  text: `${REQUEUE} WHERE webhook_id = $1 AND id = $2 RETURNING number`,
};
const RESEND_FAILED: Statement = {
  name: 'webhooks.resend-failed',
  text: `${REQUEUE} WHERE id = ANY(ARRAY(
           SELECT id FROM lockward.webhook_deliveries WHERE webhook_id = $1 AND state = 'failed'
           ORDER BY number LIMIT ${RESENT_AT_ONCE} FOR UPDATE SKIP LOCKED
         )) RETURNING number`,
};

@ApiTags('webhooks')
@Controller('v1/admin/webhooks/:id/deliveries')
export class DeliveriesController {
  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
    private readonly webhooks: Webhooks,
    private readonly dispatcher: Dispatcher,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: "List a webhook's deliveries, newest first" })
  @ApiPage(Delivery)
  async list(@Param('id') id: string, @Query() { state, limit, after }: DeliveryQuery): Promise<Page<Delivery>> {
    const [before] = decodeCursor(after, ['bigint']) ?? [PAST_THE_LAST];
    const values = [this.webhooks.get(id).id, state ? [state] : DELIVERY_STATES, before, limit + 1];
    const rows = await this.database.query<Delivery & { number: string }>(LIST, values);
    const numbered = rows.map(({ number, ...delivery }) => ({ number, delivery }));
    const { items, next } = pageOf(numbered, limit, ({ number }) => [number]);
    return { items: items.map(({ delivery }) => delivery), next };
  }

  @Post('resend')
  @HttpCode(200)
  @ApiOperation({ summary: "Send all of a webhook's failed deliveries again" })
  @ApiOkResponse({ type: Queued })
  async resendFailed(@Param('id') id: string, @Caller() actor: Actor): Promise<Queued> {
    const webhook = this.webhooks.getEnabled(id);
    let queued = 0;
    let count: number;
    do {
      count = await this.requeue(webhook, actor);
      queued += count;
    } while (count === RESENT_AT_ONCE);
    return { queued };
  }

  @Post(':deliveryId/resend')
  @HttpCode(200)
  @ApiOperation({ summary: 'Send one delivery again now, whatever its state, with the same id' })
  @ApiOkResponse({ type: Queued })
  async resend(
    @Param('id') id: string,
    @Param('deliveryId') deliveryId: string,
    @Caller() actor: Actor,
  ): Promise<Queued> {
    const webhook = this.webhooks.getEnabled(id);
    const queued = isUUID(deliveryId) ? await this.requeue(webhook, actor, deliveryId) : 0;
    if (queued === 0) throw new Problem(404, 'deliveryId names no delivery of this webhook');
    return { queued };
  }

  private requeue(webhook: Webhook, actor: Actor, deliveryId?: string): Promise<number> {
    return this.database.transaction(async (transaction) => {
      const { length: count } = await (deliveryId === undefined
        ? transaction.query(RESEND_FAILED, [webhook.id])
        : transaction.query(RESEND_ONE, [webhook.id, deliveryId]));
      if (count === 0) return 0;
      const details = { ...detailsOf(webhook), count, deliveryId };
      await this.events.publish(transaction, [new WebhookResent({ actor, details })]);
      transaction.afterCommit(() => {
        this.dispatcher.wake();
      });
      return count;
    });
  }
}
