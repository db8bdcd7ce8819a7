import { ApiProperty, ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { IsIn, IsOptional, IsString } from 'class-validator';
import { IsText, PageQuery } from '../../platform';
import { PeriodQuery } from './period';

export class AuditQuery extends IntersectionType(PageQuery, PeriodQuery) {
  @ApiPropertyOptional({ description: 'A usercode or one of its aliases, in any spelling.' })
  @IsOptional()
  @IsString()
  usercode?: string;

  @ApiPropertyOptional({ description: 'An IP address or a host name. An IPv6 address stands for its /64.' })
  @IsOptional()
  @IsString()
  address?: string;

  @ApiPropertyOptional({ description: 'Types with commas between them. `lock.*` is all that start so.' })
  @IsOptional()
  @IsText(2000)
  type?: string;

  @ApiPropertyOptional({
    enum: ['json', 'csv'],
    default: 'json',
    description: 'csv streams every entry that matches, unless `limit` is given.',
  })
  @IsIn(['json', 'csv'])
  format: 'json' | 'csv' = 'json';
}

export class AuditEntry {
  @ApiProperty({ description: 'A whole number, as text.', example: '1042' })
  id!: string;

  @ApiProperty()
  at!: Date;

  @ApiProperty({ example: 'attempt.failed' })
  type!: string;

  @ApiProperty({ type: String, nullable: true })
  usercode!: string | null;

  @ApiProperty({ type: String, nullable: true })
  address!: string | null;

  @ApiProperty({ description: "The API key's name, or `system`." })
  actor!: string;

  @ApiProperty({ type: String, format: 'uuid', nullable: true })
  keyId!: string | null;

  @ApiProperty({ type: 'object', additionalProperties: true, description: 'Its fields depend on the type.' })
  details!: object;
}

/** An entry whose type is known. */
export type EntryWith<Details extends object> = Omit<AuditEntry, 'details'> & { readonly details: Details };
