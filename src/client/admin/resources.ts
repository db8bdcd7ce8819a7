import type { Method, RequestOptions, Transport } from '../transport';

export interface Page<Item> {
  readonly items: Item[];
  /** The `after` of the next page, or null on the last. */
  readonly next: string | null;
}

export interface PageQuery {
  readonly limit?: number;
  readonly after?: string;
}

export interface Tagged<Stored> {
  readonly document: Stored;
  /** Pass it as `ifMatch`, so as not to overwrite somebody else's change. */
  readonly etag: string | undefined;
}

export interface Saved<Stored> extends Tagged<Stored> {
  /** What is stored but will not do what it seems to. */
  readonly warnings: string[];
}

export type WriteOptions = Pick<RequestOptions, 'ifMatch' | 'signal'>;

/** A list that the service gives page by page. */
export class Listing<Item, Query extends object = object> {
  constructor(
    protected readonly transport: Transport,
    protected readonly path: string,
  ) {}

  page(query?: Query & PageQuery): Promise<Page<Item>> {
    return this.transport.call('GET', this.path, { query });
  }

  /** Every item, fetching each page when it is reached. `limit` is the size of a page. */
  async *all(query?: Query & PageQuery): AsyncGenerator<Item, void, undefined> {
    let after: string | null | undefined = query?.after;
    do {
      const page: Page<Item> = await this.transport.call('GET', this.path, { query: { ...query, after } });
      yield* page.items;
      after = page.next;
    } while (after != null);
  }

  protected pathOf(id: string): string {
    return `${this.path}/${segment(id)}`;
  }
}

/** Something that admins read, with its ETag, and delete. */
export class Resource<Stored, Query extends object = never> {
  constructor(
    protected readonly transport: Transport,
    protected readonly path: string,
  ) {}

  async get(query?: Query): Promise<Tagged<Stored>> {
    const { body, etag } = await this.transport.request<Stored>('GET', this.path, { query });
    return { document: body, etag };
  }

  async delete(): Promise<void> {
    await this.transport.call('DELETE', this.path);
  }

  protected async write(method: Method, input: unknown, options?: WriteOptions): Promise<Saved<Stored>> {
    const reply = await this.transport.request<{ warnings?: string[] }>(method, this.path, { ...options, body: input });
    const { warnings = [], ...document } = reply.body;
    return { document: document as Stored, warnings, etag: reply.etag };
  }
}

/** One that is also replaced as a whole. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- each document fixes what `put` takes
export class Document<Input, Stored, Query extends object = never> extends Resource<Stored, Query> {
  put(document: Input, options?: WriteOptions): Promise<Saved<Stored>> {
    return this.write('PUT', document, options);
  }
}

/** For calls whose work grows with the data. */
export const LONG = { timeoutSeconds: 300 };

/** A path under /v1/admin. Each value becomes exactly one segment, whatever it holds. */
export function at(parts: TemplateStringsArray, ...names: string[]): string {
  return `/v1/admin${String.raw({ raw: parts }, ...names.map(segment))}`;
}

export function segment(name: string): string {
  if (typeof name !== 'string' || name === '') throw new TypeError('A name must be a string that is not empty');
  // A URL treats these two as steps between folders, even when encoded. The service trims the space.
  if (name === '.' || name === '..') return `${name}%20`;
  // A lone surrogate has no UTF-8. The service keeps it as this escape.
  return encodeURIComponent(name.replace(/\p{Surrogate}/gu, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`));
}
