import { Listing, segment, type Tagged, type WriteOptions } from './resources';

export interface WebhookInput {
  readonly url: string;
  readonly types: readonly string[];
}

export interface Webhook extends WebhookInput {
  readonly id: string;
  readonly enabled: boolean;
  readonly createdAt: string;
}

export interface Delivery {
  readonly id: string;
  readonly type: string;
  readonly state: 'pending' | 'delivered' | 'failed';
  readonly tries: number;
  readonly queuedAt: string;
  readonly lastTriedAt: string | null;
  readonly nextTryAt: string | null;
  readonly lastStatus: number | null;
  readonly lastError: string | null;
  readonly payload: Readonly<Record<string, unknown>>;
}

type TaggedWebhook = Webhook & Pick<Tagged<Webhook>, 'etag'>;

export class Webhooks extends Listing<Webhook> {
  create(body: WebhookInput): Promise<Webhook & { secret: string }> {
    return this.transport.call('POST', this.path, { body });
  }

  async get(id: string): Promise<TaggedWebhook> {
    const { body, etag } = await this.transport.request<Webhook>('GET', this.pathOf(id));
    return { ...body, etag };
  }

  async patch(
    id: string,
    changes: Partial<WebhookInput & { enabled: boolean }>,
    options?: WriteOptions,
  ): Promise<TaggedWebhook> {
    const { body, etag } = await this.transport.request<Webhook>('PATCH', this.pathOf(id), {
      ...options,
      body: changes,
    });
    return { ...body, etag };
  }

  async delete(id: string): Promise<void> {
    await this.transport.call('DELETE', this.pathOf(id));
  }

  rotateSecret(id: string): Promise<Webhook & { secret: string }> {
    return this.transport.call('POST', `${this.pathOf(id)}/secret`);
  }

  test(id: string): Promise<{ queued: number }> {
    return this.transport.call('POST', `${this.pathOf(id)}/test`);
  }

  deliveries(id: string): Listing<Delivery, { readonly state?: Delivery['state'] }> {
    return new Listing(this.transport, `${this.pathOf(id)}/deliveries`);
  }

  /** One delivery, or all that have failed. */
  resend(id: string, deliveryId?: string): Promise<{ queued: number }> {
    const one = deliveryId === undefined ? '' : `/${segment(deliveryId)}`;
    return this.transport.call('POST', `${this.pathOf(id)}/deliveries${one}/resend`);
  }
}
