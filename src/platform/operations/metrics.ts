import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** Well inside the ten seconds that Prometheus gives a scrape. */
const COLLECT_MS = 2000;

export interface MetricSpec {
  readonly name: `lockward_${string}`;
  readonly help: string;
  /** Their values must come from a small set: never a usercode or an address. */
  readonly labelNames?: readonly string[];
}

/** One number, or one for each combination of labels. */
export type Reading = number | readonly { readonly labels: Readonly<Record<string, string>>; readonly value: number }[];

interface Collector {
  readonly name: string;
  readonly gauge: Gauge;
  readonly read: () => Reading | Promise<Reading>;
  running?: Promise<Reading | undefined>;
}

/** What /metrics shows. Any module may add to it from a provider's constructor. Each service has its own registry. */
@Injectable()
export class Metrics {
  private readonly registry = new Registry();
  private readonly collectors: Collector[] = [];
  private readonly failed = new Gauge({
    name: 'lockward_metric_unavailable',
    help: '1 for each gauge that could not be read for this scrape, and is left out',
    labelNames: ['metric'],
    registers: [this.registry],
  });

  /** `beforeScrape` lets a hot path keep plain numbers, and add them only when they are read. */
  counter(spec: MetricSpec, beforeScrape?: (counter: Counter) => void): Counter {
    const counter: Counter = new Counter({
      ...spec,
      registers: [this.registry],
      collect: (): void => beforeScrape?.(counter),
    });
    return counter;
  }

  histogram(spec: MetricSpec, buckets: readonly number[]): Histogram {
    return new Histogram({ ...spec, buckets: [...buckets], registers: [this.registry] });
  }

  /** `read` runs at each scrape and may ask the database. If it fails or hangs, only this gauge is left out. */
  gauge(spec: MetricSpec, read: () => Reading | Promise<Reading>): void {
    this.collectors.push({ name: spec.name, gauge: new Gauge({ ...spec, registers: [this.registry] }), read });
  }

  /** In Prometheus's text format. */
  async render(): Promise<string> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, COLLECT_MS, undefined)));
    const readings = await Promise.all(this.collectors.map((collector) => Promise.race([collect(collector), late])));
    clearTimeout(timer);
    this.failed.reset();
    for (const [index, { name, gauge }] of this.collectors.entries()) {
      const reading = readings[index];
      // A gauge without labels resets to 0, which would pass for a reading.
      gauge.reset();
      gauge.remove({});
      if (reading === undefined) this.failed.set({ metric: name }, 1);
      else if (typeof reading === 'number') gauge.set(reading);
      else for (const { labels, value } of reading) gauge.set(labels, value);
    }
    return this.registry.metrics();
  }
}

/** Scrapes share a read that is under way, so a database that hangs does not collect one from each. */
function collect(collector: Collector): Promise<Reading | undefined> {
  collector.running ??= Promise.resolve()
    .then(collector.read)
    .catch(() => undefined)
    .finally(() => (collector.running = undefined));
  return collector.running;
}
