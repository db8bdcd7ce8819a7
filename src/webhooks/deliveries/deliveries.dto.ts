import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn, IsOptional } from 'class-validator';
import { PageQuery } from '../../platform';

export const DELIVERY_STATES = ['pending', 'delivered', 'failed'] as const;
export type DeliveryState = (typeof DELIVERY_STATES)[number];

export class DeliveryQuery extends PageQuery {
  @ApiPropertyOptional({ enum: DELIVERY_STATES })
  @IsOptional()
  @IsIn(DELIVERY_STATES)
  state?: DeliveryState;
}

export class Delivery {
  @ApiProperty({ format: 'uuid', description: 'The `webhook-id` of every try' }) id!: string;
  @ApiProperty({ example: 'lock.started' }) type!: string;
  @ApiProperty({ enum: DELIVERY_STATES, description: '`failed`: it is not tried again unless resent' })
  state!: DeliveryState;
  @ApiProperty({ description: 'Since it was queued or resent' }) tries!: number;
  @ApiProperty() queuedAt!: Date;
  @ApiProperty({ type: Date, nullable: true }) lastTriedAt!: Date | null;
  @ApiProperty({ type: Date, nullable: true }) nextTryAt!: Date | null;
  @ApiProperty({ type: Number, nullable: true, description: "The receiver's HTTP status" }) lastStatus!: number | null;
  @ApiProperty({ type: String, nullable: true }) lastError!: string | null;
  @ApiProperty({ type: Object, description: '`{type, timestamp, data}`, as sent' }) payload!: object;
}

export class Queued {
  @ApiProperty({ description: 'How many deliveries will be tried now' }) queued!: number;
}
