import { createHash } from 'node:crypto';
import type { AttemptRequest, Outcome } from '../../client';
import { type Application, type Person, STAFF } from './population';

export const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** One synthetic attempt, and how it ends if it is allowed. */
export interface Visit {
  readonly at: number;
  readonly application: Application;
  readonly request: AttemptRequest;
  readonly outcome: Outcome;
}

/** Something that tries again and again. Its times are relative to the start of the demo. */
interface Habit {
  readonly from: number;
  readonly until?: number;
  readonly every: number;
  /** A person or a careful guesser keeps no beat. */
  readonly irregular?: boolean;
  readonly application?: Application;
  readonly outcome?: Outcome;
  readonly request: (turn: number) => AttemptRequest;
}

const frontDesk = { usercode: 'front-desk', address: '198.51.100.23', userAgent: 'Mail/16.0 (iPad)', server: 'mail' };
const payroll = { usercode: 'payroll', address: '198.51.100.40', userAgent: 'Outlook/16.0 (Windows)' };
const backup = { usercode: 'svc-backup', address: '198.51.100.77', userAgent: 'backup-agent/4.2' };
const batchOps = { usercode: 'batch-ops', address: '198.51.100.90', userAgent: 'TerminalEmulator/9.1' };

const HABITS: readonly Habit[] = [
  // A tablet keeps sending a saved password that no longer works.
  { from: -DAY, until: -3 * HOUR, every: HOUR, application: 'mail', outcome: 'success', request: () => frontDesk },
  { from: -3 * HOUR, every: 5 * MINUTE, irregular: true, application: 'mail', request: () => frontDesk },
  // The password is changed, and a mail program still has the old one.
  { from: -DAY, until: -HOUR, every: 2 * HOUR, outcome: 'success', request: () => payroll },
  {
    from: -40 * MINUTE,
    until: -39 * MINUTE,
    every: HOUR,
    outcome: 'success',
    request: () => ({ ...payroll, action: 'reset-password', userAgent: 'Edge/138.0 (Windows)' }),
  },
  { from: -14 * MINUTE, every: 2 * MINUTE, irregular: true, application: 'mail', request: () => payroll },
  // A scheduled job whose password has expired.
  { from: -DAY, until: -7 * HOUR, every: 10 * MINUTE, outcome: 'success', request: () => backup },
  { from: -7 * HOUR, every: 10 * MINUTE, request: () => backup },
  // One guesser, and many who share a target.
  {
    from: -100 * MINUTE,
    every: 40_000,
    irregular: true,
    request: () => ({ usercode: 'admin', address: '203.0.113.66', userAgent: 'python-requests/2.32' }),
  },
  {
    from: -5 * HOUR,
    every: 3 * MINUTE,
    irregular: true,
    request: (turn) => ({ usercode: 'director', address: `203.0.113.${100 + (turn % 37)}`, userAgent: 'okhttp/4.12' }),
  },
  // A spray from many addresses, which trips no counter, and a careless one from a single address.
  {
    from: -14 * HOUR,
    until: -13 * HOUR,
    every: 7000,
    irregular: true,
    request: (turn) => ({ ...personAt(turn), address: `2001:db8:${turn % 90}::1`, userAgent: 'Go-http-client/2.0' }),
  },
  {
    from: -6 * MINUTE,
    every: 9000,
    irregular: true,
    request: (turn) => ({ ...personAt(turn * 7), address: '203.0.113.9', userAgent: 'curl/8.14' }),
  },
  // A blocked network.
  {
    from: -20 * HOUR,
    until: -19.5 * HOUR,
    every: 15_000,
    request: (turn) => ({ usercode: 'root', address: `203.0.113.${241 + (turn % 6)}` }),
  },
  // Two shifts share a usercode, and one has a wrong accesscode.
  {
    from: -DAY,
    every: 3 * HOUR,
    application: 'mainframe',
    outcome: 'success',
    request: () => ({ ...batchOps, accesscode: 'dayshift' }),
  },
  {
    from: -50 * MINUTE,
    until: -44 * MINUTE,
    every: MINUTE,
    irregular: true,
    application: 'mainframe',
    request: () => ({ ...batchOps, accesscode: 'nightshift' }),
  },
  // Somebody floods a mailbox with reset links.
  {
    from: -8 * MINUTE,
    until: -2 * MINUTE,
    every: 25_000,
    outcome: 'success',
    request: () => ({ action: 'send-token', tokenDestination: 'director@example.com', address: '203.0.113.31' }),
  },
];

/** The attempts of the minute that begins at `from`, in order, for a demo that began at `start`. */
export function visitsOfMinute(from: number, start: number): Visit[] {
  const habitual = HABITS.flatMap((habit, index) => visitsOf(habit, index, from - start));
  return [...ordinaryLogins(from), ...habitual.map((visit) => ({ ...visit, at: start + visit.at }))].sort(
    (a, b) => a.at - b.at,
  );
}

function visitsOf(habit: Habit, index: number, minute: number): Visit[] {
  const { from, until = Infinity, every, irregular, application = 'intranet', outcome = 'failure' } = habit;
  const visits: Visit[] = [];
  const end = Math.min(until, minute + MINUTE);
  for (let turn = Math.max(0, Math.floor((minute - from) / every)); from + turn * every < end; turn++) {
    const at = Math.floor(from + (turn + (irregular ? chance(index, turn) : 0)) * every);
    if (at >= minute && at < end) visits.push({ at, application, outcome, request: habit.request(turn) });
  }
  return visits;
}

/** Busiest in the early afternoon. One login in fifteen starts with a typing mistake. */
function ordinaryLogins(minute: number): Visit[] {
  const time = new Date(minute);
  const daylight = (1 + Math.cos(((time.getHours() + time.getMinutes() / 60 - 13) * Math.PI) / 12)) / 2;
  const count = Math.round((2 + 6 * daylight ** 2) * (0.5 + chance(minute)));
  return Array.from({ length: count }, (_, place): Visit[] => {
    const at = minute + Math.floor(chance(minute, place, 'time') * (MINUTE - 8000));
    const request = personAt(Math.floor(chance(minute, place, 'person') * STAFF.length));
    const login = { at: at + 7000, application: 'intranet', request, outcome: 'success' } as const;
    return chance(minute, place, 'slip') < 1 / 15 ? [{ ...login, at, outcome: 'failure' }, login] : [login];
  }).flat();
}

function personAt(place: number): Person {
  return STAFF[place % STAFF.length] as Person;
}

/** From 0 to 1, and the same for the same seed, so that a turn falls in exactly one minute. */
function chance(...seed: (number | string)[]): number {
  return createHash('sha256').update(seed.join()).digest().readUInt32BE() / 2 ** 32;
}
