import { DomainEvent, type Actor, type EventFacts } from '../../platform';

/** The actor of all that users do for themselves. */
export const ACCOUNTS: Actor = { name: 'accounts', keyId: null };

export type Happening =
  | 'registered'
  | 'created'
  | 'changed'
  | 'removed'
  | 'verified'
  | 'reset-requested'
  | 'password-reset'
  | 'password-changed'
  | 'password-upgraded'
  | 'session-started'
  | 'sessions-ended'
  | 'factor-added'
  | 'factor-removed'
  | 'recovery-codes-issued'
  | 'questions-changed'
  | 'caller-verified'
  | 'caller-rejected'
  | 'app-password-created'
  | 'app-password-revoked'
  | 'minimum-credential-changed';

/** Who did something: a user at an address, or an admin's key. */
export interface Author {
  readonly actor: Actor;
  readonly address?: string;
}

export class AccountEvent extends DomainEvent {
  readonly type: `account.${Happening}`;

  constructor(happening: Happening, facts: EventFacts<object>) {
    super(facts);
    this.type = `account.${happening}`;
  }
}
