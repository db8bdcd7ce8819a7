import { Injectable } from '@nestjs/common';
import { closureOf } from '../attempts';
import type { Rule, Rules } from '../engine';
import type { Transaction } from '../platform';
import { SourceOfPolicy, type Advice, type PolicyQuery, type PolicySource, type RulePatches } from '../policies';
import { KINDS, RULE_OF, subjectOf, type Defaults, type Entries, type Names } from './entry';
import { findEntries } from './entry-store';

/** Supplies the limits of an accesscode's entries, and an admin's suspension of it. */
@Injectable()
@SourceOfPolicy({ order: 20 })
export class EntrySource implements PolicySource {
  private readonly seen = new WeakMap<Transaction, Map<string, Defaults>>();

  async advise(queries: readonly PolicyQuery[], transaction: Transaction): Promise<(Advice | undefined)[]> {
    const named = queries.filter(hasAccesscode);
    if (named.length === 0) return [];
    const found = await findEntries(transaction, named);
    const seen = this.seen.get(transaction) ?? new Map<string, Defaults>();
    this.seen.set(transaction, seen);
    return queries.map((query) => {
      if (!hasAccesscode(query)) return undefined;
      const subject = subjectOf(query);
      const entries = found.get(subject) ?? {};
      const suspension = entries.violation?.suspension;
      const rules = (below: Rules): RulePatches => {
        seen.set(subject, { logon: below[RULE_OF.logon]?.limit ?? 0, violation: below[RULE_OF.violation]?.limit ?? 0 });
        return limitsOf(entries, below);
      };
      return {
        layers: [{ from: query.accesscode, rules }],
        closures: suspension ? [closureOf(suspension, 'accesscode')] : [],
      };
    });
  }

  /**
   * The limits below the entries, as this transaction last resolved them. Every event about an accesscode follows such
   * a resolution, so its listener need not ask the database again.
   */
  defaults(transaction: Transaction, names: Names): Defaults {
    return this.seen.get(transaction)?.get(subjectOf(names)) ?? { logon: 0, violation: 0 };
  }
}

function hasAccesscode(query: PolicyQuery): query is PolicyQuery & Names {
  return query.usercode !== undefined && query.accesscode !== undefined;
}

function limitsOf(entries: Entries, below: Rules): RulePatches {
  const patches: Record<string, Partial<Rule>> = {};
  for (const kind of KINDS) {
    const [entry, rule] = [entries[kind], below[RULE_OF[kind]]];
    if (!entry || !rule) continue;
    if (entry.chosen) patches[RULE_OF[kind]] = { limit: entry.limit, lockOn: 'exceeding' };
    // Setting a limit would drop the tiers that stand in for it, which a mere copy must not do.
    else if (entry.limit !== rule.limit && !rule.tiers) patches[RULE_OF[kind]] = { limit: entry.limit };
  }
  return patches;
}
