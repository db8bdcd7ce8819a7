import { Body, Post } from '@nestjs/common';
import { ApiForbiddenResponse, ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { SECOND_FACTORS } from '../account/account.dto';
import { AuthController, Done, Operation } from '../http/routes';
import { From, type Visitor } from '../http/visitor';
import { Breaches } from '../passwords/breaches';
import { LADDER } from '../second-factors/ladder';
import { CurrentLogin, NeedsSession, requirePerson } from '../sessions/session.guard';
import type { Login } from '../sessions/sessions';
import { LoginReply } from '../sessions/sessions.dto';
import {
  ChangeRequest,
  EmailRequest,
  LoginRequest,
  PasswordSet,
  Registered,
  RegisterRequest,
  ResetRequest,
  TokenRequest,
  Valid,
} from './flows.dto';
import { PasswordChanges } from './password-changes';
import { PasswordLogin } from './password-login';
import { SignUp } from './sign-up';

class NextStep {
  @ApiProperty() error!: string;
  @ApiPropertyOptional({ description: 'For /api/auth/login/second-factor.' }) challenge?: string;
  @ApiPropertyOptional({ enum: SECOND_FACTORS, isArray: true }) methods?: string[];
  @ApiPropertyOptional({ enum: LADDER }) minimumCredential?: string;
  @ApiPropertyOptional({ description: 'A bearer token with which to set up a TOTP.' }) enrolmentToken?: string;
  @ApiPropertyOptional() deviceToken?: string;
}

@AuthController()
export class FlowsController {
  constructor(
    private readonly signUp: SignUp,
    private readonly login: PasswordLogin,
    private readonly changes: PasswordChanges,
    private readonly breaches: Breaches,
  ) {}

  @Post('register')
  @Operation('Sign up, and mail a link that verifies the address', Registered)
  register(@Body() body: RegisterRequest, @From() by: Visitor): Promise<Registered> {
    return this.signUp.register(body, by);
  }

  @Post('verify-email')
  @Operation('Verify the address', Done)
  async verify(@Body() { token }: TokenRequest, @From() by: Visitor): Promise<Done> {
    const advice = (await this.signUp.verify(token, by)) ? '' : '. A link to choose your password has been sent.';
    return { success: true, message: `Email verified successfully${advice}` };
  }

  @Post('resend-verification')
  @Operation('Mail another link that verifies the address', Done)
  async resend(@Body() { email }: EmailRequest, @From() by: Visitor): Promise<Done> {
    await this.signUp.resend(email, by);
    const message = 'If your email is registered and unverified, a new verification email has been sent.';
    return { success: true, message };
  }

  @Post('login')
  @Operation('Log in with a password', LoginReply)
  @ApiForbiddenResponse({ description: 'The password is right, and more is needed', type: NextStep })
  logIn(@Body() body: LoginRequest, @From() by: Visitor): Promise<LoginReply> {
    return this.login.logIn(body, by);
  }

  @Post('forgot-password')
  @Operation('Mail a link that resets the password', Done)
  async forgot(@Body() { email }: EmailRequest, @From() by: Visitor): Promise<Done> {
    await this.changes.forgot(email, by);
    return { success: true, message: 'If an account exists with that email, a reset link has been sent.' };
  }

  @Post('validate-reset-token')
  @Operation('Tell whether a reset token is good, without using it', Valid)
  async validate(@Body() { token }: TokenRequest, @From() by: Visitor): Promise<Valid> {
    await this.changes.validate(token, by);
    return { valid: true };
  }

  @Post('reset-password')
  @Operation('Set a new password with a reset token, and end every session', PasswordSet)
  async reset(@Body() body: ResetRequest, @From() by: Visitor): Promise<PasswordSet> {
    await this.changes.reset(body, by);
    const breachWarning = await this.breaches.warningFor(body.password);
    return { success: true, message: 'Password has been reset successfully', breachWarning };
  }

  @Post('change-password')
  @NeedsSession('manage')
  @Operation('Change the password, and end every session', PasswordSet)
  async change(@Body() body: ChangeRequest, @CurrentLogin() login: Login, @From() by: Visitor): Promise<PasswordSet> {
    requirePerson(login);
    await this.changes.change(login, body, by);
    const breachWarning = await this.breaches.warningFor(body.newPassword);
    return { success: true, message: 'Password has been changed successfully', breachWarning };
  }
}
