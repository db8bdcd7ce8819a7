import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { MoreThan } from 'typeorm';
import { EventBus, Revision, type Actor, type Cached, type Session, type Transaction } from '../../platform';
import { DEFAULT_RULES } from '../defaults';
import { PolicyReader } from '../documents/policy-reader';
import { review } from '../documents/review';
import { storedServerConfig, type ServerConfig, type ServerConfigDto } from '../documents/server-config';
import { AddsDefaultRules, type DefaultRules } from '../extension/default-rules';
import { discover } from '../extension/discover';
import { PolicyChanged } from '../policy-changed';
import { defaultBaseline, withServerConfig, type Baseline } from '../resolution/baseline';
import type { Resolved } from '../resolution/layers';
import { ServerConfigEntity } from './server-config.entity';

/** The name under which the config of all servers is kept. No server can have it. */
export const ALL_SERVERS = '';

/** The server tier: the config of all servers, and one for each server that differs. */
@Injectable()
export class ServerConfigs {
  private readonly baselines: Cached<ReadonlyMap<string, Baseline>>;
  private builtIn: Baseline | undefined;

  constructor(
    private readonly revision: Revision,
    private readonly events: EventBus,
    private readonly reader: PolicyReader,
    private readonly discovery: DiscoveryService,
  ) {
    this.baselines = revision.cache<ReadonlyMap<string, Baseline>>(new Map(), (session) => this.load(session));
  }

  /** The default rules, with those that modules add. */
  get defaults(): Baseline {
    return (this.builtIn ??= defaultBaseline([
      { rules: DEFAULT_RULES },
      ...discover<DefaultRules, undefined>(this.discovery, AddsDefaultRules).map(({ provider }) => ({
        rules: provider.rules,
        outlastsPresets: provider.outlastsPresets,
      })),
    ]));
  }

  /** From the cache, so as of the latest `Revision.refresh`. */
  baseline(server = ALL_SERVERS): Baseline {
    return this.baselines.value.get(server) ?? this.baselines.value.get(ALL_SERVERS) ?? this.defaults;
  }

  /** What a user policy is reviewed against: the common rules, and those that only some server defines. */
  async belowUserTier(session: Session): Promise<Resolved> {
    const baselines = await this.load(session);
    const all = [...baselines.values(), baselines.get(ALL_SERVERS) ?? this.defaults];
    return new Map(all.flatMap(({ resolved }) => [...resolved]));
  }

  /** The common config always exists. */
  async find(session: Session, server: string): Promise<ServerConfig | undefined> {
    const row = await session.manager.findOneBy(ServerConfigEntity, { server });
    return row?.document ?? (server === ALL_SERVERS ? storedServerConfig({}, true) : undefined);
  }

  /** The single servers' configs, by name. */
  async list(
    session: Session,
    after = ALL_SERVERS,
    take?: number,
  ): Promise<{ server: string; config: ServerConfig }[]> {
    const rows = await session.manager.find(ServerConfigEntity, {
      where: { server: MoreThan(after) },
      order: { server: 'ASC' },
      take,
    });
    return rows.map(({ server, document }) => ({ server, config: document }));
  }

  /** `path` is put before the field that an error names. */
  async put(
    transaction: Transaction,
    server: string,
    input: ServerConfigDto,
    actor: Actor,
    path = '',
  ): Promise<ServerConfig & { warnings: string[] }> {
    const common = server === ALL_SERVERS;
    const compiled = this.reader.read(input, path);
    const document = storedServerConfig(input, common, path);
    await this.revision.bump(transaction);
    const below = common ? undefined : (await this.load(transaction, ALL_SERVERS)).get(ALL_SERVERS);
    const warnings = review(compiled, (below ?? this.defaults).resolved, 'server', path);
    if (!common && (document.forgetAfterDays ?? document.auditRetentionDays) !== null) {
      warnings.push(
        'forgetAfterDays and auditRetentionDays will be ignored: only the config of all servers sets them.',
      );
    }
    const before = await this.find(transaction, server);
    await transaction.manager.save(ServerConfigEntity, { server, document, compiled });
    await this.announce(transaction, server, before, document, actor);
    return { ...document, warnings };
  }

  /** Each server's baseline as it would be after `put`, and the warnings. It stores nothing. */
  async preview(
    session: Session,
    server: string,
    input: ServerConfigDto,
    path = '',
  ): Promise<{ baselines: ReadonlyMap<string, Baseline>; warnings: string[] }> {
    const common = server === ALL_SERVERS;
    const row = { server, compiled: this.reader.read(input, path), document: storedServerConfig(input, common, path) };
    const others = (await session.manager.find(ServerConfigEntity, { order: { server: 'ASC' } })).filter(
      (stored) => stored.server !== server,
    );
    const baselines = this.stack(common ? [row, ...others] : [...others, row]);
    const below = (common ? undefined : baselines.get(ALL_SERVERS)) ?? this.defaults;
    return { baselines, warnings: review(row.compiled, below.resolved, 'server', path) };
  }

  /** Tells whether there was such a config. */
  async remove(transaction: Transaction, server: string, actor: Actor): Promise<boolean> {
    await this.revision.bump(transaction);
    const before = await this.find(transaction, server);
    await transaction.manager.delete(ServerConfigEntity, { server });
    await this.announce(transaction, server, before, await this.find(transaction, server), actor);
    return before !== undefined;
  }

  private async load(session: Session, only?: string): Promise<ReadonlyMap<string, Baseline>> {
    const rows = await session.manager.find(ServerConfigEntity, {
      where: only === undefined ? {} : { server: only },
      order: { server: 'ASC' },
    });
    return this.stack(rows);
  }

  /** The common config, if there is one, must come first. */
  private stack(rows: readonly ServerConfigEntity[]): ReadonlyMap<string, Baseline> {
    const baselines = new Map<string, Baseline>();
    for (const { server, document, compiled } of rows) {
      const below = baselines.get(ALL_SERVERS) ?? this.defaults;
      baselines.set(server, withServerConfig(below, document, { ...compiled, from: server || undefined }));
    }
    return baselines;
  }

  private async announce(
    transaction: Transaction,
    server: string,
    before: ServerConfig | undefined,
    after: ServerConfig | undefined,
    actor: Actor,
  ): Promise<void> {
    const change = { kind: 'server-config', name: server || null, before: before ?? null, after: after ?? null };
    await this.events.publish(transaction, PolicyChanged.unlessSame(actor, change));
  }
}
