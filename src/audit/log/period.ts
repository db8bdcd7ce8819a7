import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { badField, IsTime } from '../../platform';

export const DAY = 86_400_000;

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
