import { Injectable } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional, IsString } from 'class-validator';
import { MoreThan } from 'typeorm';
import {
  badField,
  EventBus,
  Problem,
  requireName,
  Revision,
  type Actor,
  type Cached,
  type Session,
  type Transaction,
} from '../../platform';
import { applyUserLayer, lostLimits, NamedPolicies, PolicyChanged, ServerConfigs } from '../../policies';
import { findMember, lockRecords } from '../records/usercode-store';
import { AffiliationEntity, type AffiliationKind } from './affiliation.entity';

export class AffiliationDto {
  @ApiPropertyOptional({ type: String, nullable: true, description: 'The name of a policy.' })
  @IsOptional()
  @IsString()
  policy?: string | null;
}

export class AffiliationItem extends AffiliationDto {
  @ApiProperty() @IsString() name!: string;
}

export interface Affiliation {
  readonly policy: string | null;
}

/** The name of each one's policy. */
export type Directory = Readonly<Record<AffiliationKind, ReadonlyMap<string, string | null>>>;

/** Groups and organisations, which are alike but for their place in the user tier. */
@Injectable()
export class Affiliations {
  private readonly cache: Cached<Directory>;

  constructor(
    private readonly revision: Revision,
    private readonly events: EventBus,
    private readonly policies: NamedPolicies,
    private readonly serverConfigs: ServerConfigs,
  ) {
    this.cache = revision.cache<Directory>({ group: new Map(), organization: new Map() }, (session) =>
      this.load(session),
    );
  }

  /** As of the latest `Revision.refresh`. */
  get directory(): Directory {
    return this.cache.value;
  }

  /** The same from the database, for a transaction that may have changed it. */
  async load({ manager }: Session): Promise<Directory> {
    const directory = { group: new Map<string, string | null>(), organization: new Map<string, string | null>() };
    for (const { kind, name, policy } of await manager.find(AffiliationEntity)) directory[kind].set(name, policy);
    return directory;
  }

  async find({ manager }: Session, kind: AffiliationKind, name: string): Promise<Affiliation | undefined> {
    const row = await manager.findOneBy(AffiliationEntity, { kind, name });
    return row ? { policy: row.policy } : undefined;
  }

  async list(
    session: Session,
    kind: AffiliationKind,
    after = '',
    take?: number,
  ): Promise<(Affiliation & { name: string })[]> {
    const where = { kind, name: MoreThan(after) };
    const rows = await session.manager.find(AffiliationEntity, { where, order: { name: 'ASC' }, take });
    return rows.map(({ name, policy }) => ({ name, policy }));
  }

  /** `path` is put before the field that an error names. */
  async put(
    transaction: Transaction,
    { kind, name }: { kind: AffiliationKind; name: string },
    input: AffiliationDto,
    actor: Actor,
    path = '',
  ): Promise<Affiliation> {
    const policy = input.policy == null ? null : requireName(input.policy, `${path}policy`);
    await this.revision.bump(transaction);
    if (policy !== null && !(await this.policies.find(transaction, policy))) {
      throw badField(`${path}policy`, `names no existing policy: ${policy}`);
    }
    const before = (await this.find(transaction, kind, name)) ?? null;
    await transaction.manager.save(AffiliationEntity, { kind, name, policy });
    await this.events.publish(transaction, PolicyChanged.unlessSame(actor, { kind, name, before, after: { policy } }));
    return { policy };
  }

  async warningsOf(session: Session, { policy }: Affiliation): Promise<string[]> {
    const layer = policy === null ? undefined : await this.policies.findLayer(session, policy);
    if (!layer) return [];
    const below = await this.serverConfigs.belowUserTier(session);
    return lostLimits(below, applyUserLayer(below, layer));
  }

  /** Tells whether there was one. One that has members is a 409, since they would silently lose its policy. */
  async remove(transaction: Transaction, kind: AffiliationKind, name: string, actor: Actor): Promise<boolean> {
    await this.revision.bump(transaction);
    await lockRecords(transaction);
    const before = await this.find(transaction, kind, name);
    if (!before) return false;
    const member = await findMember(transaction, kind, name);
    if (member !== undefined) throw new Problem(409, `${kind} ${name} still has members, such as ${member}`);
    await transaction.manager.delete(AffiliationEntity, { kind, name });
    await this.events.publish(transaction, PolicyChanged.unlessSame(actor, { kind, name, before, after: null }));
    return true;
  }
}
