import { Body, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { Allow, ApiPage, Caller, PageQuery, type Actor, type Page } from '../../platform';
import { Accounts, noSuchAccount } from '../account/accounts';
import { AdminController, Deleted, DELETED, EmailParam, Operation } from '../http/routes';
import { Enrolment } from '../second-factors/enrolment';
import { Sessions } from '../sessions/sessions';
import { Ended, SessionView } from '../sessions/sessions.dto';
import { AppPasswords } from './app-passwords';
import { AppPasswordRequest, AppPasswordView, IssuedAppPassword } from './app-passwords.dto';

/** Anybody's sessions, second factors and application passwords. */
@AdminController('accounts/:email')
export class CredentialsController {
  constructor(
    private readonly accounts: Accounts,
    private readonly sessions: Sessions,
    private readonly enrolment: Enrolment,
    private readonly appPasswords: AppPasswords,
  ) {}

  @Get('sessions')
  @Allow('auditor')
  @ApiOperation({ summary: "List an account's sessions, newest first" })
  @ApiPage(SessionView)
  async listSessions(@EmailParam() email: string, @Query() query: PageQuery): Promise<Page<SessionView>> {
    return this.sessions.list((await this.accounts.find(email)) ?? noSuchAccount(), query);
  }

  @Delete('sessions')
  @Operation("End all of an account's sessions", Ended)
  endSessions(@EmailParam() email: string, @Caller() actor: Actor): Promise<Ended> {
    return this.end(email, actor);
  }

  @Delete('sessions/:id')
  @Operation('End one session', Ended)
  endSession(@EmailParam() email: string, @Param('id') id: string, @Caller() actor: Actor): Promise<Ended> {
    return this.end(email, actor, id);
  }

  @Delete('second-factors')
  @Operation("Remove all of an account's second factors, and end its sessions", Deleted)
  async removeFactors(@EmailParam() email: string, @Caller() actor: Actor): Promise<Deleted> {
    await this.enrolment.removeAll(email, { actor });
    return DELETED;
  }

  @Get('app-passwords')
  @Allow('auditor')
  @ApiOperation({ summary: "List an account's application passwords" })
  @ApiPage(AppPasswordView)
  async listAppPasswords(@EmailParam() email: string, @Query() query: PageQuery): Promise<Page<AppPasswordView>> {
    return this.appPasswords.list((await this.accounts.find(email)) ?? noSuchAccount(), query);
  }

  @Post('app-passwords')
  @Operation('Create an application password for an account', IssuedAppPassword, 201)
  createAppPassword(
    @EmailParam() email: string,
    @Body() body: AppPasswordRequest,
    @Caller() actor: Actor,
  ): Promise<IssuedAppPassword> {
    return this.accounts.manage(email, (account, transaction) =>
      this.appPasswords.create(transaction, account, body, { actor }),
    );
  }

  @Delete('app-passwords/:id')
  @Operation("Revoke an account's application password, and end its sessions", Deleted)
  async revokeAppPassword(
    @EmailParam() email: string,
    @Param('id') id: string,
    @Caller() actor: Actor,
  ): Promise<Deleted> {
    await this.accounts.manage(email, (account, transaction) =>
      this.appPasswords.revoke(transaction, account, id, { actor }),
    );
    return DELETED;
  }

  private end(email: string, actor: Actor, only?: string): Promise<Ended> {
    return this.accounts.manage(email, async (account, transaction) => ({
      deleted: true,
      ended: await this.sessions.end(transaction, account, 'admin', { actor }, { only }),
    }));
  }
}
