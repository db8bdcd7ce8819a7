import { Store, useStore } from './store';

const ticks = new Store(0);
let skew = 0;

setInterval(() => ticks.set(ticks.value + 1), 1000);

/** The service's time, so that "time left" is right on a computer whose clock is not. */
export function now(): number {
  return Date.now() + skew;
}

export function useNow(): number {
  useStore(ticks);
  return now();
}

/** A Date header has only whole seconds, so a small difference is none. */
export function setClockBy({ headers }: Response): void {
  const difference = Date.parse(headers.get('date') ?? '') + 500 - Date.now();
  skew = Math.abs(difference) > 5000 ? difference : 0;
}
