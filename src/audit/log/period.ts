import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { badField, IsTime } from '../../platform';

export const DAY = 86_400_000;
const CLOCK_LEEWAY = 2000;

export class PeriodQuery {
  @ApiPropertyOptional({ type: String, format: 'date-time', description: 'The first instant that is included.' })
  @IsOptional()
  @IsTime()
  from?: string | null;

  @ApiPropertyOptional({ type: String, format: 'date-time', description: 'The first instant that is left out.' })
  @IsOptional()
  @IsTime()
  to?: string | null;
}

export interface Period {
  readonly from: Date;
  readonly to: Date;
}

export function boundsOf(query: PeriodQuery): Partial<Period> {
  const [from, to] = [query.from, query.to].map((time) => (time == null ? undefined : new Date(time)));
  if (from && to && from > to) throw badField('from', 'must not be later than to');
  return { from, to };
}

/** Where the query leaves it open, the period ends now and lasts `days`. */
export function periodOf(query: PeriodQuery, days: number): Period {
  const bounds = boundsOf(query);
  // Entries go by the database's clock, which may be a little ahead of this one.
  const to = bounds.to ?? new Date(Math.max(Date.now() + CLOCK_LEEWAY, bounds.from?.getTime() ?? 0));
  return { from: bounds.from ?? new Date(to.getTime() - days * DAY), to };
}

/** What a report was made from. */
export class Coverage {
  @ApiProperty() from!: Date;
  @ApiProperty() to!: Date;
  @ApiProperty({ description: 'The period held more entries than are read, so `from` and `to` tell a shorter one.' })
  truncated!: boolean;
}
