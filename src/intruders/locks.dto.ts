import { ApiPropertyOptional, IntersectionType, PickType } from '@nestjs/swagger';
import { Allow, IsBoolean, IsIn, IsOptional, IsString } from 'class-validator';
import { AttemptRequest, UnlockReason } from '../attempts';
import { IsText, PageQuery } from '../platform';

export class LocksQuery extends PageQuery {
  @ApiPropertyOptional({ enum: ['locked', 'failing'], default: 'locked', description: 'failing: any count above 0.' })
  @IsIn(['locked', 'failing'])
  state: 'locked' | 'failing' = 'locked';

  @ApiPropertyOptional()
  @IsOptional()
  @IsText(64)
  detector?: string;

  @ApiPropertyOptional({ description: 'Part of the subject.' })
  @IsOptional()
  @IsString()
  q?: string;
}

export const SUBJECT_FIELDS = [
  'usercode',
  'accesscode',
  'address',
  'attribute',
  'tokenDestination',
  'session',
  'fingerprint',
  'subjects',
] as const;

class SubjectFields extends PickType(AttemptRequest, SUBJECT_FIELDS) {}
// They are checked as an attempt's are, so class-validator only has to let them through.
for (const field of SUBJECT_FIELDS) Allow()(SubjectFields.prototype, field);

export class UnlockRequest extends IntersectionType(SubjectFields, UnlockReason) {
  @ApiPropertyOptional({ description: 'Unlock every locked counter: of all detectors, or of the one given.' })
  @IsOptional()
  @IsBoolean()
  all?: boolean;

  @ApiPropertyOptional()
  @IsOptional()
  @IsText(64)
  detector?: string;

  @ApiPropertyOptional({ description: "In place of the subject's fields: the subject as the list of locks gives it." })
  @IsOptional()
  @IsText(2000)
  subject?: string;

  @ApiPropertyOptional({ description: "Only this rule's counters." })
  @IsOptional()
  @IsText(64)
  rule?: string;

  @ApiPropertyOptional({ description: 'Only the counters that hold on this server.' })
  @IsOptional()
  @IsString()
  server?: string;
}
