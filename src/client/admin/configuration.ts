import type { RequestOptions, Transport } from '../transport';
import type { SurgeSettings } from './operations';
import type { PolicyInput, ServerConfigInput } from './policy';
import { LONG, type Tagged, type WriteOptions } from './resources';
import type { PolicyHolder, UsercodeInput } from './usercodes';

type Named<Fields> = readonly (Fields & { readonly name: string })[];

export interface Configuration {
  readonly version: 1;
  readonly serverConfig?: ServerConfigInput;
  readonly servers?: Named<ServerConfigInput>;
  readonly surge?: Partial<SurgeSettings>;
  readonly policies?: Named<PolicyInput>;
  readonly organizations?: Named<PolicyHolder>;
  readonly groups?: Named<PolicyHolder>;
  readonly usercodes?: readonly (UsercodeInput & { readonly usercode: string })[];
  readonly accesscodes?: readonly {
    readonly usercode: string;
    readonly accesscode: string;
    readonly ACLOGONVIOLLIMIT?: number;
    readonly ACVIOLLIMIT?: number;
  }[];
  /** Modules may add sections. */
  readonly [section: string]: unknown;
}

export interface DryRun {
  /** Tell what would change, and store nothing. */
  readonly dryRun?: boolean;
}

export interface ImportReport {
  readonly dryRun: boolean;
  readonly changes: {
    readonly section: string;
    readonly name: string | null;
    readonly before: object | null;
    readonly after: object | null;
  }[];
  readonly warnings: string[];
}

/** The whole configuration as one document. */
export class ConfigurationDocument {
  constructor(
    private readonly transport: Transport,
    private readonly path: string,
  ) {}

  /** `without` names sections to leave out. */
  async get({ without }: { readonly without?: readonly string[] } = {}): Promise<Tagged<Configuration>> {
    const options: RequestOptions = { query: { without: without?.join(',') }, ...LONG };
    const { body, etag } = await this.transport.request<Configuration>('GET', this.path, options);
    return { document: body, etag };
  }

  /** All or nothing. */
  put(document: Configuration, { dryRun, ...options }: DryRun & WriteOptions = {}): Promise<ImportReport> {
    return this.transport.call('PUT', this.path, { ...options, body: document, query: { dryRun }, ...LONG });
  }
}
