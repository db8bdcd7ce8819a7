import { setImmediate as breathe } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { badField, type Session } from '../../platform';
import {
  applyUserLayer,
  lostLimits,
  NamedPolicies,
  PolicyReader,
  review,
  rulesOf,
  ServerConfigs,
  warningsAt,
  type CompiledPolicy,
  type Resolved,
} from '../../policies';
import { Affiliations, type Directory } from '../groups/affiliations';
import { patchesOf } from '../policy/attributes';
import { inheritedLayers, ownLayers } from '../policy/user-tier';
import { isSame, type UsercodeRecord } from './usercode-record';
import type { RecordChange } from './usercode-store';

/** Attempts get their turn on the event loop after this many records. */
const AT_ONCE = 100;

/** Checks records against what they name, and against the tiers below. */
@Injectable()
export class RecordReview {
  constructor(
    private readonly reader: PolicyReader,
    private readonly policies: NamedPolicies,
    private readonly serverConfigs: ServerConfigs,
    private readonly affiliations: Affiliations,
  ) {}

  /** What cannot work is a 400. It gives the warnings, each led by its record's path. */
  async check(session: Session, changes: readonly RecordChange[]): Promise<string[]> {
    const directory = await this.affiliations.load(session);
    const below = await this.serverConfigs.belowUserTier(session);
    const compiled = new Map<string, CompiledPolicy | undefined>();
    const warnings: string[] = [];
    for (const [index, change] of changes.entries()) {
      const { after, path } = change;
      if (!after) continue;
      if (index % AT_ONCE === AT_ONCE - 1) await breathe();
      for (const name of policiesNamedBy(change, after, directory)) {
        if (!compiled.has(name)) compiled.set(name, await this.policies.findLayer(session, name));
        if (!compiled.get(name)) throw badField(`${path}policy`, `names no existing policy: ${name}`);
      }
      const inherited = inheritedLayers(after, directory, (name) => compiled.get(name)).reduce(applyUserLayer, below);
      const own = [...this.reviewRules(change, after, inherited), ...lostLimits(below, resolve(after, inherited))];
      warnings.push(...warningsAt(path, [...unknownAffiliations(after, directory), ...own]));
    }
    return warnings;
  }

  private reviewRules({ before, path }: RecordChange, record: UsercodeRecord, inherited: Resolved): string[] {
    if (Object.keys(record.rules).length === 0) return [];
    let warnings: string[];
    try {
      warnings = review(this.reader.read({ rules: record.rules }, path), inherited, 'user', path);
    } catch (error) {
      // Rules that a tier below has since left stranded must not stand in the way of a suspension.
      if (isSame(before?.rules, record.rules)) return [(error as Error).message];
      throw error;
    }
    const withRules = applyUserLayer(inherited, { rules: record.rules });
    const [lost] = lostLimits(inherited, withRules);
    const overridden = Object.entries(patchesOf(record.attributes, rulesOf(withRules))).flatMap(([name, patch]) =>
      (['mode', 'limit', 'lockOn'] as const)
        .filter((field) => field in patch && (record.rules[name]?.[field] ?? patch[field]) !== patch[field])
        .map((field) => `The ${field} of rule ${name} will be ignored: one of the usercode's attributes sets it too.`),
    );
    return [...warnings.filter((warning) => warning !== lost), ...overridden];
  }
}

function resolve(record: UsercodeRecord, inherited: Resolved): Resolved {
  return ownLayers(record).reduce(applyUserLayer, inherited);
}

function policiesNamedBy({ usercode, path }: RecordChange, record: UsercodeRecord, directory: Directory): string[] {
  const { policy, groups, organization, aliases } = record;
  if (aliases.includes(usercode)) throw badField(`${path}aliases`, 'must not hold the usercode itself');
  const names = [
    policy,
    directory.organization.get(organization ?? ''),
    ...groups.map((group) => directory.group.get(group)),
  ];
  return names.filter((name) => name != null);
}

/** A directory may name a group before anybody gives it a policy. It may also be a typo, so it is pointed out. */
function unknownAffiliations({ groups, organization }: UsercodeRecord, directory: Directory): string[] {
  const unknown = groups.filter((group) => !directory.group.has(group)).map((group) => `group ${group}`);
  if (organization !== null && !directory.organization.has(organization)) unknown.push(`organization ${organization}`);
  return unknown.map((name) => `The ${name} does not exist, and gives no policy until it does.`);
}
