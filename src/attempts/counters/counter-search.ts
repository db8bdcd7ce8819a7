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
const END: Place = { failedAt: 0, key: '' };

const COUNT_LOCKED: Statement = {
  name: 'subjects.count-locked',
  text: 'SELECT detector, count(*)::float8 AS count FROM lockward.subjects WHERE locked GROUP BY detector',
};

/** No index finds part of a name, so one page looks at no more than this many subjects of a detector. */
const MAX_SCANNED = 50_000;
/** A row can be out of date, as under a rule that has been turned off. A page ends after this many rounds of them. */
const MAX_ROUNDS = 20;

/** Merges the ranges of the detectors `$1`, each from after the place `$2, $3`. */
function merged(name: string, condition: string, slice: string, limit: string): Statement {
  return {
    name: `subjects.${name}`,
    text: `SELECT found.failed_at::float8 AS "failedAt", found.key
           FROM unnest($1::text[]) AS wanted (detector), LATERAL (
             SELECT failed_at, key FROM lockward.subjects
             WHERE detector = wanted.detector AND failed_at IS NOT NULL AND (failed_at, key) < ($2::bigint, $3::text)
               AND ${condition}
             ORDER BY failed_at DESC, key DESC ${slice}
           ) AS found
           ORDER BY found.failed_at DESC, found.key DESC LIMIT ${limit}`,
  };
}

function statements(state: CounterFilter['state'], condition: string): Record<'find' | 'horizon', Statement> {
  const matching = `${condition} AND (failed_at, key) >= ($4::bigint, $5::text)
    AND ($6::text[] IS NULL OR substr(key, length(detector) + 2) LIKE ANY($6))`;
  return {
    find: merged(`find-${state}`, matching, 'LIMIT $7', '$7'),
    horizon: merged(`horizon-${state}`, condition, `OFFSET ${MAX_SCANNED} LIMIT 1`, '1'),
  };
}

const SQL = { locked: statements('locked', 'locked'), failing: statements('failing', 'true') };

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
    const [failedAt, key, given] = decodeCursor(after, ['number', 'string', 'number']) ?? [
      START.failedAt,
      START.key,
      0,
    ];
    const past = (place: Place): string => encodeCursor([place.failedAt, place.key, Number.MAX_SAFE_INTEGER]);
    return this.database.transaction(async (transaction) => {
      const items: CounterView[] = [];
      let last: Place = { failedAt, key };
      const [horizon] = filter.terms
        ? await transaction.query<Place>(SQL[filter.state].horizon, [this.detectorsOf(filter), failedAt, key])
        : [];
      for (let round = 0; round < MAX_ROUNDS; round++) {
        const found = await this.subjects(transaction, filter, limit + 1, last, horizon);
        const places = round === 0 && after !== undefined ? [last, ...found] : found;
        const views = await this.viewsBySubject(transaction, filter, places);
        for (const place of places) {
          for (const [index, view] of (views.get(place.key) ?? []).entries()) {
            if (place.key === key && index < given) continue;
            if (items.length === limit) return { items, next: encodeCursor([place.failedAt, place.key, index]) };
            items.push(view);
          }
          last = place;
        }
        if (found.length <= limit) return { items, next: horizon ? past(horizon) : null };
      }
      return { items, next: past(last) };
    });
  }

  /** By detector, from the index alone: a lock that has run out counts until the sweeper has announced its end. */
  async countLocked(): Promise<Map<string, number>> {
    const rows = await this.database.query<{ detector: string; count: number }>(COUNT_LOCKED);
    return new Map(rows.map(({ detector, count }) => [detector, count]));
  }

  /** The subjects that may have such counters, from after one place down to another. */
  subjects(
    transaction: Transaction,
    filter: CounterFilter,
    limit: number,
    after = START,
    until = END,
  ): Promise<Place[]> {
    const patterns = filter.terms?.map((term) => `%${term.replace(/[\\%_]/g, '\\$&')}%`) ?? null;
    const range = [after.failedAt, after.key, until.failedAt, until.key];
    return transaction.query<Place>(SQL[filter.state].find, [this.detectorsOf(filter), ...range, patterns, limit]);
  }

  private detectorsOf({ detector }: CounterFilter): string[] {
    return detector === undefined ? [...this.detectors.all.keys()] : [detector];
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
