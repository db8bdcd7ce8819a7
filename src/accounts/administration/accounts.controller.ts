import { Body, Delete, Get, Patch, Post, Query } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import {
  Allow,
  ApiPage,
  Caller,
  Expected,
  Problem,
  Tagged,
  type Actor,
  type Page,
  type Precondition,
} from '../../platform';
import { AccountView, viewOf } from '../account/account.dto';
import { Accounts, noSuchAccount } from '../account/accounts';
import { mailAddressOf } from '../account/mail-address';
import { AdminController, Deleted, DELETED, EmailParam, Operation } from '../http/routes';
import {
  AccountChanges,
  AccountImport,
  AccountsImported,
  AccountsQuery,
  DeviceWithPassword,
  NewAccount,
  WithRoles,
} from './administration.dto';
import { Directory } from './directory';

@AdminController('')
export class AccountsController {
  constructor(
    private readonly accounts: Accounts,
    private readonly directory: Directory,
  ) {}

  @Get('accounts')
  @Allow('auditor')
  @ApiOperation({ summary: 'List or search the accounts, by address' })
  @ApiPage(AccountView)
  list(@Query() query: AccountsQuery): Promise<Page<AccountView>> {
    return this.directory.list(query);
  }

  @Post('accounts')
  @Operation('Create an account', AccountView, 201)
  async create(@Body() body: NewAccount, @Caller() actor: Actor): Promise<AccountView> {
    const [account] = await this.directory.add([body], () => '', actor);
    if (!account) throw new Problem(409, 'email already has an account');
    return viewOf(account);
  }

  @Post('imports/accounts')
  @Operation("Create accounts from another system's password hashes", AccountsImported)
  async import(@Body() { accounts }: AccountImport, @Caller() actor: Actor): Promise<AccountsImported> {
    const added = await this.directory.add(accounts, (index) => `accounts[${index}].`, actor);
    const created = new Set(added.map(({ email }) => email));
    const skipped = accounts.map(({ email }) => mailAddressOf(email)).filter((email) => !created.has(email));
    return { imported: created.size, skipped };
  }

  @Post('devices')
  @Operation('Create a device account, with a serial name and a generated password', DeviceWithPassword, 201)
  addDevice(@Body() { roles }: WithRoles, @Caller() actor: Actor): Promise<DeviceWithPassword> {
    return this.directory.addDevice(roles, actor);
  }

  @Post('devices/:email/password')
  @Operation("Replace a device's password, and end its sessions and application passwords", DeviceWithPassword)
  replacePassword(@EmailParam() email: string, @Caller() actor: Actor): Promise<DeviceWithPassword> {
    return this.directory.replaceDevicePassword(email, actor);
  }

  @Get('accounts/:email')
  @Allow('auditor')
  @Tagged()
  @Operation('Read an account', AccountView)
  async get(@EmailParam() email: string): Promise<AccountView> {
    return viewOf((await this.accounts.find(email)) ?? noSuchAccount());
  }

  @Patch('accounts/:email')
  @Tagged()
  @Operation("Change an account's roles or name, or enable or disable it", AccountView)
  change(
    @EmailParam() email: string,
    @Body() body: AccountChanges,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<AccountView> {
    return this.directory.change(email, body, actor, expect);
  }

  @Delete('accounts/:email')
  @Operation('Remove an account for good', Deleted)
  async remove(
    @EmailParam() email: string,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<Deleted> {
    await this.directory.remove(email, actor, expect);
    return DELETED;
  }
}
