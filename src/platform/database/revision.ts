import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from './database';
import type { Session, Statement, Transaction } from './transaction';

const READ: Statement = { name: 'revision.read', text: 'SELECT number FROM lockward.revision' };
const BUMP: Statement = { name: 'revision.bump', text: 'UPDATE lockward.revision SET number = number + 1' };

/** A copy in memory of something small that rarely changes. */
export interface Cached<Value> {
  /** As of the latest `Revision.refresh`. */
  readonly value: Value;
}

/**
 * One number that goes up with every change to what instances cache: policies, keys and the like. A transaction
 * refreshes first, so a change holds on every instance as soon as it is committed.
 */
@Injectable()
export class Revision implements OnModuleInit {
  private readonly reloads: ((session: Session) => Promise<void>)[] = [];
  private loaded: string | undefined;
  private reloading: Promise<unknown> = Promise.resolve();

  constructor(private readonly database: Database) {}

  async onModuleInit(): Promise<void> {
    await this.database.transaction((transaction) => this.refresh(transaction));
  }

  /** Call it from a provider's constructor. `load` must only read, and only through the session that it gets. */
  cache<Value>(initial: Value, load: (session: Session) => Promise<Value>): Cached<Value> {
    const cached = { value: initial };
    this.reloads.push(async (session) => {
      cached.value = await load(session);
    });
    this.loaded = undefined;
    return cached;
  }

  /**
   * Call it first in a transaction that changes something cached. Such transactions then run one at a time, and each
   * starts with current caches. Do not refresh again in it: the caches would take in what may yet be rolled back.
   */
  async bump(transaction: Transaction): Promise<void> {
    await this.sync(transaction, { name: 'revision.lock', text: `${READ.text} FOR UPDATE` });
    await transaction.query(BUMP);
  }

  /** Brings every cache up to date. It costs one small read where nothing has changed. */
  refresh(transaction: Transaction): Promise<void> {
    return this.sync(transaction, READ);
  }

  private async sync(transaction: Transaction, read: Statement): Promise<void> {
    const [row] = await transaction.query<{ number: string }>(read);
    if (row?.number === this.loaded) return;
    // One reload at a time, or a slow one could overwrite what a later one has read.
    const reload = this.reloading.then(async () => {
      if (row?.number === this.loaded) return;
      this.loaded = undefined;
      for (const load of this.reloads) await load(transaction);
      this.loaded = row?.number;
    });
    this.reloading = reload.catch(() => undefined);
    await reload;
  }
}
