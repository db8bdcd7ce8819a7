import { Client } from 'pg';

export interface CallOptions {
  /** null sends no key. */
  key?: string | null;
  headers?: Record<string, string>;
}

export interface Reply {
  status: number;
  /** Names are in lower case. */
  headers: Record<string, string>;
  /** Parsed where it is JSON, and text otherwise. */
  body: any;
}

/** Calls a service, as its admin unless told otherwise. A string or a Buffer is sent as it is. */
export function clientOf(target: () => { url: string; adminKey?: string }) {
  const method =
    (name: string) =>
    async (path: string, body?: unknown, options: CallOptions = {}): Promise<Reply> => {
      const key = options.key === undefined ? target().adminKey : options.key;
      const headers = new Headers(key ? { authorization: `Bearer ${key}` } : {});
      const bytes = Buffer.isBuffer(body);
      if (body !== undefined) headers.set('content-type', bytes ? 'application/octet-stream' : 'application/json');
      for (const [header, value] of Object.entries(options.headers ?? {})) headers.set(header, value);
      const payload = bytes || typeof body === 'string' ? body : JSON.stringify(body);
      const response = await fetch(target().url + path, { method: name, headers, body: payload, redirect: 'manual' });
      const text = await response.text();
      const isJson = text !== '' && /[/+]json/.test(response.headers.get('content-type') ?? '');
      return {
        status: response.status,
        headers: Object.fromEntries(response.headers),
        body: isJson ? JSON.parse(text) : text,
      };
    };
  const post = method('POST');
  return {
    get: method('GET'),
    post,
    put: method('PUT'),
    patch: method('PATCH'),
    delete: method('DELETE'),
    /** Makes a new key, named after its role. */
    keyFor: async (role: string): Promise<string> => (await post('/v1/admin/keys', { name: role, role })).body.key,
  };
}

/** Runs one statement on a connection of its own, and gives the rows. */
export async function sql(connectionString: string, text: string, values?: unknown[]): Promise<any[]> {
  const client = new Client({ connectionString });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
