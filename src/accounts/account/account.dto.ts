import { ApiProperty } from '@nestjs/swagger';
import { ACCOUNT_KINDS, type Account, type AccountKind } from './account.entity';

export const SECOND_FACTORS = ['totp', 'email-otp', 'recovery-code'] as const;
export type SecondFactor = (typeof SECOND_FACTORS)[number];

export class AccountView {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ description: "Also the account's usercode." }) email!: string;
  @ApiProperty({ enum: ACCOUNT_KINDS }) kind!: AccountKind;
  @ApiProperty({ type: String, nullable: true }) firstName!: string | null;
  @ApiProperty({ type: String, nullable: true }) lastName!: string | null;
  @ApiProperty({ type: [String], description: 'For your application to interpret.' }) roles!: string[];
  @ApiProperty() enabled!: boolean;
  @ApiProperty() emailVerified!: boolean;
  @ApiProperty({ enum: SECOND_FACTORS, isArray: true }) secondFactors!: SecondFactor[];
  @ApiProperty() recoveryCodesLeft!: number;
  @ApiProperty() createdAt!: Date;
}

export function secondFactorsOf({ totpSecret, mailedCodes, recoveryCodes }: Account): SecondFactor[] {
  const held = { totp: totpSecret !== null, 'email-otp': mailedCodes, 'recovery-code': recoveryCodes.length > 0 };
  return SECOND_FACTORS.filter((factor) => held[factor]);
}

export function viewOf(account: Account): AccountView {
  const { id, email, kind, firstName, lastName, roles, enabled, emailVerified, createdAt } = account;
  const factors = { secondFactors: secondFactorsOf(account), recoveryCodesLeft: account.recoveryCodes.length };
  return { id, email, kind, firstName, lastName, roles, enabled, emailVerified, ...factors, createdAt };
}
