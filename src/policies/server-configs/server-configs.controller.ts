import { Body, Controller, Delete, Get, Put, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiTags, IntersectionType } from '@nestjs/swagger';
import {
  Allow,
  ApiPage,
  Caller,
  Database,
  decodeCursor,
  Expected,
  NameParam,
  pageOf,
  PageQuery,
  Problem,
  Revision,
  Tagged,
  type Actor,
  type Page,
  type Precondition,
} from '../../platform';
import { Warnings } from '../documents/policy';
import { ServerConfigDto, type ServerConfig } from '../documents/server-config';
import { ALL_SERVERS, ServerConfigs } from './server-configs';

class SavedServerConfig extends IntersectionType(ServerConfigDto, Warnings) {}

class ServerItem {
  @ApiProperty() server!: string;
  @ApiProperty() config!: ServerConfigDto;
}

@ApiTags('policy')
@Controller('v1/admin')
export class ServerConfigsController {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly configs: ServerConfigs,
  ) {}

  @Get('server-config')
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: 'Read the config of all servers' })
  @ApiOkResponse({ type: ServerConfigDto })
  getCommon(): Promise<ServerConfig> {
    return this.get(ALL_SERVERS);
  }

  @Put('server-config')
  @Tagged()
  @ApiOperation({ summary: 'Replace the config of all servers' })
  @ApiOkResponse({ type: SavedServerConfig })
  putCommon(
    @Body() body: ServerConfigDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SavedServerConfig> {
    return this.put(ALL_SERVERS, body, actor, expect);
  }

  @Delete('server-config')
  @ApiOperation({ summary: 'Put the config of all servers back to the defaults' })
  removeCommon(@Caller() actor: Actor): Promise<{ deleted: true }> {
    return this.remove(ALL_SERVERS, actor);
  }

  @Get('servers')
  @Allow('auditor')
  @ApiOperation({ summary: 'List the servers that have a config of their own' })
  @ApiPage(ServerItem)
  async list(@Query() { limit, after }: PageQuery): Promise<Page<ServerItem>> {
    const [last] = after === undefined ? [] : decodeCursor(after, ['string']);
    return pageOf(await this.configs.list(this.database, last, limit + 1), limit, ({ server }) => [server]);
  }

  @Get('servers/:server/config')
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: "Read one server's config" })
  @ApiOkResponse({ type: ServerConfigDto })
  async get(@NameParam('server') server: string): Promise<ServerConfig> {
    return (await this.configs.find(this.database, server)) ?? missing(server);
  }

  @Put('servers/:server/config')
  @Tagged()
  @ApiOperation({ summary: "Replace one server's config" })
  @ApiOkResponse({ type: SavedServerConfig })
  put(
    @NameParam('server') server: string,
    @Body() body: ServerConfigDto,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<SavedServerConfig> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      expect(await this.configs.find(transaction, server));
      return this.configs.put(transaction, server, body, actor);
    });
  }

  @Delete('servers/:server/config')
  @ApiOperation({ summary: "Delete one server's config" })
  remove(@NameParam('server') server: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    return this.database.transaction(async (transaction) =>
      (await this.configs.remove(transaction, server, actor)) ? { deleted: true } : missing(server),
    );
  }
}

function missing(server: string): never {
  throw new Problem(404, `server ${server} has no config of its own`);
}
