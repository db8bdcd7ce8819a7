import type { Session, Transaction } from '../platform';
import { Configures, type ConfigurationSection, type SectionChange } from '../policies';
import { SurgeState } from './surge-state';
import { storedSettings, SurgeSettingsDto } from './surge.dto';

@Configures({ name: 'surge', order: 25, type: SurgeSettingsDto })
export class SurgeSection implements ConfigurationSection<SurgeSettingsDto> {
  constructor(private readonly state: SurgeState) {}

  async read(session: Session): Promise<SurgeSettingsDto[]> {
    return [(await this.state.read(session)).settings];
  }

  async apply(transaction: Transaction, { items, actor }: SectionChange<SurgeSettingsDto>): Promise<string[]> {
    for (const { item } of items) await this.state.configure(transaction, storedSettings(item), actor);
    return [];
  }
}
