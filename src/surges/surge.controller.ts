import { Body, Controller, Delete, Get, Put } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Allow, Caller, Database, Expected, Revision, Tagged, type Actor, type Precondition } from '../platform';
import { SurgeState } from './surge-state';
import { SurgeWatch } from './surge-watch';
import { storedSettings, SurgeSettingsDto, SurgeView, type SurgeSettings } from './surge.dto';

@ApiTags('surge')
@Controller('v1/admin/surge')
export class SurgeController {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly state: SurgeState,
    private readonly watch: SurgeWatch,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'Tell whether failures of unfamiliar clients are surging' })
  @ApiOkResponse({ type: SurgeView })
  view(): Promise<SurgeView> {
    return this.watch.view(this.database);
  }

  @Get('settings')
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: 'Read the surge settings' })
  @ApiOkResponse({ type: SurgeSettingsDto })
  async settings(): Promise<SurgeSettings> {
    return (await this.state.read(this.database)).settings;
  }

  @Put('settings')
  @Tagged()
  @ApiOperation({ summary: 'Replace the surge settings' })
  @ApiOkResponse({ type: SurgeSettingsDto })
  async put(
    @Body() body: SurgeSettingsDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SurgeSettings> {
    const settings = storedSettings(body);
    await this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      expect((await this.state.read(transaction)).settings);
      await this.state.configure(transaction, settings, actor);
    });
    return settings;
  }

  @Delete('settings')
  @ApiOperation({ summary: 'Put the surge settings back to the defaults' })
  @ApiOkResponse({ schema: { properties: { deleted: { type: 'boolean' } } } })
  async reset(@Caller() actor: Actor, @Expected() expect: Precondition): Promise<{ deleted: true }> {
    await this.put({}, actor, expect);
    return { deleted: true };
  }
}
