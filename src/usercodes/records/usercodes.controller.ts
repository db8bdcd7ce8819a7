import { Body, Controller, Delete, Get, HttpCode, Patch, Post, Put, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { UnlockReason, UnlockReply } from '../../attempts';
import {
  Allow,
  ApiPage,
  Caller,
  canonicalName,
  Database,
  decodeCursor,
  encodeCursor,
  Expected,
  NameParam,
  pageOf,
  Problem,
  Tagged,
  type Actor,
  type Page,
  type Precondition,
} from '../../platform';
import { listRecords } from './usercode-store';
import {
  originOf,
  OriginQuery,
  SavedUsercode,
  UsercodeDto,
  UsercodeItem,
  UsercodesQuery,
  UsercodeView,
} from './usercode.dto';
import { editablePart, Usercodes } from './usercodes';

@ApiTags('usercodes')
@Controller('v1/admin/usercodes')
export class UsercodesController {
  constructor(
    private readonly database: Database,
    private readonly usercodes: Usercodes,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'List or search the usercodes that have a record' })
  @ApiPage(UsercodeItem)
  async list(@Query() query: UsercodesQuery): Promise<Page<UsercodeItem>> {
    const [q, policy, organization, group] = [query.q, query.policy, query.organization, query.group].map(
      (text) => canonicalName(text ?? '') || undefined,
    );
    const [after] = decodeCursor(query.after, ['string']) ?? [''];
    const filter = { q, policy, organization, group };
    const { rows, scannedTo } = await listRecords(this.database, filter, after, query.limit + 1);
    const items = rows.map(({ usercode, record }) => ({ usercode, ...record }));
    if (scannedTo !== undefined) return { items, next: encodeCursor([scannedTo]) };
    return pageOf(items, query.limit, ({ usercode }) => [usercode]);
  }

  @Get(':usercode')
  @Allow('auditor')
  @Tagged(editablePart)
  @ApiOperation({ summary: "Read any name's record, attributes and counters" })
  @ApiOkResponse({ type: UsercodeView })
  get(@NameParam('usercode') name: string, @Query() query: OriginQuery): Promise<UsercodeView> {
    return this.database.transaction((transaction) => this.usercodes.view(transaction, name, originOf(query)));
  }

  @Put(':usercode')
  @Tagged(editablePart)
  @ApiOperation({ summary: "Create or replace a usercode's record" })
  @ApiOkResponse({ type: SavedUsercode })
  put(
    @NameParam('usercode') name: string,
    @Body() body: UsercodeDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SavedUsercode> {
    const options = { replace: true, actor, expect };
    return this.database.transaction((transaction) => this.usercodes.save(transaction, name, body, options));
  }

  @Patch(':usercode')
  @Tagged(editablePart)
  @ApiOperation({ summary: 'Change only the fields, rules and attributes that the body names' })
  @ApiOkResponse({ type: SavedUsercode })
  patch(
    @NameParam('usercode') name: string,
    @Body() body: UsercodeDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SavedUsercode> {
    const options = { replace: false, actor, expect };
    return this.database.transaction((transaction) => this.usercodes.save(transaction, name, body, options));
  }

  @Delete(':usercode')
  @ApiOperation({ summary: "Delete a usercode's record, with its aliases and its suspension" })
  @ApiOkResponse({ schema: { properties: { deleted: { type: 'boolean' } } } })
  remove(@NameParam('usercode') name: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    return this.database.transaction(async (transaction) => {
      if (await this.usercodes.remove(transaction, name, actor)) return { deleted: true };
      throw new Problem(404, `usercode ${name} has no record`);
    });
  }

  @Post(':usercode/unlock')
  @HttpCode(200)
  @Allow('helpdesk')
  @ApiOperation({ summary: "Lift a usercode's locks and clear its counts" })
  @ApiOkResponse({ type: UnlockReply })
  unlock(
    @NameParam('usercode') name: string,
    @Body() { reason }: UnlockReason,
    @Caller() actor: Actor,
  ): Promise<UnlockReply> {
    return this.database.transaction(async (transaction) => ({
      unlocked: await this.usercodes.unlock(transaction, name, { actor, reason }),
    }));
  }
}
