import type { RequestOptions } from '../transport';
import type { Period } from './reports';
import { Listing } from './resources';

export interface AuditQuery extends Period {
  readonly usercode?: string;
  readonly address?: string;
  readonly type?: string;
}

export interface AuditEntry {
  readonly id: string;
  readonly at: string;
  readonly type: string;
  readonly usercode: string | null;
  readonly address: string | null;
  readonly actor: string;
  readonly keyId: string | null;
  readonly details: Readonly<Record<string, unknown>>;
}

export class AuditLog extends Listing<AuditEntry, AuditQuery> {
  /** Every matching entry as CSV, in bytes, as the service sends it. */
  csv(query?: AuditQuery, { signal }: Pick<RequestOptions, 'signal'> = {}): Promise<ReadableStream<Uint8Array>> {
    return this.transport.stream(this.path, { query: { ...query, format: 'csv' }, signal });
  }
}
