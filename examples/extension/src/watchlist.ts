import { Logger } from '@nestjs/common';
import { OnEvent } from '@nestjs/event-emitter';
import {
  type Advice,
  type Cached,
  InTransaction,
  type LockStarted,
  type PolicyQuery,
  type PolicySource,
  Revision,
  SourceOfPolicy,
  type Statement,
  type Transaction,
} from 'lockward';
import { Watch } from './watch.entity';

const STRICT: Advice = { layers: [{ from: 'watchlist', rules: { user: { limit: 2 } } }] };

const COUNT_LOCKS: Statement = {
  name: 'campus.count-locks',
  text: `UPDATE lockward.campus_watches SET locks = locks + cardinality(array_positions($1::text[], usercode))
    WHERE usercode = ANY($1)`,
};

/** Usercodes that are known to be under attack get two tries. */
@SourceOfPolicy({ order: 200 })
export class Watchlist implements PolicySource {
  private readonly logger = new Logger(Watchlist.name);
  private readonly watched: Cached<ReadonlySet<string>>;

  constructor(revision: Revision) {
    // Every instance reloads this when a transaction has bumped the revision, so attempts need no query of ours.
    this.watched = revision.cache<ReadonlySet<string>>(new Set(), async ({ manager }) => {
      const watches = await manager.find(Watch);
      return new Set(watches.map(({ usercode }) => usercode));
    });
  }

  advise(queries: readonly PolicyQuery[]): (Advice | undefined)[] {
    return queries.map(({ usercode }) => (this.isWatched(usercode) ? STRICT : undefined));
  }

  /** Commits with the locks themselves, or not at all. */
  @InTransaction('lock.started')
  async countLocks(events: readonly LockStarted[], transaction: Transaction): Promise<void> {
    const usercodes = events.filter((event) => this.concerns(event)).map(({ usercode }) => usercode);
    if (usercodes.length > 0) await transaction.query(COUNT_LOCKS, [usercodes]);
  }

  /** Runs after the commit, and can neither slow nor fail a login. */
  @OnEvent('lock.started')
  alert(event: LockStarted): void {
    if (this.concerns(event)) this.logger.warn(`The watched usercode ${JSON.stringify(event.usercode)} is locked`);
  }

  private concerns({ usercode, details }: LockStarted): boolean {
    return details.detector === 'user' && this.isWatched(usercode);
  }

  private isWatched(usercode: string | null | undefined): boolean {
    return usercode != null && this.watched.value.has(usercode);
  }
}
