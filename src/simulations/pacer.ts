import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Problem } from '../platform';

/** Computation that yields wherever it may be paused. */
export type Work<Result> = Generator<undefined, Result, undefined>;

const AT_ONCE = 2;
const MAX_WAITING = 100;
/** A live attempt takes several turns of the event loop, and may wait for a slice in each. */
const SLICE_MILLISECONDS = 1;

/** Runs simulations in short slices and few at a time, since they share a thread with live attempts. */
@Injectable()
export class Pacer {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  async run<Result>(work: Work<Result>): Promise<Result> {
    await this.enter();
    try {
      for (;;) {
        await setImmediate();
        const end = performance.now() + SLICE_MILLISECONDS;
        do {
          const step = work.next();
          if (step.done) return step.value;
        } while (performance.now() < end);
      }
    } finally {
      this.leave();
    }
  }

  private async enter(): Promise<void> {
    if (this.running < AT_ONCE) this.running++;
    else if (this.waiting.length < MAX_WAITING) await new Promise<void>((resolve) => this.waiting.push(resolve));
    else throw new Problem(429, `${MAX_WAITING} simulations are waiting already`, { 'retry-after': 1 });
  }

  private leave(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.running--;
  }
}
