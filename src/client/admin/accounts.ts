import type { Unlocked, UnlockReason } from './operations';
import { at, Listing, LONG, Resource, type Saved, segment, type WriteOptions } from './resources';

export interface AccountChanges {
  readonly roles?: readonly string[];
  readonly enabled?: boolean;
  readonly firstName?: string | null;
  readonly lastName?: string | null;
}

export interface NewAccount extends AccountChanges {
  readonly email: string;
  readonly passwordHash?: string | null;
  readonly emailVerified?: boolean;
}

export interface Account extends Required<AccountChanges> {
  readonly id: string;
  readonly email: string;
  readonly kind: 'person' | 'device';
  readonly emailVerified: boolean;
  readonly secondFactors: ('totp' | 'email-otp' | 'recovery-code')[];
  readonly recoveryCodesLeft: number;
  readonly createdAt: string;
}

export interface AccountsQuery {
  readonly q?: string;
  readonly role?: string;
  readonly kind?: Account['kind'];
  readonly enabled?: boolean;
}

export interface MinimumCredential {
  readonly minimumCredential: 'password' | 'generated-password' | 'totp-and-password';
}

export interface AccountSession {
  readonly id: string;
  readonly credential:
    | MinimumCredential['minimumCredential']
    | 'passkey'
    | 'passkey-and-password'
    | 'verified-passkey'
    | 'verified-passkey-and-password';
  readonly appPasswordId: string | null;
  readonly address: string;
  readonly userAgent: string | null;
  readonly createdAt: string;
  readonly lastSeenAt: string;
  readonly expiresAt: string;
  readonly current: boolean;
}

export interface AppPassword {
  readonly id: string;
  readonly name: string;
  readonly createdAt: string;
  readonly expiresAt: string;
  readonly lastUsedAt: string | null;
}

export interface CallerAnswers extends UnlockReason {
  readonly answers: readonly { readonly question: string; readonly answer: string }[];
}

/** The built-in accounts. Where they are off, every call is a 404. */
export class Accounts extends Listing<Account, AccountsQuery> {
  create(body: NewAccount): Promise<Account> {
    return this.transport.call('POST', this.path, { body });
  }

  import(accounts: readonly NewAccount[]): Promise<{ imported: number; skipped: string[] }> {
    return this.transport.call('POST', at`/imports/accounts`, { body: { accounts }, ...LONG });
  }

  createDevice(body: Pick<AccountChanges, 'roles'> = {}): Promise<Account & { password: string }> {
    return this.transport.call('POST', at`/devices`, { body });
  }

  renewDevicePassword(email: string): Promise<Account & { password: string }> {
    return this.transport.call('POST', at`/devices/${email}/password`);
  }
}

export class AccountDocument extends Resource<Account> {
  patch(changes: AccountChanges, options?: WriteOptions): Promise<Saved<Account>> {
    return this.write('PATCH', changes, options);
  }

  sessions(): Listing<AccountSession> {
    return new Listing(this.transport, `${this.path}/sessions`);
  }

  endSession(id: string): Promise<{ ended: number }> {
    return this.transport.call('DELETE', `${this.path}/sessions/${segment(id)}`);
  }

  endSessions(): Promise<{ ended: number }> {
    return this.transport.call('DELETE', `${this.path}/sessions`);
  }

  async removeSecondFactors(): Promise<void> {
    await this.transport.call('DELETE', `${this.path}/second-factors`);
  }

  appPasswords(): Listing<AppPassword> {
    return new Listing(this.transport, `${this.path}/app-passwords`);
  }

  createAppPassword(body: {
    readonly name: string;
    readonly expiresAt?: string;
  }): Promise<AppPassword & { password: string }> {
    return this.transport.call('POST', `${this.path}/app-passwords`, { body });
  }

  async deleteAppPassword(id: string): Promise<void> {
    await this.transport.call('DELETE', `${this.path}/app-passwords/${segment(id)}`);
  }

  helpdeskQuestions(): Promise<{ questions: string[] }> {
    return this.transport.call('GET', `${this.path}/helpdesk-questions`);
  }

  /** Unlocks the account if the answers are right. */
  verifyCaller(body: CallerAnswers): Promise<Unlocked> {
    return this.transport.call('POST', `${this.path}/verify-caller`, { body });
  }
}
