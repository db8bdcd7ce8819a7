import { Injectable } from '@nestjs/common';
import type { Counter, Histogram } from 'prom-client';
import { AttemptMeter, type AttemptObserver } from '../attempts';
import { OUTCOMES } from '../engine';
import { Metrics } from '../platform';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
const CALLS = [1, 2, 4, 8, 16, 32, 64, 128];
const DECISIONS = ['allow', 'locked', 'delayed', 'rate-limited', 'busy', 'blocked', 'suspended', 'inactive'];

interface CallMetrics {
  /** Plain numbers between scrapes: prom-client would check and hash the labels at every call. */
  readonly unscraped: Map<string, number>;
  readonly seconds: Histogram;
}

@Injectable()
export class AttemptMetrics implements AttemptObserver {
  private readonly calls: Readonly<Record<'attempt' | 'outcome', CallMetrics>>;
  private readonly batchSize: Histogram;
  private readonly batchSeconds: Histogram;

  constructor(
    private readonly metrics: Metrics,
    meter: AttemptMeter,
  ) {
    this.calls = { attempt: this.measure('decision', DECISIONS), outcome: this.measure('outcome', OUTCOMES) };
    this.batchSize = metrics.histogram({ name: 'lockward_batch_size', help: 'Calls in one transaction' }, CALLS);
    this.batchSeconds = metrics.histogram(
      { name: 'lockward_batch_duration_seconds', help: 'Time that one transaction of calls takes' },
      SECONDS,
    );
    metrics.gauge({ name: 'lockward_queued_calls', help: 'Calls that await a transaction' }, () => meter.load().queued);
    metrics.gauge({ name: 'lockward_waiters', help: 'Attempts that await a reservation' }, () => meter.load().waiting);
    meter.observe(this);
  }

  answered(call: 'attempt' | 'outcome', result: string, duration: number): void {
    const { unscraped, seconds } = this.calls[call];
    unscraped.set(result, (unscraped.get(result) ?? 0) + 1);
    seconds.observe(duration);
  }

  committed(calls: number, seconds: number): void {
    this.batchSize.observe(calls);
    this.batchSeconds.observe(seconds);
  }

  private measure(noun: string, results: readonly string[]): CallMetrics {
    // A series that is there from the start, at 0, lets `rate` see its first rise.
    const unscraped = new Map([...results, 'error'].map((result) => [result, 0]));
    this.metrics.counter(
      { name: `lockward_${noun}s_total`, help: `Calls answered, by ${noun}`, labelNames: ['result'] },
      (counter: Counter) => {
        for (const [result, count] of unscraped) counter.inc({ result }, count);
        unscraped.clear();
      },
    );
    const help = `Time from a call to its stored ${noun}, waiting included`;
    return { unscraped, seconds: this.metrics.histogram({ name: `lockward_${noun}_duration_seconds`, help }, SECONDS) };
  }
}
