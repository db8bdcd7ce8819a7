import { Body, Get, Post, Put } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { ApiPage, type Page } from '../../platform';
import { AuthController, Done, Operation } from '../http/routes';
import { From, type Visitor } from '../http/visitor';
import { CurrentPassword } from '../sessions/current-password';
import { CurrentLogin, NeedsSession, requirePerson } from '../sessions/session.guard';
import type { Login } from '../sessions/sessions';
import { WithPassword } from '../sessions/sessions.dto';
import { RECOVERY_QUESTIONS, requireUsable, type Answer } from './answers';
import { Recovery, type QuestionSet } from './recovery';
import { Question, Recovered, RecoverRequest, SetHelpdeskAnswers, SetRecoveryAnswers } from './recovery.dto';

@AuthController()
export class RecoveryController {
  constructor(
    private readonly recovery: Recovery,
    private readonly currentPassword: CurrentPassword,
  ) {}

  @Get('recovery-questions')
  @ApiOperation({ summary: 'List the questions to choose from' })
  @ApiPage(Question)
  questions(): Page<Question> {
    return { items: Object.entries(RECOVERY_QUESTIONS).map(([id, text]) => ({ id, text })), next: null };
  }

  @Post('recover')
  @Operation('Answer your recovery questions, for a reset token', Recovered)
  recover(@Body() body: RecoverRequest, @From() by: Visitor): Promise<Recovered> {
    return this.recovery.recover(body, by);
  }

  @Put('recovery-answers')
  @NeedsSession('manage')
  @Operation('Choose and answer your recovery questions', Done)
  setRecovery(@Body() body: SetRecoveryAnswers, @CurrentLogin() login: Login, @From() by: Visitor): Promise<Done> {
    return this.store('recovery', body.answers, body, login, by);
  }

  @Post('recovery-answers/remove')
  @NeedsSession('manage')
  @Operation('Remove your recovery answers', Done)
  removeRecovery(@Body() body: WithPassword, @CurrentLogin() login: Login, @From() by: Visitor): Promise<Done> {
    return this.store('recovery', [], body, login, by);
  }

  @Put('helpdesk-answers')
  @NeedsSession('manage')
  @Operation('Write and answer the questions that the help desk will ask you', Done)
  setHelpdesk(@Body() body: SetHelpdeskAnswers, @CurrentLogin() login: Login, @From() by: Visitor): Promise<Done> {
    return this.store('helpdesk', body.answers, body, login, by);
  }

  @Post('helpdesk-answers/remove')
  @NeedsSession('manage')
  @Operation('Remove your help-desk answers', Done)
  removeHelpdesk(@Body() body: WithPassword, @CurrentLogin() login: Login, @From() by: Visitor): Promise<Done> {
    return this.store('helpdesk', [], body, login, by);
  }

  private async store(
    set: QuestionSet,
    answers: Answer[],
    body: WithPassword,
    login: Login,
    by: Visitor,
  ): Promise<Done> {
    requirePerson(login);
    requireUsable(answers);
    await this.currentPassword.require(login, body, by);
    await this.recovery.store(login, set, answers, by);
    return { success: true, message: `Your answers have been ${answers.length > 0 ? 'saved' : 'removed'}.` };
  }
}
