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

const code = (accesscode: string) => ({ accesscode });

/** Directories, operating systems and appliances. */
export const DIRECTORIES: Record<string, Script[]> = {
  '389ds': [
    {
      name: 'without the legacy policy, a limit of 2 refuses the third bind',
      settings: { passwordLegacyPolicy: 'off', passwordmaxfailure: '2' },
      rows: [wrong(0, free), wrong(1, locks(3600)), wrong(2, refused(3599))],
    },
    {
      name: 'with it, a limit of 2 refuses the fourth',
      settings: { passwordMaxFailure: 2 },
      rows: [wrong(0, free), wrong(1, free), wrong(2, locks(3600)), wrong(3, refused(3599))],
    },
    {
      name: 'with it, a right password after three wrong ones still passes',
      rows: [...times(3, () => wrong(0, free)), right(0, counted(0))],
    },
    {
      name: 'the count lapses ten minutes after its first failure',
      rows: [wrong(0, counted(1)), wrong(599, counted(2)), wrong(600, counted(1))],
    },
    {
      name: 'without passwordUnlock, only an admin ends a lock',
      settings: { passwordUnlock: 'off', passwordMaxFailure: 1 },
      rows: [
        wrong(0, free),
        wrong(0, locks(null)),
        right(30 * DAY, refused(null)),
        unlock(30 * DAY),
        right(30 * DAY, free),
      ],
    },
    {
      name: 'without passwordLockout, nothing counts',
      settings: { passwordLockout: 'off' },
      rows: times(6, () => wrong(0, counted(0))),
    },
  ],
  'mit-kerberos': [
    {
      name: 'ten failures at most 180 s apart lock for a minute',
      settings: { maxfailure: 10, failurecountinterval: 180, lockoutduration: 60 },
      rows: [
        ...times(9, (i) => wrong(i * 170, counted(i + 1))),
        wrong(1500, locks(60)),
        right(1559, refused(1)),
        wrong(1560, locks(60)),
        wrong(1740, counted(1)),
      ],
    },
    {
      name: 'a maximum of 2 refuses the third try, until an unlock resets the count',
      settings: { maxfailure: 2 },
      rows: [
        wrong(0, free),
        wrong(1, { ...locks(null), failures: 2 }),
        right(2, refused(null)),
        unlock(3),
        wrong(4, counted(1)),
      ],
    },
    {
      name: 'four KDCs share ten tries, rather than have ten each',
      settings: { maxfailure: 10 },
      rows: times(40, (i) => wrong(i, i < 10 ? checked : refused(null), { server: `kdc${i % 4}` })),
    },
    {
      name: 'the default settings never lock',
      rows: times(50, (i) => wrong(0, { ...counted(i + 1), remaining: null })),
    },
  ],
  freeipa: [
    {
      name: 'going round the replicas gains nothing, and one unlock frees them all',
      rows: [
        ...times(5, (i) => wrong(i, free, { server: `ipa${i % 3}` })),
        wrong(5, locks(600), { server: 'ipa2' }),
        right(6, refused(599), { server: 'ipa0' }),
        unlock(7),
        right(8, free, { server: 'ipa1' }),
      ],
    },
    {
      name: 'a pause of a minute resets the count',
      rows: [wrong(0, counted(1)), wrong(59, counted(2)), wrong(119, counted(1))],
    },
  ],
  openldap: [
    {
      name: 'failures lapse one by one, and the first after a lock can lock again',
      settings: { pwdLockout: 'TRUE', pwdMaxFailure: 3, pwdFailureCountInterval: 100, pwdLockoutDuration: 10 },
      rows: [
        wrong(0, counted(1)),
        wrong(90, counted(2)),
        wrong(100, counted(2)),
        wrong(101, locks(10)),
        wrong(111, locks(10)),
      ],
    },
    {
      name: 'pwdLockout FALSE locks nobody',
      settings: { pwdLockout: 'FALSE', pwdMaxFailure: 1 },
      rows: times(3, () => wrong(0, free)),
    },
  ],
  'clearpath-mcp': [
    {
      name: 'the violation past the limit suspends the usercode from everything, until it is reactivated',
      rows: [
        ...times(5, (i) => wrong(i * DAY, counted(i + 1))),
        wrong(5 * DAY, locks(null)),
        right(9 * DAY, refused(null), code('a')),
        right(9 * DAY, refused(null), { action: 'recover' }),
        unlock(9 * DAY),
        wrong(9 * DAY, counted(1)),
      ],
    },
    {
      name: 'SUSPENDDELAY is in minutes, and its end resets the count',
      settings: { LOGONVIOLLIMIT: 1, SUSPENDDELAY: 2 },
      rows: [
        wrong(0, free),
        wrong(0, locks(120)),
        right(119, refused(1)),
        wrong(120, counted(1)),
        right(121, counted(0)),
      ],
    },
    {
      name: 'a wrong accesscode counts for that accesscode alone',
      settings: { ACDEFLOGONLIMIT: 1, SUSPENDDELAY: 1 },
      rows: [
        wrong(0, counted(0), code('a')),
        right(0, free),
        wrong(0, { ...locks(60), failures: 0 }, code('a')),
        right(1, refused(59, 'accesscode'), code('a')),
        right(1, free, code('b')),
        wrong(60, free, code('a')),
      ],
    },
    {
      name: 'without ACSAVELOGONVIOL it counts for the usercode, and the right password does not clear it',
      settings: { ACSAVELOGONVIOL: 'FALSE', LOGONVIOLLIMIT: 2 },
      rows: [
        wrong(0, counted(1), code('a')),
        right(0, counted(1)),
        wrong(0, counted(2), code('b')),
        right(0, counted(2)),
        wrong(0, locks(null), code('c')),
        right(0, refused(null)),
      ],
    },
    {
      name: 'other violations are no logon violations',
      settings: { SAVEVIOLCOUNT: true, LOGONVIOLLIMIT: 1 },
      rows: times(4, () => wrong(0, counted(0), { action: 'violation' })),
    },
    {
      name: 'a limit of 0 only counts',
      settings: { LOGONVIOLLIMIT: 0 },
      rows: times(9, (i) => wrong(0, counted(i + 1))),
    },
  ],
  domino: [
    {
      name: 'two failures on one server and one on another do not make three',
      settings: { maximumTries: 3 },
      rows: [
        wrong(0, free, { server: 'A' }),
        wrong(0, free, { server: 'A' }),
        wrong(0, free, { server: 'B' }),
        wrong(1, locks(null), { server: 'A' }),
        right(2, free, { server: 'B' }),
      ],
    },
    {
      name: 'a success clears only failures that are a day old',
      rows: [
        wrong(0, free),
        wrong(100, free),
        right(200, counted(2)),
        right(DAY, counted(1)),
        wrong(9 * DAY, counted(2)),
      ],
    },
    {
      name: 'with an interval of 0 any success clears',
      settings: { maximumTriesInterval: 0 },
      rows: [wrong(0, free), right(0, counted(0))],
    },
    {
      name: 'the end of a lock clears the failures',
      settings: { maximumTries: 2, lockoutExpiration: 60 },
      rows: [wrong(0, free), wrong(0, locks(60)), wrong(30, { ...refused(30), failures: 2 }), wrong(60, counted(1))],
    },
  ],
  'hcl-compass': [
    {
      name: 'the tenth failure locks out even the right password, and removal gives back every try',
      rows: [
        ...times(9, () => wrong(0, free)),
        wrong(0, locks(null)),
        right(1, refused(null)),
        unlock(2),
        wrong(3, { remaining: 9 }),
      ],
    },
    {
      name: 'a reset needs 60 quiet seconds, and gives one more try',
      settings: { userThreshold: 5, userReset: 60 },
      rows: [
        ...times(4, () => wrong(0, free)),
        wrong(0, locks(60)),
        right(59, refused(60)),
        wrong(119, locks(60)),
        wrong(3 * DAY, locks(60)),
        right(4 * DAY, { ...free, remaining: 5 }),
      ],
    },
    {
      name: 'a locked host cannot keep the user locked',
      settings: { hostThreshold: 10, hostReset: 3600, userThreshold: 10, userReset: 60 },
      rows: [
        ...times(9, () => wrong(0, free)),
        wrong(0, locks(3600)),
        wrong(59, refused(3600, 'address')),
        right(60, free, from(2)),
      ],
    },
    {
      name: 'attempts on a locked user count for the host',
      settings: { hostThreshold: 10, hostReset: 3600, userThreshold: 3, userReset: 60 },
      rows: [
        wrong(0, free),
        wrong(0, free),
        wrong(0, locks(60)),
        ...times(7, () => wrong(1, { decision: 'deny', detector: 'user' })),
        wrong(2, refused(3600, 'address')),
        right(61, free, from(2)),
      ],
    },
    {
      name: 'a reset of -60 is 60, 120, 180, 240, 300 s, and starts again after a success',
      settings: { userThreshold: 0, hostThreshold: 1, hostReset: '-60' },
      rows: [...times(5, (i) => wrong(i * 1000, locks(60 * (i + 1)))), right(5000, free), wrong(5001, locks(60))],
    },
    {
      name: 'attempts lapse at the cleanup age',
      settings: { cleanupAge: 600 },
      rows: [wrong(0, free), wrong(300, counted(2)), wrong(600, counted(2))],
    },
    {
      name: 'lockoutEnable 0 locks nothing',
      settings: { lockoutEnable: 0, hostThreshold: 1 },
      rows: times(11, () => wrong(0, free)),
    },
  ],
  'versa-director': [
    {
      name: 'the third failure locks, and the fourth try is not checked',
      rows: [
        wrong(0, counted(1)),
        wrong(1, counted(2)),
        wrong(2, locks(900)),
        wrong(3, { ...refused(899), failures: 3 }),
        wrong(902, counted(1)),
      ],
    },
    {
      name: 'three stray failures over a day lock as surely as quick ones',
      rows: [wrong(0, free), wrong(DAY / 2, free, from(2)), wrong(DAY, locks(900), from(3))],
    },
  ],
  kanidm: [
    {
      name: 'waits double from the fifth failure, and soft locks from the tenth',
      rows: [
        ...times(4, () => wrong(0, free)),
        wrong(0, waits(1)),
        right(0.5, refused(1, 'user', 'delayed')),
        ...times(4, (i) => wrong(100 + i * 100, waits(2 << i))),
        ...times(8, (i) => wrong(1000 + i * 4000, locks(Math.min(3600, 60 << i)))),
      ],
    },
    {
      name: 'the hundredth failure is a hard lock',
      rows: [...times(99, (i) => wrong(i * DAY, checked)), wrong(99 * DAY, locks(null))],
    },
    {
      name: 'five wrong TOTPs in the window stop TOTPs and passwords for a minute, but no passkey',
      rows: [
        wrong(0, free, by('totp')),
        ...times(4, () => wrong(30, free, by('totp'))),
        wrong(31, locks(60), by('totp')),
        right(32, refused(59)),
        ...times(20, () => wrong(33, free, by('passkey'))),
        right(91, free, by('totp')),
      ],
    },
  ],
};
