import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsBoolean } from 'class-validator';
import type { Database, Transaction } from '../platform';

const MAX_WARNINGS = 100;
/** A bare `?dryRun` asks for one too. */
const SWITCH = new Map<unknown, boolean>([
  ['', true],
  ['true', true],
  ['false', false],
]);

export class DryRunQuery {
  @ApiPropertyOptional({ type: Boolean, default: false, description: 'Tell what would change, and store nothing.' })
  @Transform(({ value }: { value: unknown }) => SWITCH.get(value) ?? value)
  @IsBoolean({ message: 'dryRun must be true or false' })
  dryRun: boolean = false;
}

export class Change {
  @ApiProperty({ description: 'The section of the configuration that it belongs to, such as usercodes.' })
  section!: string;
  @ApiProperty({ type: String, nullable: true, description: 'A name of several parts has them joined by |.' })
  name!: string | null;
  @ApiProperty({ type: 'object', additionalProperties: true, nullable: true }) before!: object | null;
  @ApiProperty({ type: 'object', additionalProperties: true, nullable: true }) after!: object | null;
}

export class ImportReport {
  @ApiProperty({ description: 'true: nothing was stored.' }) dryRun!: boolean;
  @ApiProperty({ type: [Change] }) changes!: Change[];
  @ApiProperty({ type: [String] }) warnings!: string[];
}

export type Findings = Omit<ImportReport, 'dryRun'>;

class Rehearsed extends Error {
  constructor(readonly findings: Findings) {
    super('A dry run is rolled back');
  }
}

/** A dry run does all the same work and is then rolled back, so it meets every error that the real one would. */
export async function allOrNothing(
  database: Database,
  dryRun: boolean,
  work: (transaction: Transaction) => Promise<Findings>,
): Promise<ImportReport> {
  const { changes, warnings } = await database
    .transaction(async (transaction) => {
      const findings = await work(transaction);
      if (dryRun) throw new Rehearsed(findings);
      return findings;
    })
    .catch((error: unknown) => {
      if (error instanceof Rehearsed) return error.findings;
      throw error;
    });
  const more = warnings.length - MAX_WARNINGS;
  const rest = more > 0 ? [`There are ${String(more)} more warnings.`] : [];
  return { dryRun, changes, warnings: [...warnings.slice(0, MAX_WARNINGS), ...rest] };
}
