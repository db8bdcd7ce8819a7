import { Controller, HttpCode, Post, Req } from '@nestjs/common';
import {
  ApiBody,
  ApiExtraModels,
  ApiOkResponse,
  ApiOperation,
  ApiParam,
  ApiResponse,
  ApiTags,
  refs,
} from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Allow, callerOf } from '../../platform';
import { Allowed, AttemptRequest, Denied, OutcomeReply, OutcomeRequest, type Decision } from './attempt.dto';
import { Attempts } from './attempts';
import { readOutcome } from './read-attempt';

/** Both routes take only the request: any other parameter would go through Nest's pipes, at several promises each. */
@ApiTags('attempts')
@ApiExtraModels(Allowed, Denied)
@Controller('v1/attempts')
export class AttemptsController {
  constructor(private readonly attempts: Attempts) {}

  @Post()
  @HttpCode(200)
  @Allow('client', { checkedInTransaction: true })
  @ApiOperation({ summary: 'Ask whether a secret may be checked' })
  @ApiBody({ type: AttemptRequest })
  @ApiOkResponse({ schema: { oneOf: refs(Allowed, Denied) } })
  ask(@Req() request: FastifyRequest<{ Body: AttemptRequest }>): Promise<Decision> {
    const { socket } = request.raw;
    return this.attempts.ask(request.body, callerOf(request), { isGone: () => socket.destroyed });
  }

  @Post(':attemptId/outcome')
  @HttpCode(200)
  @Allow('client', { checkedInTransaction: true })
  @ApiOperation({ summary: 'Report how an allowed attempt ended' })
  @ApiParam({ name: 'attemptId', format: 'uuid', type: String })
  @ApiBody({ type: OutcomeRequest })
  @ApiOkResponse({ type: OutcomeReply })
  @ApiResponse({ status: 404, description: 'There is no such attempt.' })
  @ApiResponse({ status: 409, description: 'The attempt has another outcome.' })
  @ApiResponse({ status: 410, description: 'The attempt timed out, and counted as a failure.' })
  report(@Req() request: FastifyRequest<{ Params: { attemptId: string } }>): Promise<OutcomeReply> {
    return this.attempts.report(request.params.attemptId, readOutcome(request.body), callerOf(request));
  }
}
