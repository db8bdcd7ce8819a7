import type { Rule } from '../../engine/rule';
import type { AttemptRequest, DenialReason, Outcome } from '../attempt';

export type { Rule };

/** Rules by name. A field that is left out comes from the tier below. */
export type RulePatches = Readonly<Record<string, Partial<Rule>>>;

export type Rules = Readonly<Record<string, Rule>>;

export interface PolicyInput {
  readonly preset?: string | null;
  readonly settings?: Readonly<Record<string, unknown>> | null;
  readonly rules?: RulePatches | null;
}

export interface Policy extends PolicyInput {
  readonly rules: RulePatches;
}

export interface SubjectList {
  readonly usercodes: readonly string[];
  /** IP addresses, CIDR ranges or host names. */
  readonly addresses: readonly string[];
}

/** In one server's config, a setting that is null comes from the config of all servers. */
export interface ServerSettings {
  readonly enforce: boolean | null;
  readonly badPasswordSimulation: boolean | null;
  readonly attemptTimeoutSeconds: number | null;
  readonly forgetAfterDays: number | null;
  readonly auditRetentionDays: number | null;
}

export interface ServerConfig extends Policy, ServerSettings {
  readonly allow: SubjectList;
  readonly block: SubjectList;
  readonly log: Readonly<Record<'lockouts' | 'failures' | 'successes', boolean | null>>;
}

export interface ServerConfigInput extends PolicyInput, Partial<ServerSettings> {
  readonly allow?: Partial<SubjectList> | null;
  readonly block?: Partial<SubjectList> | null;
  readonly log?: Partial<ServerConfig['log']> | null;
}

export interface PresetSetting {
  readonly name: string;
  readonly type: 'integer' | 'number' | 'boolean' | 'choice' | 'list';
  readonly description: string;
  readonly default: number | boolean | string | readonly string[];
  readonly unit?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly values?: readonly string[];
}

export interface Preset {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly settings: PresetSetting[];
}

export type SimulationStep =
  | (AttemptRequest & { readonly at: number; readonly outcome: Outcome; readonly device?: string })
  | { readonly at: number; readonly unlock: string };

export interface Simulation {
  /** What lies below `config`. */
  readonly over?: 'defaults' | 'live';
  readonly config?: ServerConfigInput;
  readonly userPolicy?: PolicyInput;
  readonly steps?: readonly SimulationStep[];
}

export interface SimulatedAttempt {
  readonly decision: 'allow' | 'deny';
  readonly reason: DenialReason | null;
  readonly detector: string | null;
  readonly rule: string | null;
  readonly locked: boolean;
  readonly retryAfterSeconds: number | null;
  readonly remaining: number | null;
  readonly captcha: boolean;
  readonly failures: number;
}

export interface SimulationResult {
  readonly steps: (SimulatedAttempt | { readonly unlocked: boolean })[];
  readonly rules: Rules;
  readonly guessesPerDay: number | null;
  readonly warnings: string[];
}
