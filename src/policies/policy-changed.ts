import { DomainEvent, type Actor } from '../platform';

export interface PolicyChange {
  /** What was changed, such as `server-config`, `policy` or `group`. */
  readonly kind: string;
  /** null for the config of all servers. */
  readonly name: string | null;
  /** null where there was none, or is none now. */
  readonly before: object | null;
  readonly after: object | null;
}

export class PolicyChanged extends DomainEvent<PolicyChange> {
  readonly type = 'policy.changed';

  /** No event where nothing differs, so that applying the same configuration again leaves no trace. */
  static unlessSame(actor: Actor, details: PolicyChange): PolicyChanged[] {
    return JSON.stringify(details.before) === JSON.stringify(details.after)
      ? []
      : [new PolicyChanged({ actor, details })];
  }
}
