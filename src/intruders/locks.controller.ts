import { Body, Controller, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { CounterSearch, CounterView, UnlockReply } from '../attempts';
import {
  Allow,
  ApiPage,
  badField,
  Caller,
  canonicalDestination,
  canonicalName,
  countedAddress,
  Database,
  sessionHash,
  storableText,
  type Actor,
  type Page,
} from '../platform';
import { Detectors, PolicyResolver } from '../policies';
import { LocksQuery, UnlockRequest } from './locks.dto';
import { Unlocker } from './unlocker';

@ApiTags('locks')
@Controller('v1/admin')
export class LocksController {
  constructor(
    private readonly database: Database,
    private readonly resolver: PolicyResolver,
    private readonly detectors: Detectors,
    private readonly search: CounterSearch,
    private readonly unlocker: Unlocker,
  ) {}

  @Get('locks')
  @Allow('auditor')
  @ApiOperation({ summary: 'List the locked or the failing counters, latest failure first' })
  @ApiPage(CounterView)
  async list(@Query() query: LocksQuery): Promise<Page<CounterView>> {
    const { state, detector, q } = query;
    this.checkDetector(detector);
    return this.search.list({ state, detector, terms: q?.trim() ? await this.spellings(q.trim()) : undefined }, query);
  }

  @Get('detectors')
  @Allow('auditor')
  @ApiOperation({ summary: 'List the detectors, with those that modules add' })
  @ApiOkResponse({
    schema: { properties: { items: { type: 'array', items: { properties: { name: { type: 'string' } } } } } },
  })
  listDetectors(): Page<{ name: string }> {
    return { items: [...this.detectors.all.keys()].map((name) => ({ name })), next: null };
  }

  @Post('unlocks')
  @HttpCode(200)
  @Allow('helpdesk')
  @ApiOperation({ summary: 'Unlock one subject, or all' })
  @ApiOkResponse({ type: UnlockReply })
  async unlock(@Body() request: UnlockRequest, @Caller() actor: Actor): Promise<UnlockReply> {
    this.checkDetector(request.detector);
    return { unlocked: await (request.all ? this.unlocker.all(request, actor) : this.unlocker.one(request, actor)) };
  }

  private checkDetector(detector: string | undefined): void {
    if (detector != null && !this.detectors.all.has(detector)) {
      throw badField('detector', `must be one of ${[...this.detectors.all.keys()].join(', ')}`);
    }
  }

  /** The text as each kind of subject would be stored. */
  private async spellings(text: string): Promise<string[]> {
    const name = canonicalName(text);
    const { usercode } = await this.database.transaction((transaction) =>
      this.resolver.resolveOne(transaction, { usercode: name }),
    );
    const all = [
      name,
      usercode,
      storableText(text),
      canonicalDestination(text),
      countedAddress(text),
      sessionHash(text),
    ];
    return [...new Set(all)].filter((term): term is string => Boolean(term));
  }
}
