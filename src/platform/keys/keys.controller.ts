import { Body, Controller, Delete, Get, Param, Post, Query, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { InjectRepository } from '@nestjs/typeorm';
import { isUUID } from 'class-validator';
import { IsNull, Repository } from 'typeorm';
import { DATA_SOURCE } from '../database/names';
import type { Actor } from '../events/domain-event';
import { ApiPage, decodeCursor, type Page, pageOf, PageQuery } from '../http/paging';
import { Problem } from '../http/problem';
import { Allow, Caller, type IdentifiedRequest } from './access';
import { ApiKey } from './api-key.entity';
import { ApiKeys } from './api-keys';
import { IssuedKeyDto, KeyDescription, KeyDto } from './keys.dto';

@ApiTags('Keys')
@Controller('v1/admin')
export class KeysController {
  constructor(
    private readonly keys: ApiKeys,
    @InjectRepository(ApiKey, DATA_SOURCE) private readonly stored: Repository<ApiKey>,
  ) {}

  @Post('keys')
  @Allow('admin')
  @ApiOperation({ summary: 'Create an API key' })
  @ApiCreatedResponse({ type: IssuedKeyDto })
  create(@Body() { name, role }: KeyDescription, @Caller() actor: Actor): Promise<IssuedKeyDto> {
    return this.keys.create(name, role, actor);
  }

  @Get('keys')
  @Allow('auditor')
  @ApiOperation({ summary: 'List the live API keys, oldest first' })
  @ApiPage(KeyDto)
  async list(@Query() { limit, after }: PageQuery): Promise<Page<KeyDto>> {
    const query = this.stored.createQueryBuilder('key').where({ revokedAt: IsNull() });
    if (after !== undefined) {
      const [at, id] = decodeCursor(after, ['time', 'uuid']);
      query.andWhere('(key.created_at, key.id) > (:at, :id)', { at, id });
    }
    const keys = await query
      .orderBy({ 'key.created_at': 'ASC', 'key.id': 'ASC' })
      .limit(limit + 1)
      .getMany();
    return pageOf(keys.map(describe), limit, ({ createdAt, id }) => [createdAt.toISOString(), id]);
  }

  @Get('keys/:id')
  @Allow('auditor')
  @ApiOperation({ summary: 'Describe a live API key' })
  @ApiOkResponse({ type: KeyDto })
  async find(@Param('id') id: string): Promise<KeyDto> {
    const key = isUUID(id) ? await this.stored.findOneBy({ id, revokedAt: IsNull() }) : null;
    if (!key) throw new Problem(404, 'id names no live key');
    return describe(key);
  }

  @Delete('keys/:id')
  @Allow('admin')
  @ApiOperation({ summary: 'Revoke an API key, at once and on every instance' })
  @ApiOkResponse({ schema: { properties: { deleted: { type: 'boolean' } } } })
  async revoke(@Param('id') id: string, @Caller() actor: Actor): Promise<{ deleted: true }> {
    await this.keys.revoke(id, actor);
    return { deleted: true };
  }

  @Get('me')
  @Allow('any')
  @ApiOperation({ summary: 'Tell the name and role of the key that asks' })
  @ApiOkResponse({ type: KeyDescription })
  me(@Req() { identity }: Required<IdentifiedRequest>): KeyDescription {
    return { name: identity.actor.name, role: identity.role };
  }
}

function describe({ id, name, role, createdAt }: ApiKey): KeyDto {
  return { id, name, role, createdAt };
}
