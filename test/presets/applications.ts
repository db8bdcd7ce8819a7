import {
  by,
  checked,
  counted,
  DAY,
  free,
  from,
  locks,
  refused,
  right,
  times,
  unlock,
  waits,
  wrong,
  type Script,
} from './script';

const limited = (seconds: number, detector: string) => refused(seconds, detector, 'rate-limited');
const nobody = { usercode: null };
const named = (index: number) => ({ usercode: `user${index}` });
const device = { fingerprint: 'f1' };
const signup = { ...nobody, ...device, action: 'signup' };
const mailed = { ...nobody, action: 'send-token', tokenDestination: 'ann@example.org' };
const texted = { ...nobody, action: 'send-token', tokenDestination: '+15550100', authenticator: 'sms-otp' };
const employee = { ...nobody, action: 'recover', attribute: { name: 'number', value: '7' } };
const slowly = { quickLoginCheckMilliSeconds: 0 };

/** `count` attempts pass, and the next must wait for the end of the window. */
const rate = (count: number, seconds: number, detector: string, fields: (index: number) => object, gap = 0) => [
  ...times(count, (i) => right(i * gap, checked, fields(i))),
  right(count * gap, limited(seconds - count * gap, detector), fields(count)),
  right(seconds, checked, fields(count)),
];

