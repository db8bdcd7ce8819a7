import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Done, OptionalText, Typed } from '../http/routes';
import { NewPassword } from '../passwords/password-rules';
import { DeviceToken } from '../sessions/sessions.dto';

export const LONGEST_NAME = 100;

const BreachWarning = (): PropertyDecorator =>
  ApiPropertyOptional({ type: String, description: 'The password is known from a breach. It was accepted.' });

export class EmailRequest {
  @Typed() email!: string;
}

export class TokenRequest {
  @Typed('From the link.') token!: string;
}

export class RegisterRequest extends EmailRequest {
  @NewPassword() password!: string;
  @OptionalText(LONGEST_NAME) firstName?: string | null;
  @OptionalText(LONGEST_NAME) lastName?: string | null;
}

class NewUser {
  @ApiProperty({ format: 'uuid', description: 'Made up where the address was taken. Rely on the id of a login.' })
  id!: string;
  @ApiProperty() email!: string;
}

export class Registered {
  @ApiProperty({ enum: [true] }) success!: true;
  @ApiProperty() user!: NewUser;
  @BreachWarning() breachWarning?: string;
}

export class LoginRequest extends EmailRequest {
  @Typed() password!: string;
  @DeviceToken() deviceToken?: string | null;
}

export class ResetRequest extends TokenRequest {
  @NewPassword() password!: string;
}

export class ChangeRequest {
  @Typed() currentPassword!: string;
  @NewPassword() newPassword!: string;
  @DeviceToken() deviceToken?: string | null;
}

export class PasswordSet extends Done {
  @BreachWarning() breachWarning?: string;
}

export class Valid {
  @ApiProperty({ enum: [true] }) valid!: true;
}
