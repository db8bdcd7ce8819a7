import { Module } from '@nestjs/common';
import { AttemptsModule } from '../attempts';
import { PoliciesModule } from '../policies';
import { AttemptMetrics } from './attempt-metrics';
import { LockMetrics } from './lock-metrics';
import { MetricsController } from './metrics.controller';
import { ProcessMetrics } from './process-metrics';

@Module({
  imports: [AttemptsModule, PoliciesModule],
  controllers: [MetricsController],
  providers: [AttemptMetrics, LockMetrics, ProcessMetrics],
})
export class MetricsModule {}
