import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsObject, IsOptional } from 'class-validator';
import { IsText } from '../../platform';
import type { RulePatches } from '../resolution/layers';
import { RULES_SCHEMA } from './rule-fields';

/** A policy as an admin writes it. `PolicyReader` checks what is inside the two maps. */
export class PolicyDto {
  @ApiPropertyOptional({ type: String, nullable: true, example: 'mit-kerberos' })
  @IsOptional()
  @IsText(64)
  preset?: string | null;

  @ApiPropertyOptional({ type: 'object', additionalProperties: true, description: "The preset's settings." })
  @IsOptional()
  @IsObject()
  settings?: Readonly<Record<string, unknown>> | null;

  @ApiPropertyOptional(RULES_SCHEMA)
  @IsOptional()
  @IsObject()
  rules?: RulePatches | null;
}

/** A policy as it is stored. */
export interface Policy {
  readonly preset?: string;
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly rules: RulePatches;
}

export class Warnings {
  @ApiProperty({ type: [String], description: 'What is stored but will not do what it seems to.' })
  warnings!: string[];
}

export function storedPolicy({ preset, settings, rules }: PolicyDto): Policy {
  return preset == null ? { rules: rules ?? {} } : { preset, settings: settings ?? {}, rules: rules ?? {} };
}
