import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Revision, type Transaction } from '../../platform';
import { discover } from '../extension/discover';
import { SourceOfPolicy, type Advice, type PolicyQuery, type PolicySource } from '../extension/policy-source';
import { ServerConfigs } from '../server-configs/server-configs';
import { effectivePolicy, type EffectivePolicy } from './effective-policy';

/** Resolves user policy > server config > defaults. */
@Injectable()
export class PolicyResolver implements OnModuleInit {
  private sources: readonly PolicySource[] = [];

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
  ) {}

  onModuleInit(): void {
    this.sources = discover<PolicySource, { order?: number } | undefined>(this.discovery, SourceOfPolicy)
      .sort((a, b) => (a.options?.order ?? 100) - (b.options?.order ?? 100))
      .map(({ provider }) => provider);
  }

  /** One policy for each query, in order, as it stands in the transaction. */
  async resolve(transaction: Transaction, queries: readonly PolicyQuery[]): Promise<EffectivePolicy[]> {
    const advice = await this.advise(transaction, queries);
    return queries.map(({ server, usercode }, index) =>
      effectivePolicy(this.serverConfigs.baseline(server), usercode, advice[index] ?? []),
    );
  }

  /** What the sources say about each query, for laying over a baseline other than the stored one. */
  advise(transaction: Transaction, queries: readonly PolicyQuery[]): Promise<Advice[][]> {
    return this.revision.withCurrent(transaction, () => this.askSources(transaction, queries));
  }

  async resolveOne(transaction: Transaction, query: PolicyQuery): Promise<EffectivePolicy> {
    const [policy] = (await this.resolve(transaction, [query])) as [EffectivePolicy];
    return policy;
  }

  private async askSources(transaction: Transaction, queries: readonly PolicyQuery[]): Promise<Advice[][]> {
    const advice = queries.map((): Advice[] => []);
    const current = [...queries];
    for (const source of this.sources) {
      const answers = await source.advise(current, transaction);
      answers.forEach((answer, index) => {
        if (!answer) return;
        advice[index]?.push(answer);
        if (answer.usercode !== undefined) current[index] = { ...current[index], usercode: answer.usercode };
      });
    }
    return advice;
  }
}
