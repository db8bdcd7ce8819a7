import { Injectable } from '@nestjs/common';
import type { Session, Transaction } from '../../platform';
import { Configures, type ConfigurationSection, type SectionChange } from '../../policies';
import { lockRecords } from '../records/usercode-store';
import type { AffiliationKind } from './affiliation.entity';
import { AffiliationItem, Affiliations } from './affiliations';

@Injectable()
abstract class AffiliationsSection implements ConfigurationSection<AffiliationItem> {
  protected abstract readonly kind: AffiliationKind;

  constructor(private readonly affiliations: Affiliations) {}

  read(session: Session, take: number): Promise<AffiliationItem[]> {
    return this.affiliations.list(session, this.kind, '', take);
  }

  /** It has no warnings of its own: they would repeat those of the policies. */
  async apply(transaction: Transaction, { items, actor }: SectionChange<AffiliationItem>): Promise<string[]> {
    // Pruning needs this lock, and comes after a later section may have locked subjects.
    await lockRecords(transaction);
    for (const { item, path } of items) {
      await this.affiliations.put(transaction, { kind: this.kind, name: item.name }, item, actor, path);
    }
    return [];
  }

  async prune(transaction: Transaction, { dropped, actor }: SectionChange<AffiliationItem>): Promise<void> {
    for (const { name } of dropped) await this.affiliations.remove(transaction, this.kind, name, actor);
  }
}

@Configures({ name: 'organizations', order: 40, type: AffiliationItem, keys: ['name'] })
export class OrganizationsSection extends AffiliationsSection {
  protected readonly kind = 'organization';
}

@Configures({ name: 'groups', order: 50, type: AffiliationItem, keys: ['name'] })
export class GroupsSection extends AffiliationsSection {
  protected readonly kind = 'group';
}
