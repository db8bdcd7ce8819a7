import { DiscoveryService } from '@nestjs/core';
import type { Attempt } from '../../engine';
import type { Transaction } from '../../platform';
import type { Layer } from '../resolution/layers';

/** An attempt; or only its usercode, accesscode, server and organisation, where a counter or a policy is looked at. */
export type PolicyQuery = Partial<Attempt>;

/** A layer of the user tier, or several of equal standing, of which each rule takes the strictest values. */
export type UserLayer = Layer | { readonly strictestOf: readonly Layer[] };

/** A period in which attempts are refused whatever their counters say. Times are milliseconds since the epoch. */
export interface Closure {
  readonly reason: 'suspended' | 'inactive';
  /** Whose closure it is, for the refusal. The default is `user`. */
  readonly detector?: string;
  readonly from?: number;
  readonly until?: number;
}

export interface Advice {
  /** The usercode for which the attempt's name is an alias. Later sources are asked about that one. */
  readonly usercode?: string;
  /** The usercode's other names. An allow or a block list that holds one of them holds the usercode. */
  readonly aliases?: readonly string[];
  /** Weakest first. */
  readonly layers?: readonly UserLayer[];
  readonly closures?: readonly Closure[];
  /** The groups that the usercode is in, for modules that attach more than rules to a group. */
  readonly groups?: readonly string[];
  /** Sets `captcha` in the replies to a client that is not familiar. */
  readonly challengeUnfamiliar?: boolean;
}

/** Supplies settings, or a refusal, for the subjects of attempts. */
export interface PolicySource {
  /**
   * Answers each query of a batch, in order, with undefined where it has nothing to say. It runs in the decision's
   * transaction, so ask the database at most once, and nobody else. It must change nothing: it may be asked twice.
   */
  advise(
    queries: readonly PolicyQuery[],
    transaction: Transaction,
  ): readonly (Advice | undefined)[] | Promise<readonly (Advice | undefined)[]>;
}

/** Marks a provider as a `PolicySource`. Sources are asked in rising `order` (100 by default), and the later one wins. */
export const SourceOfPolicy = DiscoveryService.createDecorator<{ order?: number } | undefined>();
