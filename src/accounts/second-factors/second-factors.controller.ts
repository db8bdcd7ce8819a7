import { Body, Post } from '@nestjs/common';
import { AuthController, Done, Operation } from '../http/routes';
import { From, type Visitor } from '../http/visitor';
import { CurrentPassword } from '../sessions/current-password';
import { CurrentLogin, NeedsSession, requirePerson } from '../sessions/session.guard';
import type { Login } from '../sessions/sessions';
import { LoginReply, WithPassword } from '../sessions/sessions.dto';
import { Challenges } from './challenges';
import { Enrolment } from './enrolment';
import { ChallengeRequest, CodeRequest, FactorsChanged, SecondFactorRequest, TotpSecret } from './second-factors.dto';

@AuthController()
export class SecondFactorsController {
  constructor(
    private readonly challenges: Challenges,
    private readonly enrolment: Enrolment,
    private readonly currentPassword: CurrentPassword,
  ) {}

  @Post('login/send-code')
  @Operation('Mail a code for the second step of a login', Done)
  async sendCode(@Body() { challenge }: ChallengeRequest, @From() by: Visitor): Promise<Done> {
    await this.challenges.mailCode(challenge, by);
    return { success: true, message: 'A code has been sent.' };
  }

  @Post('login/second-factor')
  @Operation('Finish a login with a TOTP, a mailed code or a recovery code', LoginReply)
  answer(@Body() body: SecondFactorRequest, @From() by: Visitor): Promise<LoginReply> {
    return this.challenges.answer(body, by);
  }

  @Post('totp')
  @NeedsSession('enrol')
  @Operation('Get a TOTP secret. It takes effect once confirmed', TotpSecret)
  async startTotp(@Body() body: WithPassword, @CurrentLogin() login: Login, @From() by: Visitor): Promise<TotpSecret> {
    await this.currentPassword.require(login, body, by);
    return this.enrolment.startTotp(login);
  }

  @Post('totp/confirm')
  @NeedsSession('enrol')
  @Operation('Confirm the TOTP secret with a code', FactorsChanged)
  confirmTotp(@Body() body: CodeRequest, @CurrentLogin() login: Login, @From() by: Visitor): Promise<FactorsChanged> {
    return this.enrolment.confirmTotp(login, body.code, by);
  }

  @Post('totp/remove')
  @NeedsSession('manage')
  @Operation('Remove the TOTP', FactorsChanged)
  async removeTotp(
    @Body() body: WithPassword,
    @CurrentLogin() login: Login,
    @From() by: Visitor,
  ): Promise<FactorsChanged> {
    await this.currentPassword.require(login, body, by);
    return this.enrolment.remove(login, 'totp', by);
  }

  @Post('email-otp')
  @NeedsSession('manage')
  @Operation('Use mailed codes as a second factor', FactorsChanged)
  async addMailedCodes(
    @Body() body: WithPassword,
    @CurrentLogin() login: Login,
    @From() by: Visitor,
  ): Promise<FactorsChanged> {
    requirePerson(login);
    await this.currentPassword.require(login, body, by);
    return this.enrolment.addMailedCodes(login, by);
  }

  @Post('email-otp/remove')
  @NeedsSession('manage')
  @Operation('Stop using mailed codes', FactorsChanged)
  async removeMailedCodes(
    @Body() body: WithPassword,
    @CurrentLogin() login: Login,
    @From() by: Visitor,
  ): Promise<FactorsChanged> {
    await this.currentPassword.require(login, body, by);
    return this.enrolment.remove(login, 'email-otp', by);
  }

  @Post('recovery-codes')
  @NeedsSession('manage')
  @Operation('Replace the recovery codes', FactorsChanged)
  async replaceRecoveryCodes(
    @Body() body: WithPassword,
    @CurrentLogin() login: Login,
    @From() by: Visitor,
  ): Promise<FactorsChanged> {
    await this.currentPassword.require(login, body, by);
    return this.enrolment.replaceRecoveryCodes(login, by);
  }
}
