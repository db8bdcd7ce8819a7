import { Logger, type OnApplicationShutdown, type Type } from '@nestjs/common';
import type {
  Counter,
  LocksQuery,
  Outcome,
  OutcomeReply,
  Page,
  PageQuery,
  ServerConfig,
  ServerConfigInput,
  Unlocked,
  UnlockRequest,
} from '../client';
import { Protector, type ProtectorOptions } from '../client/protector';
import type { Backend } from './backend';

/** `protect` and the everyday admin calls, the same in both modes. Over HTTP, the key's role must allow them. */
export class LockwardService extends Protector implements OnApplicationShutdown {
  private readonly reports = new Set<Promise<unknown>>();

  constructor(
    private readonly backend: Backend,
    options: ProtectorOptions,
  ) {
    const logger = new Logger('Lockward');
    super(backend.attempts, { ...options, onError: options.onError ?? (({ message }): void => logger.warn(message)) });
  }

  override report(attemptId: string, outcome: Outcome): Promise<OutcomeReply> {
    const report = super.report(attemptId, outcome);
    this.reports.add(report);
    return report.finally(() => this.reports.delete(report));
  }

  unlock(request: UnlockRequest): Promise<Unlocked> {
    return this.backend.unlock(request);
  }

  locks(query: LocksQuery & PageQuery = {}): Promise<Page<Counter>> {
    return this.backend.locks(query);
  }

  /** The config of all servers. */
  serverConfig(): Promise<ServerConfig> {
    return this.backend.serverConfig();
  }

  async putServerConfig(config: ServerConfigInput): Promise<{ warnings: string[] }> {
    const { warnings } = await this.backend.putServerConfig(config);
    return { warnings };
  }

  /** In process only: a provider from the engine's injector, such as one of your extension. */
  get<Provider>(token: Type<Provider> | string | symbol): Provider {
    return this.backend.get(token);
  }

  /** The last of the hooks: by now the host's HTTP server has seen its requests out. */
  async onApplicationShutdown(): Promise<void> {
    await Promise.allSettled(this.reports);
    await this.backend.close();
  }
}
