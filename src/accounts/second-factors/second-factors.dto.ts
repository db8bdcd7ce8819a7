import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { SECOND_FACTORS, type SecondFactor } from '../account/account.dto';
import { Typed } from '../http/routes';
import { DeviceToken } from '../sessions/sessions.dto';

export class CodeRequest {
  @Typed() code!: string;
}

export class ChallengeRequest {
  @Typed("From the login's 403.") challenge!: string;
}

export class SecondFactorRequest extends ChallengeRequest {
  @ApiProperty({ enum: SECOND_FACTORS }) @IsIn(SECOND_FACTORS) method!: SecondFactor;
  @Typed() code!: string;
  @DeviceToken() deviceToken?: string | null;
}

export class TotpSecret {
  @ApiProperty({ description: 'In base32, to type into an authenticator app.' }) secret!: string;
  @ApiProperty({ description: 'The same as an otpauth URI, to show as a QR code.' }) uri!: string;
}

export class FactorsChanged {
  @ApiProperty({ enum: SECOND_FACTORS, isArray: true }) secondFactors!: SecondFactor[];
  @ApiPropertyOptional({ type: [String], description: 'Where new ones were made. They are shown only this once.' })
  recoveryCodes?: string[];
}
