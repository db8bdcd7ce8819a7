import type { RequestOptions, Transport } from '../transport';
import { AccountDocument, Accounts, type MinimumCredential } from './accounts';
import { AuditLog } from './audit';
import { ConfigurationDocument, type DryRun, type ImportReport } from './configuration';
import { Keys } from './keys';
import type { Counter, KeyDescription, LocksQuery, Surge, SurgeSettings, Unlocked, UnlockRequest } from './operations';
import type {
  Policy,
  PolicyInput,
  Preset,
  Rules,
  ServerConfig,
  ServerConfigInput,
  Simulation,
  SimulationResult,
} from './policy';
import type { LogOnlyReport, Overview, Period, Replay, ReplayReport } from './reports';
import { at, Document, Listing, LONG } from './resources';
import { type PolicyHolder, UsercodeDocument, type UsercodeRecord, type UsercodesQuery } from './usercodes';
import { Webhooks } from './webhooks';

/** The routes under /v1/admin. A plural is a list, and a singular takes the name of one item. */
export class AdminApi {
  readonly serverConfig: Document<ServerConfigInput, ServerConfig>;
  readonly configuration: ConfigurationDocument;
  readonly servers: Listing<{ server: string; config: ServerConfig }>;
  readonly policies: Listing<Policy & { name: string }>;
  readonly presets: Listing<Preset>;
  readonly detectors: Listing<{ name: string }>;
  readonly usercodes: Listing<UsercodeRecord, UsercodesQuery>;
  readonly groups: Listing<PolicyHolder & { name: string }>;
  readonly organizations: Listing<PolicyHolder & { name: string }>;
  readonly locks: Listing<Counter, LocksQuery>;
  readonly audit: AuditLog;
  readonly keys: Keys;
  readonly webhooks: Webhooks;
  readonly surgeSettings: Document<Partial<SurgeSettings>, SurgeSettings>;
  readonly accounts: Accounts;
  readonly minimumCredentials: Listing<MinimumCredential & { group: string }>;

  constructor(private readonly transport: Transport) {
    this.serverConfig = new Document(transport, at`/server-config`);
    this.configuration = new ConfigurationDocument(transport, at`/configuration`);
    this.servers = new Listing(transport, at`/servers`);
    this.policies = new Listing(transport, at`/policies`);
    this.presets = new Listing(transport, at`/presets`);
    this.detectors = new Listing(transport, at`/detectors`);
    this.usercodes = new Listing(transport, at`/usercodes`);
    this.groups = new Listing(transport, at`/groups`);
    this.organizations = new Listing(transport, at`/organizations`);
    this.locks = new Listing(transport, at`/locks`);
    this.audit = new AuditLog(transport, at`/audit`);
    this.keys = new Keys(transport, at`/keys`);
    this.webhooks = new Webhooks(transport, at`/webhooks`);
    this.surgeSettings = new Document(transport, at`/surge/settings`);
    this.accounts = new Accounts(transport, at`/accounts`);
    this.minimumCredentials = new Listing(transport, at`/minimum-credentials`);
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

  /** With the rules that its default settings give. */
  preset(name: string): Promise<Preset & { rules: Rules }> {
    return this.transport.call('GET', at`/presets/${name}`);
  }

  group(name: string): Document<PolicyHolder, PolicyHolder> {
    return new Document(this.transport, at`/groups/${name}`);
  }

  organization(name: string): Document<PolicyHolder, PolicyHolder> {
    return new Document(this.transport, at`/organizations/${name}`);
  }

  usercode(name: string): UsercodeDocument {
    return new UsercodeDocument(this.transport, at`/usercodes/${name}`);
  }

  account(email: string): AccountDocument {
    return new AccountDocument(this.transport, at`/accounts/${email}`);
  }

  minimumCredential(group: string): Document<MinimumCredential, MinimumCredential> {
    return new Document(this.transport, at`/groups/${group}/minimum-credential`);
  }

  unlock(request: UnlockRequest): Promise<Unlocked> {
    return this.transport.call('POST', at`/unlocks`, { body: request, ...('all' in request && LONG) });
  }

  simulate(simulation: Simulation): Promise<SimulationResult> {
    return this.transport.call('POST', at`/simulations`, { body: simulation, ...LONG });
  }

  /** Runs the attempts in the audit log under another config. */
  replay(replay: Replay): Promise<ReplayReport> {
    return this.transport.call('POST', at`/replays`, { body: replay, ...LONG });
  }

  logOnlyReport(query?: Period): Promise<LogOnlyReport> {
    return this.transport.call('GET', at`/reports/log-only`, { query, ...LONG });
  }

  overview(query?: Period): Promise<Overview> {
    return this.transport.call('GET', at`/overview`, { query });
  }

  surge(): Promise<Surge> {
    return this.transport.call('GET', at`/surge`);
  }

  /** For device tokens. `dropOld` voids all that were signed before. */
  rotateSigningKeys(body: { readonly dropOld?: boolean } = {}): Promise<{ rotated: boolean; dropOld: boolean }> {
    return this.transport.call('POST', at`/signing-keys/rotate`, { body });
  }

  import(
    format: 'hcl-compass' | 'makeuser',
    file: NonNullable<RequestOptions['file']>,
    query?: DryRun,
  ): Promise<ImportReport> {
    return this.transport.call('POST', at`/imports/${format}`, { file, query, ...LONG });
  }
}
