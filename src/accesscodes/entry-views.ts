import { ApiProperty } from '@nestjs/swagger';
import { Tally, type Desk } from '../attempts';
import { RULE_OF, subjectOf, type Defaults, type Entries, type Names } from './entry';

export class LogonEntry {
  @ApiProperty() ACLOGONNAME!: string;
  @ApiProperty() ACLOGONVIOLCOUNT!: number;
  @ApiProperty() ACLOGONVIOLLIMIT!: number;
}

export class ViolationEntry {
  @ApiProperty() ACVIOLNAME!: string;
  @ApiProperty() ACSUSPENDED!: boolean;
  @ApiProperty({ description: '4 for a suspension that ends by itself.' }) ACSUSPENDEDCODE!: number;
  @ApiProperty({
    oneOf: [
      { type: 'string', format: 'date-time' },
      { type: 'integer', enum: [0] },
    ],
  })
  ACSUSPENDTIME!: string | 0;
  @ApiProperty() ACVIOLCOUNT!: number;
  @ApiProperty() ACVIOLLIMIT!: number;
}

export class EntryGroups {
  @ApiProperty({ type: [LogonEntry] }) ACLOGONINFO!: LogonEntry[];
  @ApiProperty({ type: [ViolationEntry] }) ACVIOLINFO!: ViolationEntry[];
}

export function tallyOf(desk: Desk, names: Names): Tally {
  return new Tally(desk, subjectOf(names), Object.values(RULE_OF));
}

/** One accesscode's part of the two groups. A count or a lock always shows, even where its entry has gone. */
export function groupsOf(
  { accesscode }: Names,
  { logon, violation }: Entries,
  tally: Tally,
  defaults: Defaults,
): EntryGroups {
  const { suspended, code, time } = tally.state(violation?.suspension ?? null);
  const logonEntry = {
    ACLOGONNAME: accesscode,
    ACLOGONVIOLCOUNT: tally.count(RULE_OF.logon),
    ACLOGONVIOLLIMIT: logon?.limit ?? defaults.logon,
  };
  const violationEntry = {
    ACVIOLNAME: accesscode,
    ACSUSPENDED: suspended,
    ACSUSPENDEDCODE: code,
    ACSUSPENDTIME: time,
    ACVIOLCOUNT: tally.count(RULE_OF.violation),
    ACVIOLLIMIT: violation?.limit ?? defaults.violation,
  };
  return {
    ACLOGONINFO: logon || logonEntry.ACLOGONVIOLCOUNT > 0 ? [logonEntry] : [],
    ACVIOLINFO: violation || suspended || violationEntry.ACVIOLCOUNT > 0 ? [violationEntry] : [],
  };
}
