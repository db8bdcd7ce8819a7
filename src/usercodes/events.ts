import { DomainEvent } from '../platform';

/** The record, or null where there is none. Where the change set a count or a suspension, `attributes` holds those too. */
export class UsercodeChanged extends DomainEvent<{ before: object | null; after: object | null }> {
  readonly type = 'usercode.changed';
}

/** An admin dropped the usercode's familiar addresses, and voided its device tokens. */
export class FamiliarityForgotten extends DomainEvent<{ authenticators: string[]; addresses: number }> {
  readonly type = 'familiarity.forgotten';
}

export class SigningKeyRotated extends DomainEvent<{ purpose: string; dropOld: boolean }> {
  readonly type = 'signing-key.rotated';
}
