import { ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { AttributeKeepers, readAttributes } from '../../attempts';
import type { Session, Transaction } from '../../platform';
import { Configures, type ConfigurationSection, type SectionChange } from '../../policies';
import { SETTINGS } from '../policy/attributes';
import { UsercodeEditor, type UsercodeEdit } from './usercode-editor';
import { BLANK, isSame, replaced, type UsercodeRecord } from './usercode-record';
import { findRecords, listRecords, lockRecords } from './usercode-store';
import { UsercodeDto } from './usercode.dto';

class NamedUsercode extends UsercodeDto {
  @ApiProperty() @IsString() usercode!: string;
}

/** A suspension answers an incident, so a document that was written before it neither shows nor lifts it. */
@Configures({ name: 'usercodes', order: 60, type: NamedUsercode, keys: ['usercode'], most: 10_000 })
export class UsercodesSection implements ConfigurationSection<NamedUsercode> {
  constructor(
    private readonly editor: UsercodeEditor,
    private readonly keepers: AttributeKeepers,
  ) {}

  async read(session: Session, take: number): Promise<NamedUsercode[]> {
    const { rows } = await listRecords(session, {}, '', take);
    return rows.map(({ usercode, record }) => ({ usercode, ...configured(record) }));
  }

  async apply(transaction: Transaction, { items, dropped, actor }: SectionChange<NamedUsercode>): Promise<string[]> {
    await lockRecords(transaction);
    const names = [...items.map(({ item }) => item), ...dropped].map(({ usercode }) => usercode);
    const found = await findRecords(transaction, names);
    const recordOf = (name: string): UsercodeRecord | undefined => {
      const { usercode, record } = found.get(name) ?? {};
      return usercode === name ? record : undefined;
    };
    const edits = [
      ...dropped.map(({ usercode }): UsercodeEdit => {
        const before = recordOf(usercode);
        return { usercode, before, after: before?.suspension ? replaced(before, {}) : undefined, path: '' };
      }),
      ...items.map(({ item, path }): UsercodeEdit => {
        readAttributes(item.attributes ?? {}, SETTINGS, `${path}attributes.`);
        const before = recordOf(item.usercode);
        return { usercode: item.usercode, before, after: replaced(before, item, path), path };
      }),
    ];
    const plan = await this.editor.planEdits(transaction, edits, actor);
    const { warnings } = await this.keepers.carryOut(transaction, [plan], actor);
    const kept = edits.slice(0, dropped.length).filter(({ after }) => after);
    return [
      ...kept.map(({ usercode }) => `usercodes: ${usercode} keeps an empty record, since it is suspended.`),
      ...warnings,
    ];
  }
}

/** Only the fields that are set, so that thousands of records fit in one document. */
function configured(record: UsercodeRecord): Readonly<UsercodeDto> {
  const fields = Object.entries({ ...record, suspension: null }) as [keyof UsercodeRecord, object | null][];
  return Object.fromEntries(fields.filter(([field, value]) => !isSame(value, BLANK[field])));
}
