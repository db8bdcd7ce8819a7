export const ACTIONS = [
  'login',
  'recover',
  'activate',
  'send-token',
  'use-token',
  'reset-password',
  'signup',
  'violation',
] as const;

export const AUTHENTICATORS = [
  'password',
  'accesscode',
  'passkey',
  'totp',
  'email-otp',
  'sms-otp',
  'recovery-code',
  'recovery-answer',
  'app-password',
  'token',
  'other',
] as const;
export type Authenticator = (typeof AUTHENTICATORS)[number];

export const OUTCOMES = ['success', 'failure', 'cancelled'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** One try at a secret, with every name in its canonical form. */
export interface Attempt {
  readonly action: string;
  readonly authenticator: Authenticator;
  readonly usercode?: string;
  readonly accesscode?: string;
  /** As it is counted: an IPv4 address, an IPv6 /64 or a host name. */
  readonly address?: string;
  /** The whole IPv6 address, where `address` is only its network. */
  readonly exactAddress?: string;
  readonly attribute?: { readonly name: string; readonly value: string };
  readonly tokenDestination?: string;
  /** A hash of the session id. */
  readonly session?: string;
  readonly fingerprint?: string;
  readonly subjects?: Readonly<Record<string, string>>;
  readonly server?: string;
  readonly organization?: string;
  readonly userAgent?: string;
  /** A keyed hash of the caller's `secretHash`. */
  readonly secret?: string;
}

/** What decides which policy applies to an attempt. */
export type Origin = Pick<Attempt, 'usercode' | 'accesscode' | 'server' | 'organization'>;

/** How the client is known to the usercode: by a device token, by its address, or not at all. */
export type Client = 'device' | 'address' | 'unfamiliar';

export function checksSecret(action: string): boolean {
  return action !== 'send-token' && action !== 'signup' && action !== 'violation';
}
