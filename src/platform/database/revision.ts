import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from './database';
import type { Session, Statement, Transaction } from './transaction';

const READ: Statement = { name: 'revision.read', text: 'SELECT number FROM lockward.revision' };
const LOCK: Statement = { name: 'revision.lock', text: `${READ.text} FOR UPDATE` };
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
  private readonly refreshed = new WeakMap<Transaction, Promise<void>>();
  private readonly bumped = new WeakSet<Transaction>();
  private timesReloaded = 0;
  private loaded: string | undefined;
  private reloading: Promise<unknown> = Promise.resolve();
  private currentRead: Promise<void> | undefined;
  private nextRead: Promise<void> | undefined;

  constructor(private readonly database: Database) {}

  async onModuleInit(): Promise<void> {
    await this.catchUp();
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
   * starts with current caches. The caches do not show its own changes, which may yet be rolled back.
   */
  async bump(transaction: Transaction): Promise<void> {
    if (this.bumped.has(transaction)) return;
    this.bumped.add(transaction);
    const refresh = this.sync(transaction, LOCK);
    this.refreshed.set(transaction, refresh);
    await refresh;
    await transaction.query(BUMP);
  }

  /** Brings every cache up to date. Where nothing has changed, it costs one small read for each transaction. */
  refresh(transaction: Transaction): Promise<void> {
    const refresh = this.refreshed.get(transaction) ?? this.sync(transaction, READ);
    this.refreshed.set(transaction, refresh);
    return refresh;
  }

  /**
   * Gives what `read` makes of current caches. It runs beside the refresh, to share its round trip, and once more in
   * the rare case that the caches were stale, so it must change nothing.
   */
  async withCurrent<Result>(transaction: Transaction, read: () => Promise<Result>): Promise<Result> {
    const before = this.timesReloaded;
    const [, result] = await Promise.all([this.refresh(transaction), read()]);
    return this.timesReloaded === before ? result : read();
  }

  /**
   * Refreshes from outside any transaction. Callers share a read, but only one that starts after they have asked: one
   * already under way could miss a change that they know to be committed.
   */
  catchUp(): Promise<void> {
    if (this.nextRead) return this.nextRead;
    const start = (): Promise<void> => {
      this.nextRead = undefined;
      this.currentRead = this.database
        .transaction((transaction) => this.refresh(transaction))
        .finally(() => (this.currentRead = undefined));
      return this.currentRead;
    };
    if (!this.currentRead) return start();
    this.nextRead = this.currentRead.then(start, (error: unknown) => {
      this.nextRead = undefined;
      throw error;
    });
    return this.nextRead;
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
      this.timesReloaded++;
    });
    this.reloading = reload.catch(() => undefined);
    await reload;
  }
}
