import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { hash, randomBytes, randomUUID } from 'node:crypto';
import { IsNull } from 'typeorm';
import { CONFIG, type Config } from '../config/config';
import { Database } from '../database/database';
import { type Cached, Revision } from '../database/revision';
import type { Session, Transaction } from '../database/transaction';
import { type Actor, SYSTEM } from '../events/domain-event';
import { EventBus } from '../events/event-bus';
import { Problem } from '../http/problem';
import type { Identity, Role } from './access';
import { ApiKey } from './api-key.entity';
import { KeyCreated, KeyRevoked } from './key-events';

const BEARER = /^Bearer +([!-~]{1,512})$/i;
const LIVE = { revokedAt: IsNull() };

interface LiveKeys {
  readonly byHash: ReadonlyMap<string, Identity>;
  readonly ids: ReadonlySet<string>;
}

export interface IssuedKey {
  readonly id: string;
  readonly name: string;
  readonly role: Role;
  readonly createdAt: Date;
  /** Only its hash is stored. */
  readonly key: string;
}

@Injectable()
export class ApiKeys implements OnApplicationBootstrap {
  private readonly live: Cached<LiveKeys>;
  private readonly variableHash: string | undefined;

  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly events: EventBus,
    @Inject(CONFIG) { adminKey }: Config,
  ) {
    this.live = revision.cache<LiveKeys>({ byHash: new Map(), ids: new Set() }, loadLiveKeys);
    this.variableHash = adminKey === undefined ? undefined : hashOf(adminKey);
  }

  /** Makes LOCKWARD_ADMIN_KEY work, and retires the key that the variable held before. */
  async onApplicationBootstrap(): Promise<void> {
    const wanted = this.variableHash;
    if (wanted === undefined) return;
    const isInstalled = (session: Session): Promise<boolean> =>
      session.manager.existsBy(ApiKey, { ...LIVE, hash: wanted, fromVariable: true });
    if (await isInstalled(this.database)) return;
    await this.change(async (transaction) => {
      if (await isInstalled(transaction)) return;
      const former = await transaction.manager.findBy(ApiKey, [
        { ...LIVE, fromVariable: true },
        { ...LIVE, hash: wanted },
      ]);
      for (const key of former) await this.retire(transaction, key, SYSTEM);
      await this.store(transaction, { name: 'admin', role: 'admin', hash: wanted, fromVariable: true }, SYSTEM);
    });
  }

  /** Whose key an Authorization header holds, as the database has it now. */
  async identify(authorization: string | undefined): Promise<Identity | null> {
    if (!BEARER.test(authorization ?? '')) return null;
    await this.revision.catchUp();
    return this.cached(authorization) ?? null;
  }

  /** As of the latest `Revision.refresh`. */
  cached(authorization: string | undefined): Identity | undefined {
    const key = BEARER.exec(authorization ?? '')?.[1];
    return key === undefined ? undefined : this.live.value.byHash.get(hashOf(key));
  }

  /** As of the latest `Revision.refresh`. */
  isLive(keyId: string): boolean {
    return this.live.value.ids.has(keyId);
  }

  create(name: string, role: Role, actor: Actor): Promise<IssuedKey> {
    return this.change((transaction) => this.issue(transaction, name, role, actor));
  }

  /** Gives a key only where there is no admin key yet, and only to one of several instances that start together. */
  async createFirstAdminKey(): Promise<string | undefined> {
    if (this.countAdmins() > 0) return undefined;
    return this.change(async (transaction) =>
      this.countAdmins() > 0 ? undefined : (await this.issue(transaction, 'admin', 'admin', SYSTEM)).key,
    );
  }

  revoke(id: string, actor: Actor): Promise<void> {
    return this.change(async (transaction) => {
      const key = isUUID(id) ? await transaction.manager.findOneBy(ApiKey, { ...LIVE, id }) : null;
      if (!key) throw new Problem(404, 'id names no live key');
      if (key.role === 'admin' && this.countAdmins() === 1) {
        throw new Problem(409, 'id names the last admin key: create another one first');
      }
      if (key.hash === this.variableHash) {
        throw new Problem(
          409,
          'id names LOCKWARD_ADMIN_KEY, which the next start would bring back: change the variable',
        );
      }
      await this.retire(transaction, key, actor);
    });
  }

  private countAdmins(): number {
    return [...this.live.value.byHash.values()].filter(({ role }) => role === 'admin').length;
  }

  private change<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      return work(transaction);
    });
  }

  private async issue(transaction: Transaction, name: string, role: Role, actor: Actor): Promise<IssuedKey> {
    const key = `lw_${randomBytes(32).toString('base64url')}`;
    const { id, createdAt } = await this.store(
      transaction,
      { name, role, hash: hashOf(key), fromVariable: false },
      actor,
    );
    return { id, name, role, createdAt, key };
  }

  private async store(
    transaction: Transaction,
    fields: Pick<ApiKey, 'name' | 'role' | 'hash' | 'fromVariable'>,
    actor: Actor,
  ): Promise<ApiKey> {
    const key = transaction.manager.create(ApiKey, { id: randomUUID(), ...fields });
    await transaction.manager.insert(ApiKey, key);
    const details = { id: key.id, name: key.name, role: key.role };
    await this.events.publish(transaction, [new KeyCreated({ actor, details })]);
    return key;
  }

  private async retire(transaction: Transaction, { id, name, role }: ApiKey, actor: Actor): Promise<void> {
    await transaction.manager.update(ApiKey, { id }, { revokedAt: () => 'now()' });
    await this.events.publish(transaction, [new KeyRevoked({ actor, details: { id, name, role } })]);
  }
}

async function loadLiveKeys({ manager }: Session): Promise<LiveKeys> {
  const keys = await manager.findBy(ApiKey, LIVE);
  return {
    byHash: new Map(keys.map((key) => [key.hash, { actor: { name: key.name, keyId: key.id }, role: key.role }])),
    ids: new Set(keys.map(({ id }) => id)),
  };
}

function hashOf(key: string): string {
  return hash('sha256', key);
}
