import { applyDecorators, type Type as Class } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { ArrayMaxSize, ArrayMinSize, IsArray, IsIn, IsObject, ValidateNested } from 'class-validator';
import { OptionalText, Text, Typed } from '../http/routes';
import { WithPassword } from '../sessions/sessions.dto';
import { LONGEST_ANSWER, RECOVERY_QUESTIONS } from './answers';

const IDS = Object.keys(RECOVERY_QUESTIONS);
const MOST_ANSWERS = 5;

class RecoveryAnswer {
  @ApiProperty({ enum: IDS }) @IsIn(IDS) question!: string;
  @Text(LONGEST_ANSWER) answer!: string;
}

class HelpdeskAnswer {
  @Text(200, "In the user's own words.") question!: string;
  @Text(LONGEST_ANSWER) answer!: string;
}

const Answers = (item: Class, minItems: number): PropertyDecorator =>
  applyDecorators(
    ApiProperty({ type: [item], minItems, maxItems: MOST_ANSWERS }),
    Type(() => item),
    ValidateNested(),
    IsObject({ each: true }),
    ArrayMaxSize(MOST_ANSWERS),
    ArrayMinSize(minItems),
    IsArray(),
  );

export class SetRecoveryAnswers extends WithPassword {
  @Answers(RecoveryAnswer, 3) answers!: RecoveryAnswer[];
}

export class SetHelpdeskAnswers extends WithPassword {
  @Answers(HelpdeskAnswer, 2) answers!: HelpdeskAnswer[];
}

export class RecoverRequest {
  @Typed() email!: string;
  @Answers(RecoveryAnswer, 1) answers!: RecoveryAnswer[];
}

export class CallerAnswers {
  @Answers(HelpdeskAnswer, 1) answers!: HelpdeskAnswer[];
  @OptionalText(1000, 'For the audit log.') reason?: string | null;
}

export class Recovered {
  @ApiProperty({ description: 'For /api/auth/reset-password.' }) token!: string;
}

export class Question {
  @ApiProperty() id!: string;
  @ApiProperty() text!: string;
}

export class HelpdeskQuestions {
  @ApiProperty({ type: [String] }) questions!: string[];
}
