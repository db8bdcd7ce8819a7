import { ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import type { Session, Transaction } from '../../platform';
import {
  Configures,
  warningsAt,
  type ConfigurationSection,
  type SectionChange,
} from '../extension/configuration-section';
import { NamedPolicies } from '../named-policies/named-policies';
import { ALL_SERVERS, ServerConfigs } from '../server-configs/server-configs';
import { PolicyDto } from './policy';
import { ServerConfigDto } from './server-config';

class NamedServerConfig extends ServerConfigDto {
  @ApiProperty() @IsString() name!: string;
}

class NamedPolicy extends PolicyDto {
  @ApiProperty() @IsString() name!: string;
}

@Configures({ name: 'serverConfig', order: 10, type: ServerConfigDto })
class CommonConfigSection implements ConfigurationSection<ServerConfigDto> {
  constructor(private readonly configs: ServerConfigs) {}

  async read(session: Session): Promise<ServerConfigDto[]> {
    return [(await this.configs.find(session, ALL_SERVERS)) ?? {}];
  }

  async apply(transaction: Transaction, { items, actor }: SectionChange<ServerConfigDto>): Promise<string[]> {
    const warnings: string[] = [];
    for (const { item, path } of items) {
      warnings.push(
        ...warningsAt(path, (await this.configs.put(transaction, ALL_SERVERS, item, actor, path)).warnings),
      );
    }
    return warnings;
  }
}

@Configures({ name: 'servers', order: 20, type: NamedServerConfig, keys: ['name'] })
class ServersSection implements ConfigurationSection<NamedServerConfig> {
  constructor(private readonly configs: ServerConfigs) {}

  async read(session: Session, take: number): Promise<NamedServerConfig[]> {
    const rows = await this.configs.list(session, ALL_SERVERS, take);
    return rows.map(({ server, config }) => ({ name: server, ...config }));
  }

  async apply(
    transaction: Transaction,
    { items, dropped, actor }: SectionChange<NamedServerConfig>,
  ): Promise<string[]> {
    for (const { name } of dropped) await this.configs.remove(transaction, name, actor);
    const warnings: string[] = [];
    for (const { item, path } of items) {
      warnings.push(...warningsAt(path, (await this.configs.put(transaction, item.name, item, actor, path)).warnings));
    }
    return warnings;
  }
}

@Configures({ name: 'policies', order: 30, type: NamedPolicy, keys: ['name'] })
class PoliciesSection implements ConfigurationSection<NamedPolicy> {
  constructor(
    private readonly policies: NamedPolicies,
    private readonly configs: ServerConfigs,
  ) {}

  read(session: Session, take: number): Promise<NamedPolicy[]> {
    return this.policies.list(session, '', take);
  }

  async apply(transaction: Transaction, { items, actor }: SectionChange<NamedPolicy>): Promise<string[]> {
    const below = await this.configs.belowUserTier(transaction);
    const warnings: string[] = [];
    for (const { item, path } of items) {
      const saved = await this.policies.put(transaction, item.name, item, actor, path, below);
      warnings.push(...warningsAt(path, saved.warnings));
    }
    return warnings;
  }

  async prune(transaction: Transaction, { dropped, actor }: SectionChange<NamedPolicy>): Promise<void> {
    for (const { name } of dropped) await this.policies.remove(transaction, name, actor);
  }
}

export const SECTIONS = [CommonConfigSection, ServersSection, PoliciesSection];
