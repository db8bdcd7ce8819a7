import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { Transaction } from '../../platform';
import { PolicyResolver, type EffectivePolicy } from '../../policies';
import { GroupMinimum } from '../second-factors/group-minimum.entity';
import { strictest, type Credential } from '../second-factors/ladder';

/** What policy asks of an account's sessions. */
export interface Terms {
  /** It differs from the account's address where an admin has made that an alias. */
  readonly usercode: string;
  /** When suspension or the validity dates next shut it out, in milliseconds: past if they do now, or Infinity. */
  readonly closesAt: number;
  readonly minimum: Credential;
}

@Injectable()
export class TermsReader {
  constructor(private readonly resolver: PolicyResolver) {}

  async read(transaction: Transaction, email: string): Promise<Terms> {
    const policy = await this.resolver.resolveOne(transaction, { usercode: email });
    const { usercode = email, groups } = policy;
    const rows = groups.length === 0 ? [] : await transaction.manager.findBy(GroupMinimum, { group: In(groups) });
    return { usercode, closesAt: closingOf(policy), minimum: strictest(rows.map((row) => row.minimumCredential)) };
  }
}

export function closingOf({ closures }: EffectivePolicy): number {
  const pending = closures.filter(({ until = Infinity }) => until > Date.now());
  return Math.min(...pending.map(({ from = 0 }) => Math.max(from, 0)));
}
