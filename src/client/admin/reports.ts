import type { PolicyInput, ServerConfigInput } from './policy';

export interface Period {
  readonly from?: string | Date;
  readonly to?: string | Date;
}

interface Covered {
  readonly from: string;
  readonly to: string;
  /** The period held more entries than a report reads. */
  readonly truncated: boolean;
}

export interface Finding {
  readonly cause:
    | 'stale-password'
    | 'automated-client'
    | 'password-changed'
    | 'guessing-one-address'
    | 'guessing-many-addresses'
    | 'too-little-evidence';
  readonly summary: string;
  readonly evidence: string[];
  readonly nextStep: string;
}

interface Share {
  readonly failures: number;
  readonly repeats: number;
  readonly firstAt: string;
  readonly lastAt: string;
}

export interface Diagnosis extends Covered, Finding {
  readonly usercode: string;
  readonly otherCauses: Finding[];
  readonly failures: number;
  readonly refusals: number;
  readonly locks: number;
  readonly byAddress: (Share & { readonly address: string | null; readonly familiar: boolean })[];
  readonly byUserAgent: (Share & { readonly userAgent: string | null })[];
  readonly byKey: (Share & { readonly actor: string; readonly keyId: string | null })[];
}

export type Counts = Readonly<Record<'attempts' | 'successes' | 'failures' | 'refusals' | 'locks', number>>;

interface Pressure {
  readonly failures: number;
  readonly refusals: number;
  readonly lastAt: string;
}

export interface Overview {
  readonly from: string;
  readonly to: string;
  readonly bucketSeconds: number;
  readonly totals: Counts;
  readonly buckets: (Counts & { readonly at: string })[];
  readonly topUsercodes: (Pressure & { readonly usercode: string; readonly addresses: number })[];
  readonly topAddresses: (Pressure & { readonly address: string; readonly usercodes: number })[];
  /** The entries that the two lists are drawn from. */
  readonly sample: { readonly entries: number; readonly truncated: boolean; readonly from: string };
}

interface Refusals {
  readonly refused: number;
  readonly successesRefused: number;
}

export interface RefusedSubject extends Refusals {
  readonly detector: string;
  readonly subject: string;
  readonly firstAt: string;
  readonly lastAt: string;
}

export interface LogOnlyReport extends Covered {
  readonly rules: (Refusals & {
    readonly rule: string;
    readonly subjectCount: number;
    readonly subjects: RefusedSubject[];
  })[];
}

export interface Replay extends Period {
  readonly config: ServerConfigInput;
  readonly server?: string;
  readonly userPolicy?: PolicyInput;
}

export interface ReplayReport extends Covered {
  readonly totals: Refusals & Readonly<Record<'replayed' | 'notReplayed' | 'locks' | 'recordedLocks', number>>;
  readonly subjectCount: number;
  readonly subjects: (RefusedSubject & { readonly locks: number; readonly rules: string[] })[];
  readonly warnings: string[];
  readonly caveats: string[];
}
