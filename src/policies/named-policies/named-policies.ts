import { Injectable } from '@nestjs/common';
import { MoreThan, QueryFailedError } from 'typeorm';
import { EventBus, Problem, Revision, type Actor, type Cached, type Session, type Transaction } from '../../platform';
import { storedPolicy, type Policy, type PolicyDto } from '../documents/policy';
import { PolicyReader, type CompiledPolicy } from '../documents/policy-reader';
import { review } from '../documents/review';
import { PolicyChanged } from '../policy-changed';
import type { Resolved } from '../resolution/layers';
import { ServerConfigs } from '../server-configs/server-configs';
import { PolicyEntity } from './policy.entity';

const FOREIGN_KEY_VIOLATION = '23503';

/** Policies that usercodes, groups and organisations refer to by name, with a foreign key. */
@Injectable()
export class NamedPolicies {
  private readonly layers: Cached<ReadonlyMap<string, CompiledPolicy>>;

  constructor(
    private readonly revision: Revision,
    private readonly events: EventBus,
    private readonly reader: PolicyReader,
    private readonly serverConfigs: ServerConfigs,
  ) {
    this.layers = revision.cache(new Map(), async ({ manager }) => {
      const rows = await manager.find(PolicyEntity);
      return new Map(rows.map(({ name, compiled }) => [name, compiled]));
    });
  }

  /** From the cache, so as of the latest `Revision.refresh`. */
  layer(name: string): CompiledPolicy | undefined {
    return this.layers.value.get(name);
  }

  /** The same from the database, for a transaction that may have changed it. */
  async findLayer(session: Session, name: string): Promise<CompiledPolicy | undefined> {
    return (await session.manager.findOneBy(PolicyEntity, { name }))?.compiled;
  }

  async find(session: Session, name: string): Promise<Policy | undefined> {
    return (await session.manager.findOneBy(PolicyEntity, { name }))?.document;
  }

  async list(session: Session, after = '', take?: number): Promise<(Policy & { name: string })[]> {
    const rows = await session.manager.find(PolicyEntity, {
      where: { name: MoreThan(after) },
      order: { name: 'ASC' },
      take,
    });
    return rows.map(({ name, document }) => ({ name, ...document }));
  }

  /** `path` is put before the field that an error names. `below` saves reading the server tier for each of many. */
  async put(
    transaction: Transaction,
    name: string,
    input: PolicyDto,
    actor: Actor,
    path = '',
    below?: Resolved,
  ): Promise<Policy & { warnings: string[] }> {
    const compiled = this.reader.read(input, path);
    const after = storedPolicy(input);
    await this.revision.bump(transaction);
    const warnings = review(compiled, below ?? (await this.serverConfigs.belowUserTier(transaction)), 'user', path);
    const before = (await this.find(transaction, name)) ?? null;
    await transaction.manager.save(PolicyEntity, { name, document: after, compiled });
    await this.events.publish(transaction, PolicyChanged.unlessSame(actor, { kind: 'policy', name, before, after }));
    return { ...after, warnings };
  }

  /** Tells whether there was such a policy. One that is in use is a 409. */
  async remove(transaction: Transaction, name: string, actor: Actor): Promise<boolean> {
    await this.revision.bump(transaction);
    const before = (await this.find(transaction, name)) ?? null;
    await transaction.manager.delete(PolicyEntity, { name }).catch((error: unknown) => {
      const inUse =
        error instanceof QueryFailedError && (error.driverError as { code?: string }).code === FOREIGN_KEY_VIOLATION;
      throw inUse
        ? new Problem(409, `policy ${name} is still assigned to a usercode, a group or an organisation`)
        : error;
    });
    await this.events.publish(
      transaction,
      PolicyChanged.unlessSame(actor, { kind: 'policy', name, before, after: null }),
    );
    return before !== null;
  }
}
