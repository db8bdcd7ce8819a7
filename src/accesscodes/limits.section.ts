import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Allow, IsString } from 'class-validator';
import { AttributeKeepers } from '../attempts';
import { badField, type Session, type Statement, type Transaction } from '../platform';
import { Configures, PolicyResolver, type ConfigurationSection, type SectionChange } from '../policies';
import { AccesscodeEditor } from './accesscode-editor';

class AccesscodeLimits {
  @ApiProperty() @IsString() usercode!: string;
  @ApiProperty() @IsString() accesscode!: string;
  @ApiPropertyOptional({ type: 'integer', nullable: true }) @Allow() ACLOGONVIOLLIMIT?: number | null;
  @ApiPropertyOptional({ type: 'integer', nullable: true }) @Allow() ACVIOLLIMIT?: number | null;
}

const CHOSEN: Statement = {
  name: 'accesscodes.chosen',
  text: `SELECT usercode, accesscode, max("limit") FILTER (WHERE kind = 'logon') AS "ACLOGONVIOLLIMIT",
                max("limit") FILTER (WHERE kind = 'violation') AS "ACVIOLLIMIT"
         FROM lockward.accesscode_entries WHERE chosen
         GROUP BY usercode, accesscode ORDER BY usercode, accesscode LIMIT $1`,
};

/** The limits that admins have given single accesscodes. Entries that attempts made are no configuration. */
@Configures({ name: 'accesscodes', order: 70, type: AccesscodeLimits, keys: ['usercode', 'accesscode'] })
export class LimitsSection implements ConfigurationSection<AccesscodeLimits> {
  constructor(
    private readonly resolver: PolicyResolver,
    private readonly editor: AccesscodeEditor,
    private readonly keepers: AttributeKeepers,
  ) {}

  read(session: Session, take: number): Promise<AccesscodeLimits[]> {
    return session.query<AccesscodeLimits>(CHOSEN, [take]);
  }

  async apply(transaction: Transaction, { items, dropped, actor }: SectionChange<AccesscodeLimits>): Promise<string[]> {
    const policies = await this.resolver.resolve(
      transaction,
      items.map(({ item }) => ({ usercode: item.usercode })),
    );
    for (const [index, { item, path }] of items.entries()) {
      const owner = policies[index]?.usercode ?? item.usercode;
      if (owner !== item.usercode) throw badField(`${path}usercode`, `is an alias: name ${owner} instead`);
    }
    const held = await this.read(transaction, items.length + dropped.length);
    const heldBy = new Map(held.map((limits) => [keyOf(limits), limits]));
    const wanted = [
      ...items,
      ...dropped.map(({ usercode, accesscode }) => ({ item: { usercode, accesscode }, path: '' })),
    ];
    const edits = wanted.flatMap(({ item, path }: { item: AccesscodeLimits; path: string }) => {
      // Taking back a limit that no admin chose would drop the one that the entry copied.
      const changed = (['ACLOGONVIOLLIMIT', 'ACVIOLLIMIT'] as const)
        .map((name) => [name, item[name] ?? null] as const)
        .filter(([name, limit]) => limit !== (heldBy.get(keyOf(item))?.[name] ?? null));
      const { usercode, accesscode } = item;
      return changed.length > 0 ? { usercode, accesscode, attributes: Object.fromEntries(changed), path } : [];
    });
    // The editor's warnings go by the policies as they were before this document.
    await this.keepers.carryOut(transaction, [await this.editor.plan(transaction, edits, actor)], actor);
    return [];
  }
}

function keyOf({ usercode, accesscode }: AccesscodeLimits): string {
  return `${usercode}\0${accesscode}`;
}
