import { AdminApi } from './admin/admin-api';
import { HttpAttempts } from './http-attempts';
import { Protector, type ProtectorOptions } from './protector';
import { type Connection, type Method, type Reply, type RequestOptions, Transport } from './transport';

export interface LockwardClientOptions extends Connection, ProtectorOptions {}

/** Talks to a Lockward service. One client serves a whole application. */
export class LockwardClient extends Protector {
  /** Everything under /v1/admin. The key's role decides what is allowed. */
  readonly admin: AdminApi;
  readonly #transport: Transport;

  constructor(options: LockwardClientOptions) {
    const transport = new Transport(options);
    super(new HttpAttempts(transport), options);
    this.#transport = transport;
    this.admin = new AdminApi(transport);
  }

  /** Any route, such as one that an extension adds. A status other than 2xx throws a `LockwardError`. */
  request<Body = unknown>(method: Method, path: string, options?: RequestOptions): Promise<Reply<Body>> {
    return this.#transport.request(method, path, options);
  }
}
