import { applyDecorators } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { ArrayMaxSize, ArrayNotEmpty, IsArray, IsBoolean, Matches, ValidateIf } from 'class-validator';
import { IsText } from '../../platform';
import { TYPE_PATTERN } from './event-types';

const LONGEST_URL = 2000;
const MOST_TYPES = 100;
const TYPES = {
  type: [String] as [StringConstructor],
  example: ['lock.*', 'policy.changed'],
  description: 'Event types, prefixes such as `lock.*`, or `*`',
};

/** The last one that fails is the one reported. */
const AreTypes = (): PropertyDecorator =>
  applyDecorators(
    Matches(TYPE_PATTERN, { each: true, message: '$property must hold event types such as lock.started, lock.* or *' }),
    IsText(100, { each: true }),
    ArrayMaxSize(MOST_TYPES),
    ArrayNotEmpty(),
    IsArray(),
  );
const IfGiven = (): PropertyDecorator => ValidateIf((_, value) => value !== undefined);

export class NewWebhook {
  @ApiProperty({ maxLength: LONGEST_URL, description: 'LOCKWARD_WEBHOOK_HOSTS must name its host' })
  @IsText(LONGEST_URL)
  url!: string;

  @ApiProperty(TYPES)
  @AreTypes()
  types!: string[];
}

export class WebhookChange {
  @ApiPropertyOptional({ maxLength: LONGEST_URL })
  @IfGiven()
  @IsText(LONGEST_URL)
  url?: string;

  @ApiPropertyOptional(TYPES)
  @IfGiven()
  @AreTypes()
  types?: string[];

  @ApiPropertyOptional({ description: 'While false, nothing is queued or sent' })
  @IfGiven()
  @IsBoolean()
  enabled?: boolean;
}

export class WebhookDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ description: 'Without user, password and query. Only an admin sees the path' }) url!: string;
  @ApiProperty(TYPES) types!: string[];
  @ApiProperty() enabled!: boolean;
  @ApiProperty() createdAt!: Date;
}

export class WebhookWithSecret extends WebhookDto {
  @ApiProperty({ description: 'Verifies the signatures. Shown only this once' }) secret!: string;
}

export class WebhookDeletion {
  @ApiProperty({ enum: [true] }) deleted!: true;
}
