import { now } from '../state/clock';

// Without a locale or a zone, each format takes the viewer's.
const TIME = { hour: 'numeric', minute: '2-digit' } as const;
const DAY = { month: 'short', day: 'numeric' } as const;

export const ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;

export function clockTime(time: string | number, seconds = false): string {
  return new Date(time).toLocaleTimeString(undefined, { ...TIME, second: seconds ? '2-digit' : undefined });
}

export function dayOf(time: string | number): string {
  const date = new Date(time);
  const thisYear = date.getFullYear() === new Date(now()).getFullYear();
  return date.toLocaleDateString(undefined, { ...DAY, year: thisYear ? undefined : 'numeric' });
}

/** The date is left out where it is today's. */
export function moment(time: string | number, seconds = false): string {
  return dayOf(time) === dayOf(now()) ? clockTime(time, seconds) : `${dayOf(time)}, ${clockTime(time, seconds)}`;
}

export function fullTime(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'full', timeStyle: 'long' });
}

/** The service's sentences give their times in UTC. */
export function withLocalTimes(sentence: string): string {
  return sentence.replace(/(\d{4}-\d\d-\d\d) (\d\d:\d\d) UTC/g, (whole, day: string, time: string) => {
    const parsed = Date.parse(`${day}T${time}Z`);
    return Number.isNaN(parsed) ? whole : moment(parsed);
  });
}

/** For an input of the type datetime-local. */
export function toLocalInput(time: string | null | undefined): string {
  const date = new Date(time ?? NaN);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function fromLocalInput(text: string): string | null {
  return Number.isNaN(Date.parse(text)) ? null : new Date(text).toISOString();
}
