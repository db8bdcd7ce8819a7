import { Injectable } from '@nestjs/common';
import { Metrics } from '../platform';

@Injectable()
export class ProcessMetrics {
  constructor(metrics: Metrics) {
    metrics.gauge({ name: 'lockward_resident_memory_bytes', help: 'Memory of the process' }, () =>
      process.memoryUsage.rss(),
    );
    metrics.gauge(
      { name: 'lockward_start_time_seconds', help: 'When the process started, since 1970' },
      () => performance.timeOrigin / 1000,
    );
  }
}
