import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { ApiBody, ApiExtraModels, ApiOkResponse, ApiOperation, ApiResponse, ApiTags } from '@nestjs/swagger';
import { Allow } from '../platform';
import {
  AttemptResult,
  AttemptStepDto,
  SimulationReply,
  SimulationRequest,
  UnlockResult,
  UnlockStepDto,
} from './simulation.dto';
import { Simulator } from './simulator';

@ApiTags('policy')
@ApiExtraModels(AttemptStepDto, UnlockStepDto, AttemptResult, UnlockResult)
@Controller('v1/admin/simulations')
export class SimulationsController {
  constructor(private readonly simulator: Simulator) {}

  @Post()
  @HttpCode(200)
  @Allow('auditor')
  @ApiOperation({ summary: 'Run a made-up timeline under a policy, and store nothing' })
  @ApiBody({ type: SimulationRequest })
  @ApiOkResponse({ type: SimulationReply })
  @ApiResponse({ status: 429, description: 'Too many simulations are waiting on this instance.' })
  simulate(@Body() request: SimulationRequest, @Body() body: unknown): Promise<SimulationReply> {
    return this.simulator.run(request, (body as SimulationRequest).steps);
  }
}
