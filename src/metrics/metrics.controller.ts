import { setTimeout as sleep } from 'node:timers/promises';
import { Controller, Get, Header } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProduces, ApiTags } from '@nestjs/swagger';
import { Registry } from 'prom-client';
import { type Actor, Allow, ApiKeys, Caller, Metrics, Problem, Revision } from '../platform';

const KEY_CHECK_MS = 2000;

@ApiTags('metrics')
@Controller('metrics')
export class MetricsController {
  private databaseIsUp = true;

  constructor(
    private readonly metrics: Metrics,
    private readonly revision: Revision,
    private readonly apiKeys: ApiKeys,
  ) {
    metrics.gauge({ name: 'lockward_database_up', help: '1 if the database answered during this scrape' }, () =>
      Number(this.databaseIsUp),
    );
  }

  /** Metrics matter most while the database is away, so the keys that this instance last knew then hold. */
  @Get()
  @Allow('auditor', { checkedInTransaction: true })
  @Header('cache-control', 'no-store')
  @Header('content-type', Registry.PROMETHEUS_CONTENT_TYPE)
  @ApiOperation({ summary: "Read this instance's metrics, for Prometheus" })
  @ApiProduces('text/plain')
  @ApiOkResponse({ type: String })
  async scrape(@Caller() { keyId }: Actor): Promise<string> {
    const caughtUp = this.revision.catchUp().then(
      () => true,
      () => false,
    );
    this.databaseIsUp = await Promise.race([caughtUp, sleep(KEY_CHECK_MS, false, { ref: false })]);
    if (keyId === null || !this.apiKeys.isLive(keyId)) {
      throw new Problem(401, 'Authorization holds a key that has been revoked', { 'www-authenticate': 'Bearer' });
    }
    return this.metrics.render();
  }
}
