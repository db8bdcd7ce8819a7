import { diagnose } from '../../src/audit/diagnosis/diagnose';

const HOME = '192.0.2.1';
const AWAY = '198.51.100.7';
const DAY = 86_400;
const UNEVEN = [100, 130, 400, 1500, 1570, 4000];
const familiar = { client: 'address' };
const repeat = { repeat: true };

let id = 0;
const entry = (type: string, seconds: number, address: string | null, details: object = {}) => ({
  id: String(++id),
  at: new Date(Date.UTC(2030, 0, 1) + seconds * 1000),
  type,
  usercode: 'ann',
  address,
  actor: 'webmail',
  keyId: null,
  details: { action: 'login', authenticator: 'password', client: 'unfamiliar', ...details },
});
const failures = (times: number[], address: string | null, details?: object) =>
  times.map((time) => entry('attempt.failed', time, address, details));
const scattered = (times: number[], details?: object) =>
  times.map((time, index) => entry('attempt.failed', time, `203.0.113.${index}`, details));
const login = (time: number, address: string, details?: object) => entry('attempt.succeeded', time, address, details);
const reset = (time: number) => login(time, '192.0.2.200', { action: 'reset-password', authenticator: 'other' });
const refusals = (time: number, address: string, count: number, details: object = {}) =>
  entry('attempt.refused', time, address, {
    reason: 'locked',
    detector: 'user',
    count,
    addresses: [address],
    usercodes: ['ann'],
    ...details,
  });
const every = (seconds: number, count: number, start = 0) =>
  Array.from({ length: count }, (_, n) => start + n * seconds);

it.each<[string, ReturnType<typeof entry>[], string, string]>([
  ['no entries', [], 'too-little-evidence', 'no failure'],
  ['two failures', failures([1, 9], HOME, familiar), 'too-little-evidence', '2 failures'],
  ['four failures of a stranger', failures(UNEVEN.slice(2), AWAY), 'too-little-evidence', '4 failures'],
  ['failures with no address', failures(UNEVEN, null), 'too-little-evidence', "send the client's address"],
  [
    'typing mistakes',
    UNEVEN.flatMap((time) => [...failures([time], HOME, familiar), login(time + 8, HOME)]),
    'too-little-evidence',
    'typing mistake',
  ],
  [
    'outcomes that never came',
    failures(UNEVEN, AWAY, { timedOut: true }),
    'too-little-evidence',
    'does not report the outcome',
  ],
  [
    "the lock of an office's address",
    [refusals(5, HOME, 3, { detector: 'address', subject: HOME })],
    'too-little-evidence',
    `locked (address ${HOME})`,
  ],
  [
    'wrong one-time codes at home',
    failures(UNEVEN, HOME, { ...familiar, authenticator: 'totp' }),
    'too-little-evidence',
    '6 failures',
  ],
  [
    'uneven failures at home',
    failures(UNEVEN, HOME, { ...familiar, userAgent: 'Mail/2' }),
    'stale-password',
    `${HOME} (Mail/2)`,
  ],
  [
    'one wrong password from a new address',
    [...failures([0], AWAY), ...failures(UNEVEN, AWAY, repeat)],
    'stale-password',
    '6 of them repeated',
  ],
  ['one wrong password from a roaming phone', scattered(UNEVEN, repeat), 'stale-password', '6 addresses'],
  [
    'a mail client beside a browser that works',
    UNEVEN.flatMap((time) => [...failures([time], HOME, { ...familiar, userAgent: 'Mail/2' }), login(time + 8, HOME)]),
    'stale-password',
    'Mail/2',
  ],
  [
    'failures at home long after a change',
    [reset(-20 * DAY), ...failures(UNEVEN, HOME, familiar)],
    'stale-password',
    HOME,
  ],
  ['failures at home before a change', [...failures(UNEVEN, HOME, familiar), reset(5000)], 'stale-password', HOME],
  [
    'failures at home after a change',
    [login(-DAY, HOME), reset(0), ...failures(UNEVEN, HOME)],
    'password-changed',
    'changed at 2030-01-01 00:00 UTC',
  ],
  [
    'a steady client after a change',
    [reset(0), ...failures(every(300, 9, 10), HOME, repeat)],
    'password-changed',
    HOME,
  ],
  [
    'a job every five minutes, with jitter',
    failures([0, 302, 599, 905, 1200, 1498], HOME, familiar),
    'automated-client',
    'every 5 minutes',
  ],
  [
    'a job that pauses overnight',
    failures([...every(3600, 8), ...every(3600, 8, DAY)], AWAY),
    'automated-client',
    'every 60 minutes',
  ],
  [
    'a job that goes on while locked',
    [...failures(every(10, 3, 30), AWAY), ...every(60, 9, 60).map((time) => refusals(time, AWAY, 6))],
    'automated-client',
    'every 10 seconds',
  ],
  ['a burst from one address', failures(every(0.02, 5), AWAY), 'guessing-one-address', AWAY],
  [
    'a flood that each lock paces',
    every(60, 9).flatMap((time) => [...failures([time], AWAY), refusals(time + 0.05, AWAY, 1199)]),
    'guessing-one-address',
    AWAY,
  ],
  [
    'three failures that lock',
    [...failures([1, 2, 9], AWAY), entry('lock.started', 9, AWAY)],
    'guessing-one-address',
    '3 failures',
  ],
  [
    'a guesser who changes user agents',
    UNEVEN.flatMap((time) => failures([time], AWAY, { userAgent: `UA/${time}` })),
    'guessing-one-address',
    '6 failures',
  ],
  ['a guesser after a change', [reset(0), ...failures(UNEVEN, AWAY)], 'guessing-one-address', 'None of them'],
  [
    'a guesser who asked for a token first',
    [login(0, AWAY, { action: 'send-token' }), ...failures(UNEVEN, AWAY)],
    'guessing-one-address',
    AWAY,
  ],
  [
    'codes guessed with a stolen password',
    [login(0, AWAY), ...failures(UNEVEN, AWAY, { authenticator: 'totp' })],
    'guessing-one-address',
    AWAY,
  ],
  [
    'a guesser who gets in',
    [...failures(UNEVEN, AWAY), login(4010, AWAY)],
    'guessing-one-address',
    'reset the password now',
  ],
  ['a botnet on a beat', scattered(every(60, 12)), 'guessing-many-addresses', '12 addresses'],
])('reads %s', (_name, entries, cause, words) => {
  const found = diagnose(entries);
  expect(found.cause).toBe(cause);
  expect([...found.evidence, found.nextStep].join(' ')).toContain(words);
  expect(diagnose(entries.toReversed())).toEqual(found);
});

it('blames the lock on a few guesses rather than on many forgiven repeats, and names both', () => {
  const found = diagnose([...failures(every(60, 200), HOME, { ...familiar, ...repeat }), ...failures(UNEVEN, AWAY)]);
  expect([found, ...found.otherCauses].map(({ cause }) => cause)).toEqual(['guessing-one-address', 'automated-client']);
  expect(found.byAddress).toMatchObject([
    { address: HOME, failures: 200, repeats: 200, familiar: true },
    { address: AWAY, failures: 6, repeats: 0, familiar: false },
  ]);
});
