import { Body, Controller, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Allow } from '../../platform';
import { AuditLog } from '../log/audit-log';
import { periodOf, PeriodQuery } from '../log/period';
import { logOnlyReport } from './log-only-report';
import { Replayer } from './replayer';
import { LogOnlyReport, ReplayReport, ReplayRequest } from './trials.dto';

@ApiTags('audit')
@Allow('auditor')
@Controller('v1/admin')
export class TrialsController {
  constructor(
    private readonly log: AuditLog,
    private readonly replayer: Replayer,
  ) {}

  @Get('reports/log-only')
  @ApiOperation({ summary: 'Tell what logOnly rules would have refused, by default in the last 7 days' })
  @ApiOkResponse({ type: LogOnlyReport })
  logOnly(@Query() query: PeriodQuery): Promise<LogOnlyReport> {
    return logOnlyReport(this.log, periodOf(query, 7));
  }

  @Post('replays')
  @HttpCode(200)
  @ApiOperation({ summary: 'Tell who would have been locked under a candidate policy, by default in the last 7 days' })
  @ApiOkResponse({ type: ReplayReport })
  replay(@Body() request: ReplayRequest): Promise<ReplayReport> {
    return this.replayer.run(request);
  }
}
