import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsObject, IsOptional, IsString, ValidateNested } from 'class-validator';
import { PolicyDto, ServerConfigDto } from '../../policies';
import { Coverage, PeriodQuery } from '../log/period';

/** How many subjects a report names. */
export const MOST_SUBJECTS = 1000;

export class Refused {
  @ApiProperty({ description: 'Attempts that were let through and would have been refused.' }) refused!: number;
  @ApiProperty({ description: 'Those of them that had the right secret.' }) successesRefused!: number;
}

export class RefusedSubject extends Refused {
  @ApiProperty() detector!: string;
  @ApiProperty() subject!: string;
  @ApiProperty() firstAt!: Date;
  @ApiProperty() lastAt!: Date;
}

export class LogOnlyRule extends Refused {
  @ApiProperty() rule!: string;
  @ApiProperty() subjectCount!: number;
  @ApiProperty({ type: [RefusedSubject], description: 'Up to 1,000, those with the most refused successes first.' })
  subjects!: RefusedSubject[];
}

export class LogOnlyReport extends Coverage {
  @ApiProperty({ type: [LogOnlyRule], description: 'Those that would have refused something.' }) rules!: LogOnlyRule[];
}

export class ReplayRequest extends PeriodQuery {
  @ApiProperty({ description: 'The candidate. It stands in for the config of all servers, or for that of `server`.' })
  @IsObject()
  @ValidateNested()
  @Type(() => ServerConfigDto)
  config!: ServerConfigDto;

  @ApiPropertyOptional({ type: String })
  @IsOptional()
  @IsString()
  server?: string | null;

  @ApiPropertyOptional({ type: PolicyDto, description: 'For every usercode, beneath the policies that it has.' })
  @IsOptional()
  @IsObject()
  @ValidateNested()
  @Type(() => PolicyDto)
  userPolicy?: PolicyDto | null;
}

export class ReplayedSubject extends RefusedSubject {
  @ApiProperty() locks!: number;
  @ApiProperty({ type: [String], description: 'Those that locked or refused it.' }) rules!: string[];
}

export class ReplayTotals extends Refused {
  @ApiProperty({ description: 'Attempts with a recorded outcome.' }) replayed!: number;
  @ApiProperty({ description: 'Attempts that were refused at the time, and so have no outcome.' }) notReplayed!: number;
  @ApiProperty({ description: 'Locks that would have started.' }) locks!: number;
  @ApiProperty({ description: 'Locks that did start, for comparison.' }) recordedLocks!: number;
}

export class ReplayReport extends Coverage {
  @ApiProperty() totals!: ReplayTotals;
  @ApiProperty() subjectCount!: number;
  @ApiProperty({
    type: [ReplayedSubject],
    description: 'Up to 1,000 that would have been locked or refused, those with the most refused successes first.',
  })
  subjects!: ReplayedSubject[];
  @ApiProperty({ type: [String], description: 'Those that saving the candidate would give.' }) warnings!: string[];
  @ApiProperty({ type: [String], description: 'What this replay cannot know.' }) caveats!: string[];
}
