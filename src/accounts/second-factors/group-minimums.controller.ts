import { Body, Delete, Get, Put, Query } from '@nestjs/common';
import { ApiOperation, ApiProperty } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { MoreThan } from 'typeorm';
import {
  Allow,
  ApiPage,
  badField,
  Caller,
  Database,
  decodeCursor,
  EventBus,
  Expected,
  NameParam,
  pageOf,
  PageQuery,
  Revision,
  Tagged,
  type Actor,
  type Page,
  type Precondition,
  type Session,
} from '../../platform';
import { AccountEvent } from '../account/account-event';
import { AdminController, Deleted, DELETED, Operation } from '../http/routes';
import { GroupMinimum } from './group-minimum.entity';
import { LADDER, needsPasskey, type Credential } from './ladder';

const POSSIBLE = LADDER.filter((credential) => !needsPasskey(credential));
const PATH = 'groups/:name/minimum-credential';

class MinimumCredential {
  @ApiProperty({ enum: POSSIBLE })
  @IsIn(LADDER, { message: `$property must be one of ${POSSIBLE.join(', ')}` })
  minimumCredential!: Credential;
}

class GroupMinimumItem extends MinimumCredential {
  @ApiProperty() group!: string;
}

@AdminController('')
export class GroupMinimumsController {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly events: EventBus,
  ) {}

  @Get('minimum-credentials')
  @Allow('auditor')
  @ApiOperation({ summary: 'List the groups that ask for more than a password' })
  @ApiPage(GroupMinimumItem)
  async list(@Query() { limit, after }: PageQuery): Promise<Page<GroupMinimumItem>> {
    const [last = ''] = decodeCursor(after, ['string']) ?? [];
    const options = { where: { group: MoreThan(last) }, order: { group: 'ASC' }, take: limit + 1 } as const;
    return pageOf(await this.database.manager.find(GroupMinimum, options), limit, ({ group }) => [group]);
  }

  @Get(PATH)
  @Allow('auditor')
  @Tagged()
  @Operation("Read the weakest credential that a group's accounts may log in with", MinimumCredential)
  get(@NameParam('name') group: string): Promise<MinimumCredential> {
    return this.read(this.database, group);
  }

  @Put(PATH)
  @Tagged()
  @Operation("Set the weakest credential that a group's accounts may log in with", MinimumCredential)
  async put(
    @NameParam('name') group: string,
    @Body() { minimumCredential }: MinimumCredential,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<MinimumCredential> {
    if (needsPasskey(minimumCredential)) {
      throw badField('minimumCredential', `${minimumCredential} needs a passkey, which these accounts cannot enrol`);
    }
    await this.write(group, minimumCredential, actor, expect);
    return { minimumCredential };
  }

  @Delete(PATH)
  @Operation('Let a password do again', Deleted)
  async remove(
    @NameParam('name') group: string,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<Deleted> {
    await this.write(group, 'password', actor, expect);
    return DELETED;
  }

  private async read({ manager }: Session, group: string): Promise<MinimumCredential> {
    return { minimumCredential: (await manager.findOneBy(GroupMinimum, { group }))?.minimumCredential ?? 'password' };
  }

  private write(group: string, after: Credential, actor: Actor, expect: Precondition): Promise<void> {
    return this.database.transaction(async (transaction) => {
      // There may be no row to lock, and this lets one change through at a time.
      await this.revision.bump(transaction);
      const current = await this.read(transaction, group);
      expect(current);
      if (current.minimumCredential === after) return;
      if (after === 'password') await transaction.manager.delete(GroupMinimum, { group });
      else await transaction.manager.upsert(GroupMinimum, { group, minimumCredential: after }, ['group']);
      const details = { group, before: current.minimumCredential, after };
      await this.events.publish(transaction, [new AccountEvent('minimum-credential-changed', { actor, details })]);
    });
  }
}
