import type { ACTIONS, Authenticator, Outcome } from '../engine/attempt';

export type { Authenticator, Outcome };

/** A rule may name further actions. */
export type Action = (typeof ACTIONS)[number] | (string & {});

/** The fields by which detectors find whose attempt it is. A blank or null field is an absent one. */
export interface Subjects {
  /** The name as typed, known or not. */
  readonly usercode?: string | null;
  readonly accesscode?: string | null;
  /** The client's IP address or host name. */
  readonly address?: string | null;
  readonly attribute?: { readonly name: string; readonly value: string } | null;
  /** The mail address or phone number that a token goes to. */
  readonly tokenDestination?: string | null;
  readonly session?: string | null;
  readonly fingerprint?: string | null;
  /** For detectors that modules add. */
  readonly subjects?: Readonly<Record<string, string | null | undefined>> | null;
}

export interface AttemptRequest extends Subjects {
  /** The default is `login`. */
  readonly action?: Action | null;
  readonly authenticator?: Authenticator | null;
  readonly server?: string | null;
  readonly organization?: string | null;
  /** From an earlier success on this device. */
  readonly deviceToken?: string | null;
  /** From `secretHash()`. Never the secret. */
  readonly secretHash?: string | null;
  readonly userAgent?: string | null;
}

export type DenialReason = 'locked' | 'delayed' | 'rate-limited' | 'busy' | 'blocked' | 'suspended' | 'inactive';

export interface Allowed {
  readonly decision: 'allow';
  readonly attemptId: string;
  readonly remaining: number | null;
  readonly captcha: boolean;
}

export interface Denied {
  readonly decision: 'deny';
  readonly reason: DenialReason;
  readonly detector: string;
  readonly rule: string | null;
  /** null where the wait has no end. */
  readonly retryAfterSeconds: number | null;
}

export type Decision = Allowed | Denied;

/** How things stand after an outcome. */
export interface OutcomeReply {
  /** A lock now refuses a repeat of this attempt. */
  readonly locked: boolean;
  readonly retryAfterSeconds: number | null;
  /** Failures left before the nearest lock. null where no rule can lock. */
  readonly remaining: number | null;
  readonly captcha: boolean;
  /** After a successful login or password reset. Keep it on the device. */
  readonly deviceToken?: string;
}

/** The two calls around every check of a secret. */
export interface AttemptCalls {
  ask(attempt: AttemptRequest): Promise<Decision>;
  report(attemptId: string, outcome: Outcome): Promise<OutcomeReply>;
}
