import { ApiProperty, ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { IsTime } from '../../platform';
import { Text } from '../http/routes';
import { WithPassword } from '../sessions/sessions.dto';

export class AppPasswordRequest {
  @Text(100, 'What it is for.') name!: string;

  @ApiPropertyOptional({
    type: String,
    format: 'date-time',
    description: 'In 90 days by default, and 5 years at most.',
  })
  @IsOptional()
  @IsTime()
  expiresAt?: string | null;
}

export class OwnAppPasswordRequest extends IntersectionType(AppPasswordRequest, WithPassword) {}

export class AppPasswordView {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() createdAt!: Date;
  @ApiProperty() expiresAt!: Date;
  @ApiProperty({ type: Date, nullable: true }) lastUsedAt!: Date | null;
}

export class IssuedAppPassword extends AppPasswordView {
  @ApiProperty({ description: 'Shown only this once.' }) password!: string;
}
