import { applyDecorators } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsBoolean, IsInt, IsOptional, Max, Min } from 'class-validator';
import { badField } from '../platform';

export const LONGEST_WINDOW_SECONDS = 3600;

const Whole = (maximum: number, description: string): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type: 'integer', minimum: 1, maximum, description }),
    IsOptional(),
    IsInt(),
    Min(1),
    Max(maximum),
  );

export class SurgeSettingsDto {
  @ApiPropertyOptional({ type: Boolean, default: true })
  @IsOptional()
  @IsBoolean()
  enabled?: boolean | null;

  @Whole(1e9, 'A surge starts at this many failures of unfamiliar clients in the window. 3,000 by default.')
  threshold?: number | null;

  @Whole(1e9, 'It ends when the window holds fewer than this. Half the threshold by default.')
  endsBelow?: number | null;

  @Whole(LONGEST_WINDOW_SECONDS, '300 by default.')
  windowSeconds?: number | null;
}

export type SurgeSettings = { readonly [Field in keyof SurgeSettingsDto]-?: NonNullable<SurgeSettingsDto[Field]> };

export class SurgeView {
  @ApiProperty() active!: boolean;
  @ApiProperty({ type: String, format: 'date-time', nullable: true }) startedAt!: Date | null;
  @ApiProperty({ description: 'Those of unfamiliar clients in the window that ends now.' }) failures!: number;
  @ApiProperty({ type: SurgeSettingsDto }) settings!: SurgeSettings;
}

/** Spells out the defaults. `path` is put before the field that an error names. */
export function storedSettings(input: SurgeSettingsDto, path = ''): SurgeSettings {
  const threshold = input.threshold ?? 3000;
  const endsBelow = input.endsBelow ?? Math.ceil(threshold / 2);
  if (endsBelow > threshold) throw badField(`${path}endsBelow`, 'must not be greater than threshold');
  return { enabled: input.enabled ?? true, threshold, endsBelow, windowSeconds: input.windowSeconds ?? 300 };
}
