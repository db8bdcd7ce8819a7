import { applyDecorators } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsObject, IsOptional, IsString } from 'class-validator';
import { attributeProperties, CounterView, type Suspension } from '../../attempts';
import type { Origin } from '../../engine';
import { canonicalName, IsTime, PageQuery } from '../../platform';
import { RULES_SCHEMA, Warnings, type RulePatches } from '../../policies';
import { ATTRIBUTES, SETTINGS, type Settings, type State } from '../policy/attributes';

const MAX_NAMES = 100;

const Name = (description: string): PropertyDecorator =>
  applyDecorators(ApiPropertyOptional({ type: String, nullable: true, description }), IsOptional(), IsString());
const Names = (description: string): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type: [String], maxItems: MAX_NAMES, description }),
    IsOptional(),
    IsString({ each: true }),
    ArrayMaxSize(MAX_NAMES),
    IsArray(),
  );
const Time = (description: string): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type: String, format: 'date-time', nullable: true, description }),
    IsOptional(),
    IsTime(),
  );

export class UsercodeDto {
  @Name('The name of a policy.') policy?: string | null;

  @ApiPropertyOptional(RULES_SCHEMA)
  @IsOptional()
  @IsObject()
  rules?: RulePatches | null;

  @ApiPropertyOptional({ type: 'object', properties: attributeProperties(ATTRIBUTES) })
  @IsOptional()
  @IsObject()
  attributes?: object | null;

  @Names('Other names that share its counters and its policy.') aliases?: readonly string[] | null;
  @Names('The names of its groups.') groups?: readonly string[] | null;
  @Name('The name of its organisation.') organization?: string | null;
  @Time('Attempts before this time are refused as inactive.') allowFrom?: string | null;
  @Time('Attempts from this time on are refused as inactive.') allowUntil?: string | null;
}

/** A record as it is stored, so `attributes` holds only the usercode's own. */
export class UsercodeItem extends UsercodeDto {
  @ApiProperty() usercode!: string;
  @ApiProperty({
    type: 'object',
    nullable: true,
    description: 'One that an admin has set.',
    properties: { code: { type: 'integer' }, until: { type: 'string', format: 'date-time', nullable: true } },
  })
  suspension!: Suspension | null;
}

export class UsercodeView extends UsercodeItem {
  declare attributes: Settings & State;
  @ApiProperty({ description: 'Whether it has a record.' }) registered!: boolean;
  @ApiProperty({
    type: 'object',
    properties: attributeProperties(SETTINGS),
    description: 'Those that it does not inherit.',
  })
  ownAttributes!: Partial<Settings>;
  @ApiProperty({ description: 'Whether a counter of the rule user is locked.' }) locked!: boolean;
  @ApiProperty({ description: 'The count of the rule user, summed over its counters.' }) failures!: number;
  @ApiProperty({ type: String, format: 'date-time', nullable: true }) lockedUntil!: string | null;
  @ApiProperty({ type: [CounterView], description: 'Those of the detectors user and userAddress.' })
  counters!: CounterView[];
}

export class SavedUsercode extends IntersectionType(UsercodeView, Warnings) {}

export class OriginQuery {
  @Name('As for an attempt on this server.') server?: string;
  @Name('As for an attempt that names this organisation.') organization?: string;
}

export function originOf({ server = '', organization = '' }: OriginQuery): Origin {
  return { server: canonicalName(server) || undefined, organization: canonicalName(organization) || undefined };
}

export class UsercodesQuery extends PageQuery {
  @Name('Part of the usercode, or of an alias.') q?: string;
  @Name('Only the members of this group.') group?: string;
  @Name('Only the members of this organisation.') organization?: string;
  @Name('Only those to which this policy is assigned.') policy?: string;
}
