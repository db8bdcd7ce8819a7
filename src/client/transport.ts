import { LockwardError, LockwardUnavailableError } from './errors';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface Connection {
  /** Where the service is, such as `http://127.0.0.1:3000`. It may have a path. */
  readonly url: string;
  readonly key: string;
  /** For each call. The default is 10, and the least 6, since an attempt may wait 5 seconds for its turn. */
  readonly timeoutSeconds?: number;
  /** In place of the global one, for a proxy or a private certificate authority. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface RequestOptions {
  /** Strings, numbers, booleans and dates. What is null or undefined is left out. */
  readonly query?: object;
  /** Sent as JSON. */
  readonly body?: unknown;
  /** Sent as it is, in place of `body`. */
  readonly file?: string | Uint8Array | ArrayBuffer | Blob;
  /** The `etag` last read, so that somebody else's change is a 412. null: only if there is no such document yet. */
  readonly ifMatch?: string | null;
  readonly timeoutSeconds?: number;
  readonly signal?: AbortSignal;
}

export interface Reply<Body> {
  readonly status: number;
  readonly body: Body;
  readonly etag: string | undefined;
  readonly headers: Headers;
}

const UNAVAILABLE = [502, 503, 504];
const LONGEST_DETAIL = 1000;

/** HTTP with a key, a time-out and errors of one kind. It never repeats a call. */
export class Transport {
  readonly timeoutSeconds: number;
  // Private at run time, so that logging a client does not print the key.
  readonly #key: string;
  readonly #base: string;
  readonly #fetch: NonNullable<Connection['fetch']>;

  constructor({ url, key, timeoutSeconds = 10, fetch: custom }: Connection) {
    // fetch would quote a bad header in its error, and that error would look like an outage.
    if (typeof key !== 'string' || !/^[!-~]{1,512}$/.test(key.trim())) {
      throw new TypeError('key must be an API key: up to 512 ASCII characters without spaces');
    }
    if (typeof timeoutSeconds !== 'number' || !(timeoutSeconds >= 6 && timeoutSeconds <= 3600)) {
      throw new TypeError('timeoutSeconds must be from 6 to 3600: an attempt may wait 5 seconds for its turn');
    }
    this.timeoutSeconds = timeoutSeconds;
    this.#key = key.trim();
    this.#base = baseOf(url);
    this.#fetch = (target, init): Promise<Response> => (custom ?? fetch)(target, init);
  }

  request<Body>(method: Method, path: string, options: RequestOptions = {}): Promise<Reply<Body>> {
    return this.#exchange(method, path, options, async (response) => {
      const { status, headers } = response;
      const text = await response.text();
      const body = text === '' ? undefined : isJson(response) ? parseJson(text) : text;
      if (text !== '' && body === undefined) throw new LockwardError(status, 'The reply is not valid JSON');
      return { status, headers, body: body as Body, etag: headers.get('etag') ?? undefined };
    });
  }

  /** Only the body of the reply. */
  async call<Body>(method: Method, path: string, options?: RequestOptions): Promise<Body> {
    return (await this.request<Body>(method, path, options)).body;
  }

  /** The time-out ends when the reply begins. A reply that is cut short makes the stream fail. */
  stream(path: string, options: RequestOptions): Promise<ReadableStream<Uint8Array>> {
    return this.#exchange('GET', path, options, ({ body, status }) => {
      if (!body) throw new LockwardError(status, 'The reply has no body');
      return Promise.resolve(body as ReadableStream<Uint8Array>);
    });
  }

  async #exchange<Result>(
    method: Method,
    path: string,
    options: RequestOptions,
    read: (response: Response) => Promise<Result>,
  ): Promise<Result> {
    // Anything else could turn the host into a user name, and send the key elsewhere.
    if (!path.startsWith('/')) throw new TypeError('path must start with a slash');
    const { timeoutSeconds = this.timeoutSeconds, signal: given } = options;
    const url = this.#base + path + queryOf(options.query, path.includes('?'));
    const init = { method, redirect: 'manual', ...contentOf(options, this.#key) } as const;
    const timeout = new AbortController();
    const signal = given ? AbortSignal.any([given, timeout.signal]) : timeout.signal;
    const timer = setTimeout(() => timeout.abort(), timeoutSeconds * 1000);
    try {
      const response = await this.#fetch(url, { ...init, signal });
      if (response.ok) return await read(response);
      const { status } = response;
      const detail = this.#withoutKey(await detailOf(response));
      throw new (UNAVAILABLE.includes(status) ? LockwardUnavailableError : LockwardError)(status, detail);
    } catch (error) {
      if (error instanceof LockwardError) throw error;
      given?.throwIfAborted();
      // The error is not kept as the cause: that of a custom fetch may hold the request's headers.
      const reason = timeout.signal.aborted ? `no reply in ${timeoutSeconds} s` : this.#withoutKey(reasonOf(error));
      throw new LockwardUnavailableError(null, `Cannot reach Lockward at ${this.#base}: ${reason}`);
    } finally {
      clearTimeout(timer);
    }
  }

  #withoutKey(text: string): string {
    return text.replaceAll(this.#key, '[key]').slice(0, LONGEST_DETAIL);
  }
}

function baseOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.href !== parsed.origin + parsed.pathname) {
    throw new TypeError('url must look like http://host:3000, without a user, a password or a query');
  }
  return parsed.href.replace(/\/+$/, '');
}

function queryOf(query: object = {}, continued: boolean): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query) as [string, string | number | boolean | Date | null][]) {
    if (value != null) parameters.set(name, typeof value === 'object' ? value.toISOString() : String(value));
  }
  const text = parameters.toString();
  return text && (continued ? '&' : '?') + text;
}

function contentOf({ body, file, ifMatch }: RequestOptions, key: string): Pick<RequestInit, 'headers' | 'body'> {
  const headers = new Headers({ authorization: `Bearer ${key}` });
  if (ifMatch === null) headers.set('if-none-match', '*');
  else if (ifMatch !== undefined) headers.set('if-match', ifMatch);
  if (file === undefined && body === undefined) return { headers };
  headers.set('content-type', file === undefined ? 'application/json' : 'application/octet-stream');
  return { headers, body: (file as RequestInit['body']) ?? JSON.stringify(body) };
}

async function detailOf(response: Response): Promise<string> {
  const text = await response.text().catch(() => '');
  // A browser shows a redirect that it did not follow as status 0.
  if (response.status < 400) return 'The reply is a redirect, which is not followed: check url';
  const { detail } = Object(isJson(response) ? parseJson(text) : undefined) as { detail?: unknown };
  return typeof detail === 'string' ? detail : 'The reply is an error that does not come from Lockward';
}

function isJson({ headers }: Response): boolean {
  return /[/+]json\b/.test(headers.get('content-type') ?? '');
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function reasonOf(error: unknown): string {
  const { message, cause } = Object(error) as { message?: string; cause?: { code?: string; message?: string } };
  return [cause?.code, cause?.message, message].find((each) => typeof each === 'string') ?? 'the request failed';
}
