/** Who caused an event: an API key, or a part of the service. */
export interface Actor {
  readonly name: string;
  readonly keyId: string | null;
}

export const SYSTEM: Actor = { name: 'system', keyId: null };

export interface EventFacts<Details> {
  readonly actor: Actor;
  readonly details: Details;
  readonly at?: Date;
  readonly usercode?: string | null;
  readonly address?: string | null;
  /** false keeps the event out of the audit log. Listeners still get it. */
  readonly audited?: boolean;
}

/**
 * Something that has happened. Any module may add a subclass. `details` goes to the audit log and to webhooks as JSON,
 * so it must never hold a secret.
 */
export abstract class DomainEvent<Details extends object = object> {
  /** Dotted and in the past tense, such as `lock.started`. It is also the name for `@OnEvent`. */
  abstract readonly type: string;
  readonly at: Date;
  readonly actor: Actor;
  readonly usercode: string | null;
  readonly address: string | null;
  readonly details: Details;
  readonly audited: boolean;

  constructor(facts: EventFacts<Details>) {
    this.at = facts.at ?? new Date();
    this.actor = facts.actor;
    this.usercode = facts.usercode ?? null;
    this.address = facts.address ?? null;
    this.details = facts.details;
    this.audited = facts.audited ?? true;
  }
}
