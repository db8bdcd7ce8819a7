import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  type Actor,
  badField,
  type Cached,
  Database,
  EventBus,
  Keyring,
  type Precondition,
  Problem,
  Revision,
  type Transaction,
} from '../../platform';
import { newSecret } from '../deliveries/signature';
import {
  WebhookChanged,
  WebhookCreated,
  WebhookDeleted,
  type WebhookDetails,
  WebhookRekeyed,
  WebhookTested,
} from '../events';
import { HostGuard } from '../host-guard';
import { Webhook } from './webhook.entity';
import type { NewWebhook, WebhookChange, WebhookDto, WebhookWithSecret } from './webhooks.dto';

/** Each one that wants an event adds a row to the transaction of a login. */
const MOST_WEBHOOKS = 100;
const SECRET_OVERLAP_MS = 86_400_000;

@Injectable()
export class Webhooks {
  private readonly cached: Cached<readonly Webhook[]>;

  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly events: EventBus,
    private readonly keyring: Keyring,
    private readonly guard: HostGuard,
  ) {
    this.cached = revision.cache<readonly Webhook[]>([], ({ manager }) =>
      manager.find(Webhook, { order: { createdAt: 'ASC', id: 'ASC' } }),
    );
  }

  /** Oldest first, as of the latest `Revision.refresh`. Checking the key of an admin request makes one. */
  get all(): readonly Webhook[] {
    return this.cached.value;
  }

  get(id: string): Webhook {
    const webhook = this.all.find((each) => each.id === id.toLowerCase());
    if (!webhook) throw new Problem(404, 'id names no webhook');
    return webhook;
  }

  getEnabled(id: string): Webhook {
    const webhook = this.get(id);
    if (!webhook.enabled) throw new Problem(409, 'id names a webhook that is not enabled');
    return webhook;
  }

  describe({ id, origin, sealedUrl, types, enabled, createdAt }: Webhook, withPath = true): WebhookDto {
    const url = withPath ? origin + new URL(this.keyring.open(sealedUrl)).pathname : origin;
    return { id, url, types, enabled, createdAt };
  }

  create({ url, types }: NewWebhook, actor: Actor): Promise<WebhookWithSecret> {
    const target = this.readUrl(url);
    return this.change(async (transaction) => {
      if (this.all.length >= MOST_WEBHOOKS) throw new Problem(409, `There may be at most ${MOST_WEBHOOKS} webhooks`);
      const secret = newSecret();
      const webhook: Webhook = {
        id: randomUUID(),
        ...target,
        sealedSecret: this.keyring.seal(secret),
        sealedPreviousSecret: null,
        previousSecretUntil: null,
        types: [...new Set(types)],
        enabled: true,
        createdAt: new Date(),
      };
      await transaction.manager.insert(Webhook, webhook);
      await this.events.publish(transaction, [new WebhookCreated({ actor, details: detailsOf(webhook) })]);
      return Object.assign(this.describe(webhook), { secret });
    });
  }

  update(id: string, { url, types, enabled }: WebhookChange, actor: Actor, expect?: Precondition): Promise<WebhookDto> {
    const target = url === undefined ? undefined : this.readUrl(url);
    return this.change(async (transaction) => {
      const before = this.get(id);
      expect?.(this.describe(before));
      const change = { ...target, types: [...new Set(types ?? before.types)], enabled: enabled ?? before.enabled };
      const after = Object.assign(new Webhook(), before, change);
      if (target || after.enabled !== before.enabled || after.types.join() !== before.types.join()) {
        await transaction.manager.update(Webhook, { id: before.id }, change);
        const details = { ...detailsOf(after), before: detailsOf(before) };
        await this.events.publish(transaction, [new WebhookChanged({ actor, details })]);
      }
      return this.describe(after);
    });
  }

  rekey(id: string, actor: Actor): Promise<WebhookWithSecret> {
    return this.change(async (transaction) => {
      const webhook = this.get(id);
      const secret = newSecret();
      await transaction.manager.update(
        Webhook,
        { id: webhook.id },
        {
          sealedSecret: this.keyring.seal(secret),
          sealedPreviousSecret: webhook.sealedSecret,
          previousSecretUntil: new Date(Date.now() + SECRET_OVERLAP_MS),
        },
      );
      await this.events.publish(transaction, [new WebhookRekeyed({ actor, details: detailsOf(webhook) })]);
      return Object.assign(this.describe(webhook), { secret });
    });
  }

  remove(id: string, actor: Actor, expect: Precondition): Promise<void> {
    return this.change(async (transaction) => {
      const webhook = this.get(id);
      expect(this.describe(webhook));
      await transaction.manager.delete(Webhook, { id: webhook.id });
      await this.events.publish(transaction, [new WebhookDeleted({ actor, details: detailsOf(webhook) })]);
    });
  }

  async test(id: string, actor: Actor): Promise<void> {
    const event = new WebhookTested({ actor, details: detailsOf(this.getEnabled(id)) });
    await this.database.transaction((transaction) => this.events.publish(transaction, [event]));
  }

  private change<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      return work(transaction);
    });
  }

  private readUrl(text: string): Pick<Webhook, 'origin' | 'sealedUrl'> {
    if (!URL.canParse(text)) throw badField('url', 'must be a URL that starts with http:// or https://');
    const url = new URL(text);
    const objection = this.guard.objection(url);
    if (objection !== undefined) throw badField('url', objection);
    try {
      decodeURIComponent(`${url.username}:${url.password}`);
    } catch {
      throw badField('url', 'must have its user and password percent-encoded');
    }
    return { origin: url.origin, sealedUrl: this.keyring.seal(url.href) };
  }
}

export function detailsOf({ id, origin, types, enabled }: Webhook): WebhookDetails {
  return { id, origin, types, enabled };
}