/** Identity providers and web applications. */
export const APPLICATIONS: Record<string, Script[]> = {
  authgear: [
    {
      name: 'two wrong passwords and three wrong recovery codes make five',
      settings: { maxAttempts: 5 },
      rows: [
        wrong(0, free),
        wrong(0, free),
        wrong(0, free, by('recovery-code')),
        wrong(0, free, by('recovery-code')),
        wrong(0, locks(60), by('recovery-code')),
        right(1, refused(59)),
      ],
    },
    {
      name: 'all ten tries are back 1,440 minutes after the last failure',
      rows: [...times(9, (i) => wrong(i, counted(i + 1))), wrong(8 + DAY, { remaining: 9 })],
    },
    {
      name: 'locks of 1, 2, 4 and 8 minutes grow up to the maximum',
      settings: { maxAttempts: 1, maximumDuration: 600 },
      rows: [60, 120, 240, 480, 600].map((seconds, i) => wrong(i * 1000, locks(seconds))),
    },
    {
      name: 'a right password takes back no wrong TOTP',
      rows: [wrong(0, counted(1)), wrong(0, counted(2), by('totp')), right(0, counted(1))],
    },
    {
      name: 'per_user_per_ip locks one address only',
      settings: { maxAttempts: 1, lockoutType: 'per_user_per_ip' },
      rows: [
        wrong(0, locks(60)),
        right(1, refused(59, 'userAddress')),
        right(1, free, from(2)),
        unlock(2),
        right(2, free),
      ],
    },
    {
      name: 'only the chosen authenticators count',
      settings: { authenticators: 'totp, sms-otp' },
      rows: [wrong(0, counted(0)), wrong(0, counted(1), by('totp'))],
    },
    { name: 'one user at one address has 10 TOTPs a minute', rows: rate(10, 60, 'userAddress', () => by('totp')) },
    { name: 'one address has 60 passwords a minute', rows: rate(60, 60, 'address', named) },
    { name: 'one address has 7 sign-ups a week', rows: rate(7, 7 * DAY, 'address', () => signup) },
    {
      name: 'one address has 60 anonymous sign-ups a minute',
      rows: rate(60, 60, 'address', () => ({ action: 'anonymous-signup' })),
    },
    { name: 'one address has 10 look-ups a minute', rows: rate(10, 60, 'address', () => ({ action: 'lookup' })) },
    { name: 'one address has 60 recoveries a minute', rows: rate(60, 60, 'address', () => ({ action: 'recover' })) },
    {
      name: 'one address has 200 mails a minute',
      rows: rate(200, 60, 'address', (i) => ({ ...mailed, tokenDestination: `${i}@example.org` })),
    },
    {
      name: 'one address has 60 texts a minute',
      rows: rate(60, 60, 'address', (i) => ({ ...texted, tokenDestination: `+1555${i}` })),
    },
    { name: 'a destination cools down for a minute', rows: rate(1, 60, 'tokenDestination', () => mailed) },
    { name: 'a mail address gets 50 messages a day', rows: rate(50, DAY, 'tokenDestination', () => mailed, 60) },
    { name: 'a phone gets 10 messages an hour', rows: rate(10, 3600, 'tokenDestination', () => texted, 60) },
    { name: 'the rate limits can be left out', settings: { rateLimits: false }, rows: times(11, () => right(0, free)) },
  ],
  azaion: [
    {
      name: 'five failures fill the window, which a success does not empty',
      rows: [
        ...times(4, (i) => wrong(i * 10, free)),
        right(40, counted(0)),
        wrong(50, waits(250)),
        right(60, limited(240, 'user')),
        right(300, free),
      ],
    },
    {
      name: 'the tenth consecutive failure locks, and so does the next',
      rows: [
        ...times(9, (i) => wrong(i * 100, free)),
        wrong(900, locks(900)),
        right(901, refused(899)),
        wrong(1800, locks(900)),
        right(2700, counted(0)),
      ],
    },
  ],
  holomush: [
    {
      name: 'waits double, a CAPTCHA comes at the fourth failure and a lock at the seventh',
      rows: [
        ...times(6, (i) => wrong(i * 100, { ...waits(1 << i), captcha: i >= 3 })),
        wrong(600, locks(900)),
        unlock(601, false),
        right(602, refused(898)),
        wrong(1500, locks(900)),
        right(2400, { ...counted(0), captcha: false }),
      ],
    },
  ],
  'ip-fingerprint': [
    {
      name: 'the third failure locks the device at its address for an hour, and no usercode',
      rows: [
        wrong(0, free, device),
        wrong(6, free, device),
        wrong(42, locks(3600), device),
        right(43, refused(3599, 'fingerprint'), { ...device, ...named(1) }),
        right(43, free, { fingerprint: 'f2' }),
        right(43, free, { ...device, ...from(2) }),
        wrong(3642, free, device),
      ],
    },
    {
      name: 'a success resets the attempts',
      rows: [wrong(0, free, device), wrong(0, free, device), right(0, { remaining: 3 }, device)],
    },
    {
      name: 'three sign-ups fill a sliding hour, apart from logins',
      rows: [
        right(0, free, signup),
        right(22, free, signup),
        right(61, checked, signup),
        right(100, limited(3500, 'fingerprint'), signup),
        right(100, free, device),
        right(3600, waits(22), signup),
      ],
    },
  ],
  keycloak: [
    {
      name: 'locks grow at each multiple of the factor',
      settings: { ...slowly, failureFactor: 5, waitIncrementSeconds: 30 },
      rows: [
        ...times(4, () => wrong(0, free)),
        ...[30, 30, 30, 30, 30, 60].map((seconds, i) => wrong(i * 100, locks(seconds))),
        wrong(500 + DAY / 2, counted(1)),
      ],
    },
    {
      name: 'linear locks grow with each failure, up to the maximum',
      settings: { ...slowly, failureFactor: 1, bruteForceStrategy: 'LINEAR', maxFailureWaitSeconds: 150 },
      rows: [60, 120, 150].map((seconds, i) => wrong(i * 200, locks(seconds))),
    },
    {
      name: 'a permanent lock follows the temporary ones',
      settings: { ...slowly, failureFactor: 1, permanentLockout: true, maxTemporaryLockouts: 2 },
      rows: [60, 120, null].map((seconds, i) => wrong(i * 200, locks(seconds))),
    },
    {
      name: 'with no temporary locks, the count never lapses',
      settings: { failureFactor: 2, permanentLockout: true },
      rows: [wrong(0, free), wrong(2 * DAY, locks(null))],
    },
    {
      name: 'two failures within a second lock for a minute',
      rows: [wrong(0, free), wrong(1, free), wrong(1.999, locks(60)), wrong(62, counted(4))],
    },
  ],
  'rolling-timeout': [
    {
      name: 'a refused attempt counts and restarts the timeout, and each later failure brings it back',
      rows: [
        wrong(0, counted(1)),
        wrong(60, counted(2)),
        wrong(120, locks(30)),
        right(135, { ...refused(30), failures: 4 }),
        wrong(900, { ...locks(30), failures: 5 }),
        right(930, { ...counted(0), remaining: 3 }),
      ],
    },
    {
      name: 'the record lapses 30 minutes after its last failure',
      rows: [wrong(0, counted(1)), wrong(1799, counted(2)), wrong(3599, counted(1))],
    },
    {
      name: 'a blank name counts only for its address',
      settings: { addressLimit: 5, addressTimeout: 40 },
      rows: [
        ...times(4, () => wrong(0, free, { usercode: ' \t' })),
        wrong(0, locks(40), { usercode: '' }),
        right(1, refused(40, 'address')),
        right(1, free, from(2)),
      ],
    },
  ],
  sspr: [
    {
      name: 'the eleventh failure locks the user out of everything for the reset time',
      rows: [
        ...times(10, (i) => wrong(i * 299, free, { action: ['login', 'recover', 'activate'][i % 3] })),
        wrong(2700, locks(1800)),
        right(2701, refused(1799), { action: 'send-token' }),
        wrong(4500, counted(1)),
        wrong(4800, counted(1)),
      ],
    },
    {
      name: 'an attribute value has its own count',
      settings: { attributeMaxAttempts: 1 },
      rows: [wrong(0, free, employee), wrong(0, locks(1800), employee), right(0, refused(1800, 'attribute'), employee)],
    },
    {
      name: 'a destination counts tokens sent, until one is used',
      settings: { tokenDestinationMaxAttempts: 2 },
      rows: [
        ...times(2, () => right(0, free, mailed)),
        right(0, free, { ...mailed, action: 'use-token' }),
        ...times(2, () => right(0, free, mailed)),
        right(0, locks(1800), mailed),
      ],
    },
    {
      name: 'a success does not clear the address',
      settings: { addressMaxAttempts: 1 },
      rows: [wrong(0, free), right(0, free), wrong(0, locks(1800)), right(0, refused(1800, 'address'), named(1))],
    },
    {
      name: 'nor the session, which stays locked',
      settings: { sessionMaxAttempts: 1 },
      rows: [
        wrong(0, free, { session: 's' }),
        right(0, free, { session: 's' }),
        wrong(DAY, locks(30 * DAY), { session: 's' }),
      ],
    },
    {
      name: 'a zero turns a rule off',
      settings: { userResetTime: 0, addressCheckTime: 0, sessionMaxAttempts: 0 },
      rows: times(40, () => wrong(0, free, { session: 's' })),
    },
    {
      name: 'local storage counts on each server apart',
      settings: { storage: 'local', userMaxAttempts: 1 },
      rows: [wrong(0, free, { server: 'a' }), wrong(0, locks(1800), { server: 'a' }), wrong(0, free, { server: 'b' })],
    },
  ],
  uniauth: [
    {
      name: 'locks come at 5, 10, 15 and from 20 failures on',
      rows: times(21, (i) =>
        wrong(i * 4000, i > 18 ? locks(3600) : i % 5 === 4 ? locks({ 4: 60, 9: 300, 14: 900 }[i] ?? 0) : free),
      ),
    },
    {
      name: '55 s into the second lock, 245 s remain',
      rows: [...times(10, (i) => wrong(i * 100, checked, from(i))), wrong(955, refused(245))],
    },
    {
      name: 'a password, a passkey and an admin each reset the count',
      rows: [
        wrong(0, free),
        right(0, counted(0)),
        ...times(5, (i) => wrong(0, checked, from(i))),
        right(1, counted(0), by('passkey')),
        wrong(2, counted(1)),
        unlock(3, false),
        wrong(4, counted(1)),
      ],
    },
    {
      name: 'an address has ten logins in 15 minutes, refused ones included',
      rows: [
        ...times(5, () => wrong(0, checked)),
        ...times(5, () => wrong(1, { decision: 'deny', detector: 'user' })),
        right(100, limited(800, 'address'), named(1)),
        right(900, free),
      ],
    },
  ],
  zitadel: [
    {
      name: 'the tenth wrong password locks the whole account until an admin unlocks',
      settings: { maxPasswordAttempts: '10', maxOtpAttempts: '10' },
      rows: [
        ...times(9, () => wrong(0, free)),
        wrong(0, locks(null)),
        right(DAY, refused(null), by('passkey')),
        right(DAY, refused(null), { action: 'reset-password' }),
        unlock(DAY),
        right(DAY, free),
      ],
    },
    {
      name: 'each kind of code has a count that only its own success clears',
      settings: { maxOtpAttempts: 2 },
      rows: [
        wrong(0, free, by('totp')),
        wrong(0, free, by('sms-otp')),
        right(0, free),
        right(0, free, by('sms-otp')),
        wrong(0, free, by('sms-otp')),
        wrong(0, locks(null), by('totp')),
        right(0, refused(null)),
      ],
    },
    {
      name: 'a password reset clears the password count',
      settings: { maxPasswordAttempts: 2 },
      rows: [wrong(0, counted(1)), right(0, counted(0), { action: 'reset-password' })],
    },
  ],
};
