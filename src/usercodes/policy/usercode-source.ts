import { Injectable } from '@nestjs/common';
import { closureOf } from '../../attempts';
import type { Transaction } from '../../platform';
import {
  NamedPolicies,
  SourceOfPolicy,
  type Advice,
  type Closure,
  type PolicyQuery,
  type PolicySource,
} from '../../policies';
import { Affiliations } from '../groups/affiliations';
import { BLANK, type UsercodeRecord } from '../records/usercode-record';
import { findRecords } from '../records/usercode-store';
import { inheritedLayers, ownLayers } from './user-tier';

/** Turns aliases into usercodes, and supplies the user tier. There may be too many records to cache. */
@Injectable()
@SourceOfPolicy({ order: 10 })
export class UsercodeSource implements PolicySource {
  constructor(
    private readonly affiliations: Affiliations,
    private readonly policies: NamedPolicies,
  ) {}

  async advise(queries: readonly PolicyQuery[], transaction: Transaction): Promise<(Advice | undefined)[]> {
    const found = await findRecords(
      transaction,
      queries.flatMap(({ usercode }) => usercode ?? []),
    );
    return queries.map(({ usercode, organization = null }) => {
      const known = usercode === undefined ? undefined : found.get(usercode);
      if (!known && organization === null) return undefined;
      const record = known?.record ?? BLANK;
      const inherited = inheritedLayers(
        { ...record, organization: record.organization ?? organization },
        this.affiliations.directory,
        (name) => this.policies.layer(name),
      );
      return {
        usercode: known?.usercode,
        aliases: record.aliases,
        layers: [...inherited, ...ownLayers(record)],
        closures: closuresOf(record),
        groups: record.groups,
      };
    });
  }
}

function closuresOf({ suspension, allowFrom, allowUntil }: UsercodeRecord): Closure[] {
  const closures = suspension ? [closureOf(suspension, 'user')] : [];
  if (allowFrom !== null) closures.push({ reason: 'inactive', until: Date.parse(allowFrom) });
  if (allowUntil !== null) closures.push({ reason: 'inactive', from: Date.parse(allowUntil) });
  return closures;
}
