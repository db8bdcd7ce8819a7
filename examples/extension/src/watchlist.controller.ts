import { Body, Controller, Delete, Get, Put } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiTags } from '@nestjs/swagger';
import { InjectRepository } from '@nestjs/typeorm';
import {
  type Actor,
  Allow,
  Caller,
  DATA_SOURCE,
  Database,
  DomainEvent,
  EventBus,
  IsText,
  NameParam,
  Problem,
  Revision,
} from 'lockward';
import { Repository } from 'typeorm';
import { Watch } from './watch.entity';

/** It reaches the audit log and webhooks like any built-in event. */
class WatchlistChanged extends DomainEvent<{ reason: string | null }> {
  readonly type = 'watchlist.changed';
}

class WatchRequest {
  @ApiProperty()
  @IsText(200)
  reason!: string;
}

@ApiTags('campus')
@Controller('v1/admin/campus/watchlist')
export class WatchlistController {
  constructor(
    @InjectRepository(Watch, DATA_SOURCE) private readonly watches: Repository<Watch>,
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly events: EventBus,
  ) {}

  @Get(':usercode')
  @Allow('auditor')
  @ApiOperation({ summary: 'Tell why a usercode is watched' })
  @ApiOkResponse({ type: Watch })
  async get(@NameParam('usercode') usercode: string): Promise<Watch> {
    const watch = await this.watches.findOneBy({ usercode });
    if (!watch) throw new Problem(404, 'usercode is not watched');
    return watch;
  }

  @Put(':usercode')
  @Allow('helpdesk')
  @ApiOperation({ summary: 'Watch a usercode' })
  @ApiOkResponse({ type: Watch })
  async put(
    @NameParam('usercode') usercode: string,
    @Body() { reason }: WatchRequest,
    @Caller() actor: Actor,
  ): Promise<Watch> {
    await this.change(usercode, reason, actor);
    return this.get(usercode);
  }

  /** Without `@Allow`, only an admin may. */
  @Delete(':usercode')
  @ApiOperation({ summary: 'Stop watching a usercode' })
  async remove(@NameParam('usercode') usercode: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    await this.get(usercode);
    await this.change(usercode, null, actor);
    return { deleted: true };
  }

  private change(usercode: string, reason: string | null, actor: Actor): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      if (reason === null) await transaction.manager.delete(Watch, { usercode });
      else await transaction.manager.save(Watch, { usercode, reason });
      await this.events.publish(transaction, [new WatchlistChanged({ actor, usercode, details: { reason } })]);
    });
  }
}
