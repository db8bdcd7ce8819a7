import { Injectable } from '@nestjs/common';
import { subjectKey } from '../../engine';
import {
  Database,
  decodeCursor,
  encodeCursor,
  type Page,
  type PageQuery,
  type Statement,
  type Transaction,
} from '../../platform';
import { Detectors } from '../../policies';
import type { CounterView } from './counter-view';
import { Counters } from './counters';

export interface CounterFilter {
  readonly state: 'locked' | 'failing';
  readonly detector?: string;
  /** A subject that holds any of these matches. */
  readonly terms?: readonly string[];
}

/** A subject, and its place in the order of all lists: latest failure first. */
export interface Place {
  readonly failedAt: number;
  readonly key: string;
}

const START: Place = { failedAt: Number.MAX_SAFE_INTEGER, key: '' };

const find = (state: CounterFilter['state']): Statement => ({
  name: `subjects.find-${state}`,
  text: `SELECT found.failed_at::float8 AS "failedAt", found.key
         FROM unnest($1::text[]) AS wanted (detector), LATERAL (
           SELECT failed_at, key FROM lockward.subjects
           WHERE detector = wanted.detector AND ${state === 'locked' ? 'locked AND' : ''} failed_at IS NOT NULL
             AND (failed_at, key) < ($2::bigint, $3::text)
             AND ($4::text[] IS NULL OR substr(key, length(detector) + 2) LIKE ANY($4))
           ORDER BY failed_at DESC, key DESC LIMIT $5
         ) AS found
         ORDER BY found.failed_at DESC, found.key DESC LIMIT $5`,
});
const FIND = { locked: find('locked'), failing: find('failing') };

const COUNT_LOCKED: Statement = {
  name: 'subjects.count-locked',
  text: 'SELECT detector, count(*)::float8 AS count FROM lockward.subjects WHERE locked GROUP BY detector',
};

/** A row can be out of date, as under a rule that has been turned off. A page ends after this many rounds of them. */
const MAX_ROUNDS = 20;

/** Lists the locked and the failing counters of all subjects. */
@Injectable()
export class CounterSearch {
  constructor(
    private readonly database: Database,
    private readonly detectors: Detectors,
    private readonly counters: Counters,
  ) {}

  list(filter: CounterFilter, { limit, after }: PageQuery): Promise<Page<CounterView>> {
    // A subject's counters can straddle two pages, so the cursor also says how many of them have been given.
    const [failedAt, key, given] =
      after === undefined ? [START.failedAt, START.key, 0] : decodeCursor(after, ['number', 'string', 'number']);
    return this.database.transaction(async (transaction) => {
      const items: CounterView[] = [];
      let last: Place = { failedAt, key };
      let taken = given;
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const found = await this.subjects(transaction, filter, limit + 1, last);
        const places = round === 0 && after !== undefined ? [last, ...found] : found;
        const views = await this.viewsBySubject(transaction, filter, places);
        for (const place of places) {
          for (const [index, view] of (views.get(place.key) ?? []).entries()) {
            if (place.key === key && index < given) continue;
            if (items.length === limit) return { items, next: encodeCursor([place.failedAt, place.key, index]) };
            items.push(view);
          }
          [last, taken] = [place, Number.MAX_SAFE_INTEGER];
        }
        if (found.length <= limit) return { items, next: null };
      }
      return { items, next: encodeCursor([last.failedAt, last.key, taken]) };
    });
  }

  /** By detector, from the index alone: a lock that has run out counts until the sweeper has announced its end. */
  async countLocked(): Promise<Map<string, number>> {
    const rows = await this.database.query<{ detector: string; count: number }>(COUNT_LOCKED);
    return new Map(rows.map(({ detector, count }) => [detector, count]));
  }

  /** The subjects that may have such counters, from after a place. */
  subjects(
    transaction: Transaction,
    { state, detector, terms }: CounterFilter,
    limit: number,
    after = START,
  ): Promise<Place[]> {
    const detectors = detector === undefined ? [...this.detectors.all.keys()] : [detector];
    const patterns = terms?.map((term) => `%${term.replace(/[\\%_]/g, '\\$&')}%`) ?? null;
    return transaction.query<Place>(FIND[state], [detectors, after.failedAt, after.key, patterns, limit]);
  }

  private async viewsBySubject(
    transaction: Transaction,
    { state }: CounterFilter,
    places: readonly Place[],
  ): Promise<Map<string, CounterView[]>> {
    const desk = await this.counters.read(transaction, [...new Set(places.map(({ key }) => key))]);
    const wanted = this.counters
      .views(desk)
      .filter(({ locked, failures }) => (state === 'locked' ? locked : failures > 0));
    const bySubject = new Map<string, CounterView[]>();
    for (const view of wanted.sort((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1))) {
      const key = subjectKey(view.detector, view.subject);
      bySubject.set(key, [...(bySubject.get(key) ?? []), view]);
    }
    return bySubject;
  }
}

function orderOf({ rule, server, authenticator, client }: CounterView): string {
  return [rule, server, authenticator, client].join('\0');
}
