import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { IsText } from '../../platform';

export class UnlockReason {
  @ApiPropertyOptional({ description: 'For the audit log.', maxLength: 1000 })
  @IsOptional()
  @IsText(1000)
  reason?: string;
}

export class UnlockReply {
  @ApiProperty({ description: 'The locks lifted. Counts are cleared whether or not there was a lock.' })
  unlocked!: number;
}
