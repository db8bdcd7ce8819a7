import type { RequestOptions, Transport } from '../transport';
import type {
  ApiKey,
  AuditEntry,
  AuditQuery,
  Counter,
  ImportReport,
  KeyDescription,
  LocksQuery,
  Unlocked,
  UnlockReason,
  UnlockRequest,
  Webhook,
  WebhookInput,
} from './operations';
import type {
  Policy,
  PolicyInput,
  Preset,
  ServerConfig,
  ServerConfigInput,
  Simulation,
  SimulationResult,
} from './policy';
import { at, Document, Listing, type Saved, type WriteOptions } from './resources';
import type { Accesscodes, Attributes, EffectivePolicy, PolicyHolder, Usercode, UsercodeInput } from './usercodes';

/** For calls whose work grows with the data. */
const LONG = { timeoutSeconds: 300 };

/** The routes under /v1/admin. A plural is a list, and a singular takes the name of one item. */
export class AdminApi {
  readonly serverConfig: Document<ServerConfigInput, ServerConfig>;
  readonly servers: Listing<{ server: string; config: ServerConfig }>;
  readonly policies: Listing<Policy & { name: string }>;
  readonly presets: Listing<Preset>;
  readonly detectors: Listing<{ name: string }>;
  readonly locks: Listing<Counter, LocksQuery>;
  readonly audit: AuditLog;
  readonly keys: Collection<KeyDescription, ApiKey, { key: string }>;
  readonly webhooks: Collection<WebhookInput, Webhook, { secret: string }>;

  constructor(private readonly transport: Transport) {
    this.serverConfig = new Document(transport, at`/server-config`);
    this.servers = new Listing(transport, at`/servers`);
    this.policies = new Listing(transport, at`/policies`);
    this.presets = new Listing(transport, at`/presets`);
    this.detectors = new Listing(transport, at`/detectors`);
    this.locks = new Listing(transport, at`/locks`);
    this.audit = new AuditLog(transport, at`/audit`);
    this.keys = new Collection(transport, at`/keys`, (id) => at`/keys/${id}`);
    this.webhooks = new Collection(transport, at`/webhooks`, (id) => at`/webhooks/${id}`);
  }

  /** The name and role of this client's key. */
  me(): Promise<KeyDescription> {
    return this.transport.call('GET', at`/me`);
  }

  server(name: string): Document<ServerConfigInput, ServerConfig> {
    return new Document(this.transport, at`/servers/${name}/config`);
  }

  policy(name: string): Document<PolicyInput, Policy> {
    return new Document(this.transport, at`/policies/${name}`);
  }

  group(name: string): Document<PolicyHolder, PolicyHolder> {
    return new Document(this.transport, at`/groups/${name}`);
  }

  organization(name: string): Document<PolicyHolder, PolicyHolder> {
    return new Document(this.transport, at`/organizations/${name}`);
  }

  usercode(name: string): UsercodeDocument {
    return new UsercodeDocument(this.transport, name);
  }

  unlock(request: UnlockRequest): Promise<Unlocked> {
    return this.transport.call('POST', at`/unlocks`, { body: request, ...('all' in request && LONG) });
  }

  simulate(simulation: Simulation): Promise<SimulationResult> {
    return this.transport.call('POST', at`/simulations`, { body: simulation, ...LONG });
  }

  import(
    format: 'hcl-compass' | 'makeuser',
    file: NonNullable<RequestOptions['file']>,
    query?: { readonly dryRun?: boolean },
  ): Promise<ImportReport> {
    return this.transport.call('POST', at`/imports/${format}`, { file, query, ...LONG });
  }
}

class AuditLog extends Listing<AuditEntry, AuditQuery> {
  /** Every matching entry as CSV, in bytes, as the service sends it. */
  csv(query?: AuditQuery, { signal }: Pick<RequestOptions, 'signal'> = {}): Promise<ReadableStream<Uint8Array>> {
    return this.transport.stream(this.path, { query: { ...query, format: 'csv' }, signal });
  }
}

/** Items with an id of the service's making, and a secret that only `create` shows. */
class Collection<Input, Item, Secret> extends Listing<Item> {
  constructor(
    transport: Transport,
    path: string,
    protected readonly pathOf: (id: string) => string,
  ) {
    super(transport, path);
  }

  create(input: Input): Promise<Item & Secret> {
    return this.transport.call('POST', this.path, { body: input });
  }

  get(id: string): Promise<Item> {
    return this.transport.call('GET', this.pathOf(id));
  }

  async delete(id: string): Promise<void> {
    await this.transport.call('DELETE', this.pathOf(id));
  }
}

class UsercodeDocument extends Document<UsercodeInput, Usercode> {
  constructor(
    transport: Transport,
    private readonly name: string,
  ) {
    super(transport, at`/usercodes/${name}`);
  }

  /** Changes only what it names. */
  patch(changes: UsercodeInput, options?: WriteOptions): Promise<Saved<Usercode>> {
    return this.write('PATCH', changes, options);
  }

  /** Each setting of each rule, with the tier that it comes from. */
  policy(query?: { readonly server?: string; readonly organization?: string }): Promise<EffectivePolicy> {
    return this.transport.call('GET', `${this.path}/policy`, { query });
  }

  unlock(body: UnlockReason = {}): Promise<Unlocked> {
    return this.transport.call('POST', `${this.path}/unlock`, { body });
  }

  familiar(): Promise<unknown> {
    return this.transport.call('GET', `${this.path}/familiar`);
  }

  /** Also voids its device tokens. */
  async forgetFamiliar(): Promise<void> {
    await this.transport.call('DELETE', `${this.path}/familiar`);
  }

  accesscodes(): Promise<Accesscodes> {
    return this.transport.call('GET', `${this.path}/accesscodes`);
  }

  patchAccesscode(accesscode: string, body: Attributes): Promise<Attributes> {
    return this.transport.call('PATCH', at`/usercodes/${this.name}/accesscodes/${accesscode}`, { body });
  }

  unlockAccesscode(accesscode: string, body: UnlockReason = {}): Promise<Unlocked> {
    return this.transport.call('POST', at`/usercodes/${this.name}/accesscodes/${accesscode}/unlock`, { body });
  }
}
