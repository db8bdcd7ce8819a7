import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Allow, badField } from '../../platform';
import { AuditLog } from '../log/audit-log';
import { periodOf, PeriodQuery, type Period } from '../log/period';
import { Activity, NOTHING } from './activity';
import { Overview, type Counts } from './overview.dto';
import { topLists } from './top-lists';

const BUCKET_SECONDS = [60, 300, 900, 3600, 6 * 3600, 86_400, 7 * 86_400, 30 * 86_400];
const MOST_BUCKETS = 200;
const SAMPLE_ENTRIES = 3000;

@ApiTags('audit')
@Controller('v1/admin/overview')
export class OverviewController {
  constructor(
    private readonly activity: Activity,
    private readonly log: AuditLog,
  ) {}

  @Get()
  @Allow('auditor')
  @ApiOperation({ summary: 'Count attempts and locks over time, by default for the last day' })
  @ApiOkResponse({ type: Overview })
  async overview(@Query() query: PeriodQuery): Promise<Overview> {
    const { bucketSeconds, ...period } = inBuckets(periodOf(query, 1));
    const buckets = await this.activity.buckets(period, bucketSeconds);
    const types = ['attempt.failed', 'attempt.refused'];
    const { entries, truncated, from } = await this.log.latest({ ...period, types }, SAMPLE_ENTRIES);
    const totals = { ...NOTHING };
    for (const bucket of buckets)
      for (const name of Object.keys(totals) as (keyof Counts)[]) totals[name] += bucket[name];
    const sample = { entries: entries.length, truncated, from };
    return { ...period, bucketSeconds, totals, buckets, ...topLists(entries), sample };
  }
}

/** The period, widened to whole buckets of the shortest length that makes few enough. */
function inBuckets({ from, to }: Period): Period & { bucketSeconds: number } {
  for (const bucketSeconds of BUCKET_SECONDS) {
    const length = bucketSeconds * 1000;
    const [first, end] = [Math.floor(from.getTime() / length), Math.ceil(to.getTime() / length)];
    if (end - first <= MOST_BUCKETS)
      return { from: new Date(first * length), to: new Date(end * length), bucketSeconds };
  }
  throw badField('from', 'must be at most 16 years before to');
}
