import fc from 'fast-check';
import { CHOICES } from '../../src/engine';

const one = fc.constantFrom;
/** Mostly the first value, so that steps meet on the same counters. */
const mostly = <Value>(usual: Value, ...others: Value[]) => one(usual, usual, usual, usual, ...others);
const seconds = one(0.5, 2, 5, 20, 60);

const rule = (detector: fc.Arbitrary<string>) =>
  fc
    .record({
      detector,
      mode: mostly('enforce', 'logOnly', 'off'),
      actions: mostly<string[] | null>(null, ['login'], ['login', 'send-token']),
      authenticators: mostly<string[] | null>(null, ['password'], ['password', 'totp']),
      separateBy: fc.subarray(['server', 'authenticator']),
      refuses: one<any>('matching', 'all', ['totp']),
      counts: mostly('failures', 'attempts'),
      countsRefused: fc.boolean(),
      limit: one(2, 3, 1, 4, 0),
      lockOn: one(...CHOICES.lockOn),
      window: one(...CHOICES.window),
      windowSeconds: seconds,
      lockSeconds: fc.oneof(seconds, seconds, one('untilUnlocked', 'window', 'window')),
      backoff: one(...CHOICES.backoff),
      maxLockSeconds: one(null, 30),
      tiers: mostly<any>(null, [
        { at: 2, seconds: 2 },
        { at: 4, seconds: 20 },
      ]),
      delaySeconds: mostly<any>(null, [0.5, 2], [0, 5]),
      captchaAfter: one(null, 1, 2),
      hardLimit: mostly<any>(null, 5),
      afterLock: one(...CHOICES.afterLock),
      whileLocked: one(...CHOICES.whileLocked),
      onSuccess: one(...CHOICES.onSuccess),
      clearAfterSeconds: mostly(0, 5),
      clearedBy: one<any>(null, ['reset-password'], ['totp']),
      adminUnlock: mostly(true, false),
      familiar: fc.boolean(),
      forgiveRepeats: one(0, 1, 3),
    })
    .map((fields) =>
      fields.window === 'none' && fields.lockSeconds === 'window' ? { ...fields, window: 'sliding' } : fields,
    );

export const config = fc.record({
  rules: fc.record(
    {
      user: rule(one('user')),
      address: rule(one('address')),
      extra: rule(one('user', 'userAddress', 'userAddress', 'session', 'fingerprint', 'accesscode')),
    },
    { requiredKeys: ['user'] },
  ),
  badPasswordSimulation: fc.boolean(),
  allow: mostly({}, { addresses: ['192.0.2.2'] }),
  block: mostly({}, { addresses: ['2001:db8::/32'] }),
});

export const userPolicy = mostly<object>({}, { rules: { user: { limit: 2, lockSeconds: 3 } } }, { preset: 'holomush' });

const attempt = fc.record({
  usercode: mostly('ann', 'ANN ', 'bob'),
  address: one('192.0.2.1', '192.0.2.1', '192.0.2.2', '2001:db8::1'),
  accesscode: mostly(undefined, undefined, undefined, 'a'),
  action: mostly('login', 'login', 'login', 'recover', 'reset-password', 'send-token'),
  authenticator: mostly(undefined, 'totp'),
  server: mostly(undefined, 'mail'),
  session: one(undefined, 's'),
  fingerprint: one(undefined, 'f'),
  secretHash: one(undefined, undefined, 'x', 'y'),
  device: one(undefined, 'laptop'),
  outcome: mostly('failure', 'success', 'success', 'cancelled'),
});

/** The pauses add up to the rules' periods, so steps often fall on the very end of one. */
export const timeline = fc
  .array(
    fc.tuple(
      mostly(0, 0.5, 0.5, 1.5, 2, 3, 5, 20, 60),
      fc.oneof({ arbitrary: attempt, weight: 14 }, { arbitrary: fc.constant({ unlock: 'ann' }), weight: 1 }),
    ),
    { minLength: 25, maxLength: 35 },
  )
  .map((steps) => {
    let at = 0;
    return steps.map(([pause, step]): any => ({ at: (at += pause), ...step }));
  });
