import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Allow, NameParam } from '../../platform';
import { AuditLog } from '../log/audit-log';
import { DAY, periodOf, PeriodQuery } from '../log/period';
import { diagnose } from './diagnose';
import { Diagnosis } from './diagnosis.dto';

const MOST_ENTRIES = 1000;
const MOST_SUCCESSES = 300;
/** Logins before the period tell which addresses are the owner's, and whether the password was changed. */
const SUCCESSES_BEFORE = 30 * DAY;

@ApiTags('audit')
@Controller('v1/admin/usercodes/:usercode/diagnosis')
export class DiagnosisController {
  constructor(private readonly log: AuditLog) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'Tell why a usercode keeps getting locked, by default from the last 7 days' })
  @ApiOkResponse({ type: Diagnosis })
  async diagnosis(@NameParam('usercode') name: string, @Query() query: PeriodQuery): Promise<Diagnosis> {
    const { from, to } = periodOf(query, 7);
    const usercode = await this.log.usercodeOf(name);
    // Each kind has a bound of its own, so that a flood of refusals does not crowd out the failures.
    const latest = (types: string[], most: number, since = from): ReturnType<AuditLog['latest']> =>
      this.log.latest({ usercode, types, from: since, to }, most);
    const { entries, ...coverage } = await latest(['attempt.failed', 'lock.started'], MOST_ENTRIES);
    const refusals = await latest(['attempt.refused'], MOST_ENTRIES, coverage.from);
    const successes = await latest(['attempt.succeeded'], MOST_SUCCESSES, new Date(+from - SUCCESSES_BEFORE));
    return { usercode, ...coverage, ...diagnose([...entries, ...refusals.entries, ...successes.entries]) };
  }
}
