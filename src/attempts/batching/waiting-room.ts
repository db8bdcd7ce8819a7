import type { Reservation } from '../../engine';
import type { AskJob, Waiter } from './jobs';

const MAX_WAITERS = 10_000;
/** Less than the whole, so that a flood at one name leaves room for the others. */
const MAX_IN_LINE = 2000;
const POLL_MS = 20;
/** Attempts that are called go first, so polling must leave half of a batch to those that have just arrived. */
const MAX_POLLED = 64;

interface Exits {
  retry(job: AskJob): void;
  giveUp(waiter: Waiter): void;
}

/**
 * Holds the attempts that found no free reservation, in one line for each counter. An outcome on this instance calls
 * the head of its line at once. Outcomes on other instances are found by polling with the head, which unlike LISTEN
 * works through a pooler. Each attempt that then leaves calls two more, so a line of any length drains in a few batches.
 */
export class WaitingRoom {
  private readonly lines = new Map<string, Waiter[]>();
  /** Those that are on their way through a batch, with the line that each came from. */
  private readonly called = new Map<AskJob, string>();
  private timer: NodeJS.Timeout | undefined;
  private waiting = 0;

  constructor(private readonly exits: Exits) {}

  get size(): number {
    return this.waiting;
  }

  enter(waiter: Waiter): void {
    const key = lineOf(waiter.counter);
    const from = this.called.get(waiter.job);
    if (from === key) this.called.delete(waiter.job);
    else this.leave(waiter.job);
    const line = this.lines.get(key) ?? [];
    if (from === undefined && (this.waiting >= MAX_WAITERS || line.length >= MAX_IN_LINE)) {
      this.exits.giveUp(waiter);
      return;
    }
    line.splice(line.findLastIndex(({ job }) => job.startedAt <= waiter.job.startedAt) + 1, 0, waiter);
    this.lines.set(key, line);
    this.waiting++;
    this.timer ??= setInterval(() => {
      this.poll();
    }, POLL_MS);
  }

  /** Tell it of every attempt that has got its answer. */
  leave(job: AskJob): void {
    const key = this.called.size > 0 ? this.called.get(job) : undefined;
    if (key === undefined) return;
    this.called.delete(job);
    this.call(key, 2);
  }

  released(counter: Reservation): void {
    if (this.waiting > 0) this.call(lineOf(counter), 1);
  }

  private call(key: string, count: number): void {
    const line = this.lines.get(key) ?? [];
    const heads = line.splice(0, count);
    // A line that has been called goes to the back, so that polling comes round to every line.
    this.lines.delete(key);
    if (line.length > 0) this.lines.set(key, line);
    this.waiting -= heads.length;
    for (const { job } of heads) {
      this.called.set(job, key);
      this.exits.retry(job);
    }
  }

  private poll(): void {
    const now = performance.now();
    for (const [key, line] of this.lines) {
      const staying = line.filter((waiter) => {
        const stays = waiter.job.waitUntil > now && !waiter.job.isGone?.();
        if (!stays) this.exits.giveUp(waiter);
        return stays;
      });
      this.waiting -= line.length - staying.length;
      if (staying.length > 0) this.lines.set(key, staying);
      else this.lines.delete(key);
    }
    const out = new Set(this.called.values());
    const due = [...this.lines.keys()].filter((key) => !out.has(key));
    for (const key of due.slice(0, Math.max(0, MAX_POLLED - out.size))) this.call(key, 1);
    if (this.waiting > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}

function lineOf({ subject, key }: Reservation): string {
  return [subject, key.rule, key.server, key.authenticator, key.client].join('\0');
}
