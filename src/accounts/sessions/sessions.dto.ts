import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { AccountView } from '../account/account.dto';
import { OptionalText, Typed } from '../http/routes';
import { LADDER, type Credential } from '../second-factors/ladder';

export const DeviceToken = (): PropertyDecorator =>
  OptionalText(2000, 'The latest one that a login on this device gave. It keeps strangers from locking the user out.');

export class WithPassword {
  @Typed('The current password.') password!: string;
  @DeviceToken() deviceToken?: string | null;
}

export class LoginReply {
  @ApiProperty({ description: 'Send it as `Authorization: Bearer TOKEN`.' }) token!: string;
  @ApiProperty() expiresAt!: Date;
  @ApiPropertyOptional({ description: 'Keep it on the device, and send it with the next login.' }) deviceToken?: string;
  @ApiProperty() user!: AccountView;
}

export class Me extends AccountView {
  @ApiProperty({ enum: LADDER, description: 'What this session logged in with.' }) credential!: Credential;
  @ApiProperty({ type: String, nullable: true }) appPasswordId!: string | null;
  @ApiProperty({ type: [String] }) recoveryQuestions!: string[];
  @ApiProperty({ type: [String] }) helpdeskQuestions!: string[];
}

export class SessionView {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ enum: LADDER }) credential!: Credential;
  @ApiProperty({ type: String, nullable: true }) appPasswordId!: string | null;
  @ApiProperty({ description: 'Of the latest request, as is `userAgent`.' }) address!: string;
  @ApiProperty({ type: String, nullable: true }) userAgent!: string | null;
  @ApiProperty() createdAt!: Date;
  @ApiProperty() lastSeenAt!: Date;
  @ApiProperty() expiresAt!: Date;
  @ApiProperty({ description: 'It is the session that asks.' }) current!: boolean;
}

export class Ended {
  @ApiProperty({ enum: [true] }) deleted!: true;
  @ApiProperty({ description: 'The sessions ended.' }) ended!: number;
}
