import type { Counter } from './operations';
import type { Rule, RulePatches } from './policy';

export type Attributes = Readonly<Record<string, unknown>>;

export interface UsercodeInput {
  readonly policy?: string | null;
  readonly rules?: RulePatches | null;
  readonly attributes?: Attributes | null;
  readonly aliases?: readonly string[] | null;
  readonly groups?: readonly string[] | null;
  readonly organization?: string | null;
  readonly allowFrom?: string | null;
  readonly allowUntil?: string | null;
}

export interface Usercode extends Required<UsercodeInput> {
  readonly locked: boolean;
  readonly failures: number;
  readonly lockedUntil: string | null;
  readonly counters: Counter[];
}

/** A group or an organisation. */
export interface PolicyHolder {
  readonly policy: string | null;
}

export interface Explained<Value> {
  readonly value: Value;
  readonly source: 'user' | 'server' | 'default';
  /** The policy, group or server that set it. */
  readonly from?: string | null;
}

export interface EffectivePolicy {
  readonly rules: Readonly<Record<string, { readonly [Field in keyof Rule]: Explained<Rule[Field]> }>>;
}

export interface Accesscodes {
  readonly ACLOGONINFO: Attributes[];
  readonly ACVIOLINFO: Attributes[];
}
