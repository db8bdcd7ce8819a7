import { Controller, HttpCode, Post, Query, Res, UseFilters } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiQuery, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { type Actor, Allow, badField, Caller } from '../platform';
import { answer, patienceOf, RefuseOnFault } from './fail-closed';
import { Logins } from './logins';
import { ALLOW, COMMANDS, PolicyReply, PolicyRequest, readRequest, REFUSE, ROUTE } from './protocol';

@ApiTags('dovecot')
@Controller(ROUTE)
@UseFilters(RefuseOnFault)
export class DovecotController {
  constructor(private readonly logins: Logins) {}

  @Post()
  @HttpCode(200)
  @Allow('client', { checkedInTransaction: true })
  @ApiOperation({ summary: "Answer Dovecot's auth policy protocol" })
  @ApiQuery({ name: 'command', enum: COMMANDS })
  @ApiBody({ type: PolicyRequest })
  @ApiOkResponse({ type: PolicyReply, description: 'Also for a wrong key or any other fault, which refuses' })
  async handle(@Query('command') command: string, @Caller() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    const request = readRequest(reply.request.body);
    if (command === 'allow') {
      answer(reply, (await this.logins.allow(request, actor, patienceOf(reply))) ? ALLOW : REFUSE);
    } else if (command === 'report') {
      await this.logins.report(request, actor);
      answer(reply, ALLOW);
    } else {
      throw badField('command', `must be one of ${COMMANDS.join(', ')}`);
    }
  }
}
