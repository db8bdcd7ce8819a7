import { DomainEvent } from '../platform';

export interface WebhookDetails {
  readonly id: string;
  /** Never more of the URL: many receivers take a token in its path or query. */
  readonly origin: string;
  readonly types: readonly string[];
  readonly enabled: boolean;
}

export class WebhookCreated extends DomainEvent<WebhookDetails> {
  readonly type = 'webhook.created';
}

/** By an admin, or by a receiver that answered 410. */
export class WebhookChanged extends DomainEvent<WebhookDetails & { readonly before: WebhookDetails }> {
  readonly type = 'webhook.changed';
}

export class WebhookRekeyed extends DomainEvent<WebhookDetails> {
  readonly type = 'webhook.rekeyed';
}

export class WebhookDeleted extends DomainEvent<WebhookDetails> {
  readonly type = 'webhook.deleted';
}

/** It goes to the webhook that it names, whatever that one's types, and to no other. */
export class WebhookTested extends DomainEvent<WebhookDetails> {
  readonly type = 'webhook.tested';
}

export class WebhookResent extends DomainEvent<WebhookDetails & { readonly count: number; deliveryId?: string }> {
  readonly type = 'webhook.resent';
}
