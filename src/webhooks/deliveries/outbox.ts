import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type DomainEvent, InTransaction, Revision, type Statement, type Transaction } from '../../platform';
import { WebhookTested } from '../events';
import { deliveredType, matches } from '../subscriptions/event-types';
import { Webhooks } from '../subscriptions/webhooks';
import { Dispatcher } from './dispatcher';
import { UNDELIVERED_EXPIRY } from './outbox-upkeep';

const ENQUEUE: Statement = {
  name: 'webhooks.enqueue',
  text: `INSERT INTO lockward.webhook_deliveries (id, webhook_id, type, body, expires_at)
         SELECT *, ${UNDELIVERED_EXPIRY} FROM json_to_recordset($1) AS given (id uuid, webhook uuid, type text, body text)`,
};

/** Queues a delivery in the transaction of its event, so that there is never one without the other. */
@Injectable()
export class Outbox {
  constructor(
    private readonly revision: Revision,
    private readonly webhooks: Webhooks,
    private readonly dispatcher: Dispatcher,
  ) {}

  @InTransaction()
  async enqueue(events: readonly DomainEvent[], transaction: Transaction): Promise<void> {
    // A batch of attempts has refreshed already, and then this asks nothing.
    await this.revision.refresh(transaction);
    const enabled = this.webhooks.all.filter((webhook) => webhook.enabled);
    if (enabled.length === 0) return;
    const rows = events.flatMap((event) => {
      const type = deliveredType(event);
      const wanting = enabled.filter(({ id, types }) =>
        event instanceof WebhookTested ? id === event.details.id : matches(types, type),
      );
      if (wanting.length === 0) return [];
      const body = bodyOf(type, event);
      return wanting.map(({ id }) => ({ id: randomUUID(), webhook: id, type, body }));
    });
    if (rows.length === 0) return;
    await transaction.query(ENQUEUE, [JSON.stringify(rows)]);
    transaction.afterCommit(() => {
      this.dispatcher.wake();
    });
  }
}

function bodyOf(type: string, { at, usercode, address, actor, details }: DomainEvent): string {
  return JSON.stringify({ type, timestamp: at, data: { usercode, address, actor: actor.name, details } });
}
