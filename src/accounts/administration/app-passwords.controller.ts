import { Body, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { ApiPage, PageQuery, type Page } from '../../platform';
import { Accounts } from '../account/accounts';
import { LoginRequest } from '../flows/flows.dto';
import { AuthController, Deleted, DELETED, Operation } from '../http/routes';
import { From, type Visitor } from '../http/visitor';
import { CurrentPassword } from '../sessions/current-password';
import { CurrentLogin, NeedsSession } from '../sessions/session.guard';
import type { Login } from '../sessions/sessions';
import { LoginReply } from '../sessions/sessions.dto';
import { AppPasswords } from './app-passwords';
import { AppPasswordView, IssuedAppPassword, OwnAppPasswordRequest } from './app-passwords.dto';

@AuthController()
export class AppPasswordsController {
  constructor(
    private readonly accounts: Accounts,
    private readonly appPasswords: AppPasswords,
    private readonly currentPassword: CurrentPassword,
  ) {}

  @Post('login/app-password')
  @Operation('Log in with an application password', LoginReply)
  logIn(@Body() body: LoginRequest, @From() by: Visitor): Promise<LoginReply> {
    return this.appPasswords.logIn(body, by);
  }

  @Post('app-passwords')
  @NeedsSession('manage')
  @Operation('Create an application password', IssuedAppPassword, 201)
  async create(
    @Body() body: OwnAppPasswordRequest,
    @CurrentLogin() login: Login,
    @From() by: Visitor,
  ): Promise<IssuedAppPassword> {
    await this.currentPassword.require(login, body, by);
    return this.accounts.change(login.account, (account, transaction) =>
      this.appPasswords.create(transaction, account, body, by),
    );
  }

  @Get('app-passwords')
  @NeedsSession('manage')
  @ApiOperation({ summary: 'List your application passwords' })
  @ApiPage(AppPasswordView)
  list(@CurrentLogin() { account }: Login, @Query() query: PageQuery): Promise<Page<AppPasswordView>> {
    return this.appPasswords.list(account, query);
  }

  @Delete('app-passwords/:id')
  @NeedsSession('manage')
  @Operation('Revoke an application password, and end its sessions', Deleted)
  async revoke(@Param('id') id: string, @CurrentLogin() login: Login, @From() by: Visitor): Promise<Deleted> {
    await this.accounts.change(login.account, (account, transaction) =>
      this.appPasswords.revoke(transaction, account, id, by),
    );
    return DELETED;
  }
}
