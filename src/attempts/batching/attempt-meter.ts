import { Injectable } from '@nestjs/common';

/** Is told of the hot path's work as it happens. It must be quick, and must not throw. */
export interface AttemptObserver {
  /** `result` is `allow` or the reason of a refusal; an outcome; or `error`. */
  answered(call: 'attempt' | 'outcome', result: string, seconds: number): void;
  committed(calls: number, seconds: number): void;
}

/** Lets a module measure the hot path. What it tells is not stored, so it is no domain event. */
@Injectable()
export class AttemptMeter implements AttemptObserver {
  private readonly observers: AttemptObserver[] = [];

  /** The calls that await a batch, and the attempts that await a reservation. */
  load = (): { queued: number; waiting: number } => ({ queued: 0, waiting: 0 });

  observe(observer: AttemptObserver): void {
    this.observers.push(observer);
  }

  answered(call: 'attempt' | 'outcome', result: string, seconds: number): void {
    for (const observer of this.observers) observer.answered(call, result, seconds);
  }

  committed(calls: number, seconds: number): void {
    for (const observer of this.observers) observer.committed(calls, seconds);
  }
}
