import type { Authenticator } from '../attempt';
import type { Counter, Unlocked, UnlockReason } from './operations';
import type { Rule, RulePatches } from './policy';
import type { Diagnosis, Period } from './reports';
import { Document, type Page, type Saved, segment, type WriteOptions } from './resources';

/** null takes a field away. */
export type Changes<Fields> = { readonly [Name in keyof Fields]?: Fields[Name] | null };

export interface UsercodeSettings {
  readonly SAVELOGONVIOL: boolean;
  readonly LOGONVIOLLIMIT: number;
  readonly ACSAVELOGONVIOL: boolean;
  readonly ACDEFLOGONLIMIT: number;
  readonly SAVEVIOLCOUNT: boolean;
  readonly ACDEFVIOLLIMIT: number;
}

export interface UsercodeAttributes extends UsercodeSettings {
  readonly LOGONVIOLCOUNT: number;
  readonly VIOLATIONCOUNT: number;
  readonly SUSPENDED: boolean;
  readonly SUSPENDEDCODE: number;
  readonly SUSPENDTIME: string | 0;
}

interface UsercodeFields {
  readonly policy: string | null;
  readonly aliases: readonly string[];
  readonly groups: readonly string[];
  readonly organization: string | null;
  readonly allowFrom: string | null;
  readonly allowUntil: string | null;
}

export interface UsercodeInput extends Changes<UsercodeFields> {
  readonly rules?: Changes<RulePatches> | null;
  readonly attributes?: Changes<UsercodeAttributes> | null;
}

/** As it is stored, so `attributes` holds only the usercode's own. */
export interface UsercodeRecord extends UsercodeFields {
  readonly usercode: string;
  readonly rules: RulePatches;
  readonly attributes: Partial<UsercodeSettings>;
  readonly suspension: { readonly code: number; readonly until: string | null } | null;
}

export interface Usercode extends UsercodeRecord {
  /** Whether it has a record. */
  readonly registered: boolean;
  readonly attributes: UsercodeAttributes;
  readonly ownAttributes: Partial<UsercodeSettings>;
  readonly locked: boolean;
  readonly failures: number;
  readonly lockedUntil: string | null;
  readonly counters: Counter[];
}

export interface UsercodesQuery {
  /** Part of the usercode, or of an alias. */
  readonly q?: string;
  readonly group?: string;
  readonly organization?: string;
  readonly policy?: string;
}

/** As for an attempt with these fields. */
export interface Origin {
  readonly server?: string;
  readonly organization?: string;
}

/** A group or an organisation. */
export interface PolicyHolder {
  readonly policy: string | null;
}

export interface Explained<Value> {
  readonly value: Value;
  readonly source: 'user' | 'server' | 'default';
  /** The policy, group or server that set it. */
  readonly from?: string;
}

export interface EffectivePolicy {
  readonly usercode: string;
  readonly isDefault: boolean;
  readonly enforce: boolean;
  readonly rules: Readonly<Record<string, { readonly [Field in keyof Rule]: Explained<Rule[Field]> }>>;
}

export interface FamiliarAddress {
  readonly address: string;
  readonly authenticator: Authenticator;
  readonly lastLoginAt: string;
  readonly expiresAt: string;
}

export interface LogonAttributes {
  readonly ACLOGONVIOLCOUNT: number;
  readonly ACLOGONVIOLLIMIT: number;
}

export interface ViolationAttributes {
  readonly ACSUSPENDED: boolean;
  readonly ACSUSPENDEDCODE: number;
  readonly ACSUSPENDTIME: string | 0;
  readonly ACVIOLCOUNT: number;
  readonly ACVIOLLIMIT: number;
}

export interface Accesscodes {
  readonly ACLOGONINFO: (LogonAttributes & { readonly ACLOGONNAME: string })[];
  readonly ACVIOLINFO: (ViolationAttributes & { readonly ACVIOLNAME: string })[];
}

export class UsercodeDocument extends Document<UsercodeInput, Usercode, Origin> {
  /** Changes only what it names. */
  patch(changes: UsercodeInput, options?: WriteOptions): Promise<Saved<Usercode>> {
    return this.write('PATCH', changes, options);
  }

  /** Each setting of each rule, with the tier that it comes from. */
  policy(query?: Origin & { readonly accesscode?: string }): Promise<EffectivePolicy> {
    return this.transport.call('GET', `${this.path}/policy`, { query });
  }

  /** Why it keeps being locked. */
  diagnosis(query?: Period): Promise<Diagnosis> {
    return this.transport.call('GET', `${this.path}/diagnosis`, { query });
  }

  unlock(body: UnlockReason = {}): Promise<Unlocked> {
    return this.transport.call('POST', `${this.path}/unlock`, { body });
  }

  familiar(): Promise<Page<FamiliarAddress>> {
    return this.transport.call('GET', `${this.path}/familiar`);
  }

  /** Also voids its device tokens. */
  async forgetFamiliar(): Promise<void> {
    await this.transport.call('DELETE', `${this.path}/familiar`);
  }

  /** The entries of one accesscode, or of all. */
  accesscodes(accesscode?: string): Promise<Accesscodes> {
    return this.transport.call('GET', accesscode === undefined ? `${this.path}/accesscodes` : this.entry(accesscode));
  }

  patchAccesscode(
    accesscode: string,
    body: Changes<LogonAttributes & ViolationAttributes>,
  ): Promise<Accesscodes & { warnings: string[] }> {
    return this.transport.call('PATCH', this.entry(accesscode), { body });
  }

  async deleteAccesscode(accesscode: string): Promise<void> {
    await this.transport.call('DELETE', this.entry(accesscode));
  }

  unlockAccesscode(accesscode: string, body: UnlockReason = {}): Promise<Unlocked> {
    return this.transport.call('POST', `${this.entry(accesscode)}/unlock`, { body });
  }

  unlockAccesscodes(body: UnlockReason = {}): Promise<Unlocked> {
    return this.transport.call('POST', `${this.path}/accesscodes/unlock`, { body });
  }

  private entry(accesscode: string): string {
    return `${this.path}/accesscodes/${segment(accesscode)}`;
  }
}
