import { DomainEvent } from '../events/domain-event';
import type { Role } from './access';

interface KeyDetails {
  readonly id: string;
  readonly name: string;
  readonly role: Role;
}

export class KeyCreated extends DomainEvent<KeyDetails> {
  readonly type = 'key.created';
}

export class KeyRevoked extends DomainEvent<KeyDetails> {
  readonly type = 'key.revoked';
}
