import { Problem } from '../../platform';

/** Well inside the default time-out of an attempt, which would count as a failure. */
const LONGEST_WAIT_MS = 10_000;

/** Runs a few costly jobs at a time, lets some more wait in order, and refuses the rest with a 503. */
export class Gate {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly concurrency: number,
    private readonly queue: number,
  ) {}

  async run<Result>(job: () => Promise<Result>): Promise<Result> {
    if (this.running < this.concurrency) this.running++;
    else await this.turn();
    try {
      return await job();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.running--;
    }
  }

  private turn(): Promise<void> {
    if (this.waiting.size >= this.queue) return Promise.reject(tooBusy());
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        clearTimeout(timer);
        this.waiting.delete(enter);
        resolve();
      };
      const timer = setTimeout(() => {
        this.waiting.delete(enter);
        reject(tooBusy());
      }, LONGEST_WAIT_MS);
      this.waiting.add(enter);
    });
  }
}

export function tooBusy(): Problem {
  return new Problem(503, 'The service is busy. Please try again', { 'retry-after': 1 });
}
