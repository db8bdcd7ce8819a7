import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { OnEvent } from '@nestjs/event-emitter';
import type { Counter } from 'prom-client';
import { CounterSearch, type LockDetails } from '../attempts';
import { type DomainEvent, Metrics } from '../platform';
import { Detectors } from '../policies';

const TYPES = ['lock.started', 'lock.ended', 'lock.lifted'];

/** The rule is no label: each usercode may have rules of its own, under any name. */
@Injectable()
export class LockMetrics implements OnApplicationBootstrap {
  private readonly changes: Counter;

  constructor(
    metrics: Metrics,
    search: CounterSearch,
    private readonly detectors: Detectors,
  ) {
    this.changes = metrics.counter({
      name: 'lockward_lock_events_total',
      help: 'Locks that have started, ended or been lifted',
      labelNames: ['type', 'detector'],
    });
    metrics.gauge(
      { name: 'lockward_locked_subjects', help: 'Subjects with a lock', labelNames: ['detector'] },
      async () => {
        const counts = await search.countLocked();
        return [...detectors.all.keys()].map((detector) => ({
          labels: { detector },
          value: counts.get(detector) ?? 0,
        }));
      },
    );
  }

  onApplicationBootstrap(): void {
    for (const type of TYPES) for (const detector of this.detectors.all.keys()) this.changes.inc({ type, detector }, 0);
  }

  @OnEvent('lock.*')
  count({ type, details }: DomainEvent<LockDetails>): void {
    if (TYPES.includes(type)) this.changes.inc({ type, detector: details.detector });
  }
}
