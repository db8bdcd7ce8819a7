import type { Authenticator, Subjects } from '../attempt';

/** Times are ISO 8601 in UTC. */
export interface Counter {
  readonly detector: string;
  readonly rule: string;
  readonly subject: string;
  readonly server: string | null;
  readonly authenticator: Authenticator | null;
  readonly client: 'device' | 'address' | 'unfamiliar' | null;
  readonly locked: boolean;
  readonly failures: number;
  readonly firstFailureAt: string | null;
  readonly lastFailureAt: string | null;
  readonly lastAddress: string | null;
  readonly lockedAt: string | null;
  /** null also for a lock that lasts until unlocked. */
  readonly lockedUntil: string | null;
  readonly delayedUntil: string | null;
}

export interface LocksQuery {
  /** `failing` is any count above 0. The default is `locked`. */
  readonly state?: 'locked' | 'failing';
  readonly detector?: string;
  /** Part of the subject. */
  readonly q?: string;
}

export interface UnlockReason {
  /** For the audit log. */
  readonly reason?: string;
}

/** One subject, by its fields or as the list of locks gives it; or all. */
export type UnlockRequest = UnlockReason & { readonly rule?: string; readonly server?: string } & (
    | (Subjects & { readonly detector: string; readonly subject?: string })
    | { readonly all: true; readonly detector?: string }
  );

export interface Unlocked {
  /** The locks lifted. Counts are cleared whether or not there was a lock. */
  readonly unlocked: number;
}

export type Role = 'client' | 'auditor' | 'helpdesk' | 'admin';

export interface KeyDescription {
  readonly name: string;
  readonly role: Role;
}

export interface ApiKey extends KeyDescription {
  readonly id: string;
  readonly createdAt: string;
}

export interface SurgeSettings {
  readonly enabled: boolean;
  readonly threshold: number;
  readonly endsBelow: number;
  readonly windowSeconds: number;
}

export interface Surge {
  readonly active: boolean;
  readonly startedAt: string | null;
  readonly failures: number;
  readonly settings: SurgeSettings;
}
