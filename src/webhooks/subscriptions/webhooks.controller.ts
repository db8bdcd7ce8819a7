import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import {
  type Actor,
  Allow,
  ApiPage,
  Caller,
  decodeCursor,
  Expected,
  type Page,
  pageOf,
  PageQuery,
  type Precondition,
  type Role,
  Tagged,
} from '../../platform';
import { Queued } from '../deliveries/deliveries.dto';
import { Webhooks } from './webhooks';
import { NewWebhook, WebhookChange, WebhookDeletion, WebhookDto, WebhookWithSecret } from './webhooks.dto';

interface Reader {
  readonly identity: { readonly role: Role };
}

@ApiTags('webhooks')
@Controller('v1/admin/webhooks')
export class WebhooksController {
  constructor(private readonly webhooks: Webhooks) {}

  @Post()
  @ApiOperation({ summary: 'Have events sent to a URL' })
  @ApiCreatedResponse({ type: WebhookWithSecret })
  create(@Body() body: NewWebhook, @Caller() actor: Actor): Promise<WebhookWithSecret> {
    return this.webhooks.create(body, actor);
  }

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'List the webhooks, oldest first' })
  @ApiPage(WebhookDto)
  list(@Query() { limit, after }: PageQuery, @Req() { identity }: Reader): Page<WebhookDto> {
    const [lastAt, lastId] = decodeCursor(after, ['number', 'uuid']) ?? [-1, ''];
    const items = this.webhooks.all
      .filter(({ createdAt, id }) => +createdAt > lastAt || (+createdAt === lastAt && id > lastId))
      .map((webhook) => this.webhooks.describe(webhook, identity.role === 'admin'));
    return pageOf(items, limit, ({ createdAt, id }) => [+createdAt, id]);
  }

  @Get(':id')
  @Allow('auditor')
  @Tagged()
  @ApiOperation({ summary: 'Describe a webhook' })
  @ApiOkResponse({ type: WebhookDto })
  get(@Param('id') id: string, @Req() { identity }: Reader): WebhookDto {
    return this.webhooks.describe(this.webhooks.get(id), identity.role === 'admin');
  }

  @Patch(':id')
  @Tagged()
  @ApiOperation({ summary: 'Change the URL or types of a webhook, or switch it on or off' })
  @ApiOkResponse({ type: WebhookDto })
  update(
    @Param('id') id: string,
    @Body() change: WebhookChange,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<WebhookDto> {
    return this.webhooks.update(id, change, actor, expect);
  }

  @Delete(':id')
  @ApiOperation({ summary: 'Delete a webhook and its deliveries' })
  @ApiOkResponse({ type: WebhookDeletion })
  async remove(
    @Param('id') id: string,
    @Caller() actor: Actor,
    @Expected() expect: Precondition,
  ): Promise<WebhookDeletion> {
    await this.webhooks.remove(id, actor, expect);
    return { deleted: true };
  }

  @Post(':id/secret')
  @HttpCode(200)
  @ApiOperation({ summary: 'Give a webhook a new secret. The old one signs as well for 24 hours' })
  @ApiOkResponse({ type: WebhookWithSecret })
  rekey(@Param('id') id: string, @Caller() actor: Actor): Promise<WebhookWithSecret> {
    return this.webhooks.rekey(id, actor);
  }

  @Post(':id/test')
  @HttpCode(200)
  @ApiOperation({ summary: 'Send a webhook the event webhook.tested' })
  @ApiOkResponse({ type: Queued })
  async test(@Param('id') id: string, @Caller() actor: Actor): Promise<Queued> {
    await this.webhooks.test(id, actor);
    return { queued: 1 };
  }
}
