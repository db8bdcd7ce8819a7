import { Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { ApiPage, PageQuery, type Page } from '../../platform';
import { viewOf } from '../account/account.dto';
import { Accounts } from '../account/accounts';
import { AuthController, Done, Operation } from '../http/routes';
import { From, type Visitor } from '../http/visitor';
import { CurrentLogin, NeedsSession } from './session.guard';
import { Sessions, type Login } from './sessions';
import { Ended, Me, SessionView } from './sessions.dto';

@AuthController()
export class SessionsController {
  constructor(
    private readonly accounts: Accounts,
    private readonly sessions: Sessions,
  ) {}

  @Get('me')
  @NeedsSession('identify')
  @Operation('Tell whose session this is', Me)
  me(@CurrentLogin() { account, credential, appPasswordId }: Login): Me {
    const { recoveryQuestions, helpdeskQuestions } = account;
    return Object.assign(viewOf(account), { credential, appPasswordId, recoveryQuestions, helpdeskQuestions });
  }

  @Post('logout')
  @NeedsSession('leave')
  @Operation('End this session', Done)
  async logOut(@CurrentLogin() login: Login, @From() by: Visitor): Promise<Done> {
    await this.end(login, 'logout', by, { only: login.sessionId });
    return { success: true, message: 'You have been logged out.' };
  }

  @Get('sessions')
  @NeedsSession('manage')
  @ApiOperation({ summary: 'List your sessions, newest first' })
  @ApiPage(SessionView)
  list(@CurrentLogin() { account, sessionId }: Login, @Query() query: PageQuery): Promise<Page<SessionView>> {
    return this.sessions.list(account, query, sessionId);
  }

  @Delete('sessions')
  @NeedsSession('manage')
  @Operation('End all your other sessions', Ended)
  endOthers(@CurrentLogin() login: Login, @From() by: Visitor): Promise<Ended> {
    return this.end(login, 'user', by, { except: login.sessionId });
  }

  @Delete('sessions/:id')
  @NeedsSession('manage')
  @Operation('End one of your sessions', Ended)
  endOne(@Param('id') id: string, @CurrentLogin() login: Login, @From() by: Visitor): Promise<Ended> {
    return this.end(login, 'user', by, { only: id });
  }

  private end(login: Login, reason: string, by: Visitor, which: { only?: string; except?: string }): Promise<Ended> {
    return this.accounts.change(login.account, async (account, transaction) => ({
      deleted: true,
      ended: await this.sessions.end(transaction, account, reason, by, which),
    }));
  }
}
