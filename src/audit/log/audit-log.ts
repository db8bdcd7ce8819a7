import { Injectable } from '@nestjs/common';
import { Database, decodeCursor, pageOf, type Page } from '../../platform';
import { PolicyResolver } from '../../policies';
import { searchStatement, TYPES, WALK_INDEXES, weekOf, type Index, type TypeSpan } from './audit-search';
import type { AuditEntry } from './audit.dto';
import type { Coverage, Period } from './period';

/** Names are canonical. */
export interface AuditFilter {
  readonly usercode?: string;
  readonly address?: string;
  /** Each is a type, or the start of some, such as `lock.*`. */
  readonly types?: readonly string[];
  readonly from?: Date;
  /** The first instant that is left out. */
  readonly to?: Date;
  readonly oldestFirst?: boolean;
}

const PAGE_SIZE = 1000;

/** Reads the audit log. */
@Injectable()
export class AuditLog {
  constructor(
    private readonly database: Database,
    private readonly resolver: PolicyResolver,
  ) {}

  /** The usercode under which the entries of a canonical name are kept. For an alias it is another. */
  async usercodeOf(name: string): Promise<string> {
    const { usercode } = await this.database.transaction((transaction) =>
      this.resolver.resolveOne(transaction, { usercode: name }),
    );
    return usercode ?? name;
  }

  /** An entry's time and id never change, so pages neither skip nor repeat while the log grows. */
  async page(filter: AuditFilter, limit: number, after?: string): Promise<Page<AuditEntry>> {
    const rows = await this.find(filter, limit + 1, decodeCursor(after, ['time', 'bigint']));
    const withheld = rows.findIndex(({ details }) => (details as object | null) === null);
    return pageOf(rows, withheld > 0 ? withheld : limit, ({ at, id }) => [at.toISOString(), id]);
  }

  /** Page after page, up to `most` entries. No connection is held between two pages. */
  async *pages(filter: AuditFilter, most = Infinity, after?: string): AsyncGenerator<Page<AuditEntry>, void> {
    for (let left = most, cursor = after; left > 0;) {
      const page = await this.page(filter, Math.min(left, PAGE_SIZE), cursor);
      yield page;
      if (page.next === null) return;
      left -= page.items.length;
      cursor = page.next;
    }
  }

  /** The latest `most` entries of a period at once, newest first. */
  async latest(filter: AuditFilter & Period, most: number): Promise<Coverage & { entries: AuditEntry[] }> {
    const entries: AuditEntry[] = [];
    let truncated = false;
    for await (const { items, next } of this.pages(filter, most)) {
      entries.push(...items);
      truncated = next !== null;
    }
    return { from: (truncated ? entries.at(-1)?.at : undefined) ?? filter.from, to: filter.to, truncated, entries };
  }

  private find(filter: AuditFilter, limit: number, cursor: [string, string] | undefined): Promise<AuditEntry[]> {
    return this.database.transaction(async (transaction) => {
      const [, known] = await Promise.all([transaction.query(WALK_INDEXES), transaction.query<TypeSpan>(TYPES)]);
      const spans = known.filter(({ type }) => filter.types?.some((wanted) => covers(wanted, type)) ?? true);
      const { oldestFirst = false } = filter;
      const passed = cursor && Date.parse(cursor[0]);
      const least = Math.max(
        Math.min(...spans.map(({ first }) => first.getTime())),
        filter.from?.getTime() ?? -Infinity,
        (oldestFirst ? passed : undefined) ?? -Infinity,
      );
      const greatest = Math.min(
        Math.max(...spans.map(({ last }) => last.getTime())),
        (filter.to?.getTime() ?? Infinity) - 1,
        (oldestFirst ? undefined : passed) ?? Infinity,
      );
      if (least > greatest) return [];

      const index = indexFor(filter);
      const count = index === 'type' ? 1 : weekOf(greatest) - weekOf(least) + 1;
      const weeks = Array.from({ length: count }, (_, n) => (oldestFirst ? weekOf(least) + n : weekOf(greatest) - n));
      return transaction.query<AuditEntry>(searchStatement(index, oldestFirst), [
        filter.usercode,
        filter.address,
        spans.map(({ type }) => type),
        weeks,
        new Date(least).toISOString(),
        new Date(greatest).toISOString(),
        passed === undefined ? 'infinity' : new Date(passed).toISOString(),
        cursor?.[1],
        limit,
      ]);
    });
  }
}

function covers(wanted: string, type: string): boolean {
  return wanted.endsWith('*') ? type.startsWith(wanted.slice(0, -1)) : type === wanted;
}

function indexFor({ usercode, address }: AuditFilter): Index {
  if (usercode === undefined) return address === undefined ? 'type' : 'address';
  return address === undefined ? 'usercode' : 'both';
}
