import { ApiProperty, ApiPropertyOptional, getSchemaPath, OmitType } from '@nestjs/swagger';
import { Exclude, Type } from 'class-transformer';
import { IsIn, IsObject, IsOptional, ValidateNested } from 'class-validator';
import { AttemptRequest, OutcomeReply, type Denied } from '../attempts';
import { OUTCOMES, type Outcome, type Rules } from '../engine';
import { PolicyDto, RULES_SCHEMA, ServerConfigDto, Warnings } from '../policies';
import { MAX_STEPS } from './read-steps';

const AT = { minimum: 0, description: 'Seconds from the start. No step is earlier than the one before.' };
const BASES = ['defaults', 'live'] as const;

export class AttemptStepDto extends AttemptRequest {
  @ApiProperty(AT) at!: number;
  @ApiProperty({ enum: OUTCOMES, description: 'What is reported, if the attempt is allowed.' }) outcome!: Outcome;
  @ApiPropertyOptional({ description: 'Steps with the same device keep a device token between them.' }) device?: string;
}

export class UnlockStepDto {
  @ApiProperty(AT) at!: number;
  @ApiProperty({ description: 'The usercode that an admin unlocks.' }) unlock!: string;
}

export class SimulationRequest {
  @ApiPropertyOptional({
    enum: BASES,
    default: 'defaults',
    description: 'What lies below config. live is the stored config of all servers.',
  })
  @IsOptional()
  @IsIn(BASES)
  over?: (typeof BASES)[number] | null;

  @ApiPropertyOptional({ type: ServerConfigDto })
  @IsOptional()
  @IsObject()
  @ValidateNested()
  @Type(() => ServerConfigDto)
  config?: ServerConfigDto | null;

  @ApiPropertyOptional({ type: PolicyDto, description: 'The policy of every usercode in the steps.' })
  @IsOptional()
  @IsObject()
  @ValidateNested()
  @Type(() => PolicyDto)
  userPolicy?: PolicyDto | null;

  /** The validation pipe cannot pause, so it leaves the steps out and `readSteps` checks them. */
  @ApiPropertyOptional({
    type: 'array',
    maxItems: MAX_STEPS,
    items: { oneOf: [{ $ref: getSchemaPath(AttemptStepDto) }, { $ref: getSchemaPath(UnlockStepDto) }] },
  })
  @Exclude()
  steps?: unknown;
}

/** The decision, and how things stand after the step. */
export class AttemptResult extends OmitType(OutcomeReply, ['deviceToken']) {
  @ApiProperty({ enum: ['allow', 'deny'] }) decision!: 'allow' | 'deny';
  @ApiProperty({ type: String, nullable: true }) reason!: Denied['reason'] | null;
  @ApiProperty({ type: String, nullable: true }) detector!: string | null;
  @ApiProperty({ type: String, nullable: true }) rule!: string | null;
  @ApiProperty({ description: 'The count of the rule user, summed over its counters.' }) failures!: number;
}

export class UnlockResult {
  @ApiProperty({ description: 'Whether a lock was lifted.' }) unlocked!: boolean;
}

export class SimulationReply extends Warnings {
  @ApiProperty({
    type: 'array',
    items: { oneOf: [{ $ref: getSchemaPath(AttemptResult) }, { $ref: getSchemaPath(UnlockResult) }] },
  })
  steps!: (AttemptResult | UnlockResult)[];

  @ApiProperty({
    type: Number,
    nullable: true,
    description:
      'The passwords that a patient guesser with unlimited addresses can try on one usercode in 24 hours. null is no limit.',
  })
  guessesPerDay!: number | null;

  @ApiProperty({ ...RULES_SCHEMA, description: 'Every rule as resolved, with every field.' }) rules!: Rules;
}
