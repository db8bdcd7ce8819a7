import type { Rule } from '../../src/engine';
import { oneRule } from './one-rule';

/**
 * A step is: the time in seconds, the outcome if the secret is checked, what happens, and fields of the attempt.
 * What happens is the refusal or `checked`, the count after the step, and the wait after it, if there is one.
 */
type Step = [at: number, outcome: 'failure' | 'success' | 'cancelled', expected: string, attempt?: object];

const DAY = 86_400;
const totp = { authenticator: 'totp' };

// prettier-ignore
const timelines: [string, Partial<Rule>, Step[]][] = [
  ['locks on reaching the limit, and ends at exactly its length', { limit: 2, lockSeconds: 10 }, [
    [0, 'failure', 'checked 1'],
    [1, 'failure', 'checked 2 lock 10'],
    [10.999, 'success', 'locked 2 lock 1'],
    [11, 'failure', 'checked 1'],
  ]],
  ['locks on exceeding the limit', { limit: 2, lockOn: 'exceeding' }, [
    [0, 'failure', 'checked 1'],
    [1, 'failure', 'checked 2'],
    [2, 'failure', 'checked 3 lock 900'],
  ]],
  ['counts and never locks at limit 0', { lockOn: 'exceeding' }, [
    [0, 'failure', 'checked 1'],
    [0, 'failure', 'checked 2'],
  ]],
  ['leaves the end and the count alone during a lock', { limit: 1, lockSeconds: 10 }, [
    [0, 'failure', 'checked 1 lock 10'],
    [4, 'failure', 'locked 1 lock 6'],
    [5, 'success', 'locked 1 lock 5'],
  ]],
  ['holds a 30-day lock on day 29, and not on day 31', { limit: 1, lockSeconds: 30 * DAY }, [
    [0, 'failure', `checked 1 lock ${30 * DAY}`],
    [29 * DAY, 'success', `locked 1 lock ${DAY}`],
    [31 * DAY, 'success', 'checked 0'],
  ]],
  ['locks until unlocked', { limit: 1, lockSeconds: 'untilUnlocked' }, [
    [0, 'failure', 'checked 1 lock'],
    [9999 * DAY, 'success', 'locked 1 lock'],
  ]],
  ['takes fractions of a second', { limit: 1, lockSeconds: 0.3 }, [
    [0.1, 'failure', 'checked 1 lock 1'],
    [0.399, 'success', 'locked 1 lock 1'],
    [0.4, 'success', 'checked 0'],
  ]],
  ['lapses a window after the last failure', { window: 'lastFailure', windowSeconds: 10 }, [
    [0, 'failure', 'checked 1'],
    [9, 'failure', 'checked 2'],
    [18, 'failure', 'checked 3'],
    [28, 'failure', 'checked 1'],
  ]],
  ['lapses a window after the first failure', { window: 'firstFailure', windowSeconds: 10 }, [
    [0, 'failure', 'checked 1'],
    [9, 'failure', 'checked 2'],
    [10, 'failure', 'checked 1'],
  ]],
  ['lapses one failure at a time in a sliding window', { window: 'sliding', windowSeconds: 10 }, [
    [0, 'failure', 'checked 1'],
    [9, 'failure', 'checked 2'],
    [10, 'failure', 'checked 2'],
    [19, 'cancelled', 'checked 1'],
  ]],
  ['keeps a lock, and its count, past the window', { limit: 1, window: 'lastFailure', windowSeconds: 5, lockSeconds: 20, afterLock: 'keep' }, [
    [0, 'failure', 'checked 1 lock 20'],
    [19, 'failure', 'locked 1 lock 1'],
    [20, 'cancelled', 'checked 0'],
  ]],
  ['gives one more try, however long after the lock', { limit: 2, window: 'sliding', windowSeconds: 5, lockSeconds: 20, afterLock: 'oneMoreTry' }, [
    [0, 'failure', 'checked 1'],
    [1, 'failure', 'checked 2 lock 20'],
    [1000, 'failure', 'checked 3 lock 20'],
    [2000, 'success', 'checked 0'],
    [2001, 'failure', 'checked 1'],
    [2006, 'cancelled', 'checked 0'],
  ]],
  ['limits the rate until a sliding window has room', { limit: 2, window: 'sliding', windowSeconds: 10, lockSeconds: 'window' }, [
    [0, 'failure', 'checked 1'],
    [4, 'failure', 'checked 2 wait 6'],
    [9, 'success', 'rate-limited 2 wait 1'],
    [10, 'failure', 'checked 2 wait 4'],
  ]],
  ['counts attempts on admission, whatever their outcome', { counts: 'attempts', limit: 3, window: 'firstFailure', windowSeconds: 10, lockSeconds: 'window' }, [
    [0, 'success', 'checked 1'],
    [1, 'failure', 'checked 2'],
    [2, 'cancelled', 'checked 3 wait 8'],
    [3, 'success', 'rate-limited 3 wait 7'],
    [10, 'success', 'checked 1'],
  ]],
  ['backs off linearly', { limit: 1, lockSeconds: 10, backoff: 'linear', afterLock: 'keep' }, [
    [0, 'failure', 'checked 1 lock 10'],
    [10, 'failure', 'checked 2 lock 20'],
    [30, 'failure', 'checked 3 lock 30'],
  ]],
  ['backs off by multiples of the threshold', { limit: 2, lockSeconds: 10, backoff: 'multiples', afterLock: 'keep' }, [
    [0, 'failure', 'checked 1'],
    [0, 'failure', 'checked 2 lock 10'],
    [10, 'failure', 'checked 3 lock 10'],
    [20, 'failure', 'checked 4 lock 20'],
  ]],
  ['backs off exponentially up to the cap', { limit: 1, lockSeconds: 10, backoff: 'exponential', backoffFactor: 3, maxLockSeconds: 50, afterLock: 'keep' }, [
    [0, 'failure', 'checked 1 lock 10'],
    [10, 'failure', 'checked 2 lock 30'],
    [40, 'failure', 'checked 3 lock 50'],
  ]],
  ['never caps lockSeconds itself', { limit: 1, lockSeconds: 7200, backoff: 'exponential', maxLockSeconds: 3600 }, [
    [0, 'failure', 'checked 1 lock 7200'],
  ]],
  ['locks at exactly the tiers, and at each count past the last', { tiers: [{ at: 1, seconds: 5 }, { at: 3, seconds: 50 }], afterLock: 'keep' }, [
    [0, 'failure', 'checked 1 lock 5'],
    [5, 'failure', 'checked 2'],
    [6, 'failure', 'checked 3 lock 50'],
    [56, 'failure', 'checked 4 lock 50'],
  ]],
  ['delays below the threshold, and not past the end of the list', { limit: 5, delaySeconds: [0, 2, 4] }, [
    [0, 'failure', 'checked 1'],
    [0, 'failure', 'checked 2 wait 2'],
    [1, 'success', 'delayed 2 wait 1'],
    [2, 'failure', 'checked 3 wait 4'],
    [6, 'failure', 'checked 4'],
    [6, 'failure', 'checked 5 lock 900'],
  ]],
  ['asks for a CAPTCHA from a count on', { captchaAfter: 2 }, [
    [0, 'failure', 'checked 1'],
    [1, 'failure', 'checked 2 captcha'],
    [2, 'success', 'checked 0'],
  ]],
  ['locks for good at the hard limit', { limit: 1, lockSeconds: 10, hardLimit: 2, afterLock: 'keep' }, [
    [0, 'failure', 'checked 1 lock 10'],
    [10, 'failure', 'checked 2 lock'],
  ]],
  ['restarts the lock on each refused attempt', { limit: 1, lockSeconds: 10, whileLocked: 'extend' }, [
    [0, 'failure', 'checked 1 lock 10'],
    [9, 'success', 'locked 1 lock 10'],
    [19, 'success', 'checked 0'],
  ]],
  ['restarts the lock and counts', { limit: 1, lockSeconds: 10, backoff: 'linear', whileLocked: 'extendAndCount' }, [
    [0, 'failure', 'checked 1 lock 10'],
    [9, 'success', 'locked 2 lock 20'],
  ]],
  ['keeps the count on success', { onSuccess: 'keep' }, [
    [0, 'failure', 'checked 1'],
    [1, 'success', 'checked 1'],
  ]],
  ["takes back only a success's own failures", { onSuccess: 'clearOwn' }, [
    [0, 'failure', 'checked 1', { address: 'a' }],
    [0, 'failure', 'checked 2', { address: 'b' }],
    [0, 'failure', 'checked 3', { address: 'a', ...totp }],
    [0, 'failure', 'checked 4', { address: 'a', action: 'recover' }],
    [0, 'failure', 'checked 5', { address: 'a', usercode: undefined }],
    [1, 'success', 'checked 4', { address: 'a' }],
    [1, 'success', 'checked 4', { address: 'a', usercode: undefined }],
  ]],
  ['clears only failures that are old enough', { clearAfterSeconds: 10 }, [
    [0, 'failure', 'checked 1'],
    [5, 'failure', 'checked 2'],
    [9, 'success', 'checked 2'],
    [10, 'success', 'checked 1'],
  ]],
  ['is cleared, timed lock included, by a success that it does not match', { limit: 1, authenticators: ['password'], clearedBy: ['passkey'] }, [
    [0, 'failure', 'checked 1 lock 900'],
    [1, 'success', 'checked 1', { action: 'activate', authenticator: 'passkey' }],
    [2, 'success', 'checked 0', { authenticator: 'passkey' }],
    [3, 'cancelled', 'checked 0'],
  ]],
  ['keeps an endless lock through clearedBy', { limit: 1, lockSeconds: 'untilUnlocked', actions: ['login'], clearedBy: ['reset-password'] }, [
    [0, 'failure', 'checked 1 lock'],
    [1, 'success', 'checked 0', { action: 'reset-password' }],
    [2, 'success', 'locked 0 lock'],
  ]],
  ["clears only the password's counter through clearedBy", { separateBy: ['authenticator'], clearedBy: ['reset-password'] }, [
    [0, 'failure', 'checked 1'],
    [0, 'failure', 'checked 2', totp],
    [1, 'success', 'checked 1', { action: 'reset-password', authenticator: 'token' }],
  ]],
  ['matches only the actions that check a secret, unless told otherwise', {}, [
    [0, 'failure', 'checked 0', { action: 'send-token' }],
    [0, 'failure', 'checked 0', { action: 'signup' }],
    [0, 'failure', 'checked 0', { action: 'violation' }],
    [0, 'failure', 'checked 1', { action: 'recover' }],
  ]],
  ['refuses only what the locked counter would count', { limit: 1, separateBy: ['authenticator'] }, [
    [0, 'failure', 'checked 1 lock 900', totp],
    [0, 'success', 'checked 1'],
  ]],
  ['also refuses the listed authenticators', { limit: 1, authenticators: ['totp'], refuses: ['password'] }, [
    [0, 'failure', 'checked 1 lock 900', totp],
    [0, 'success', 'locked 1 lock 900'],
    [0, 'success', 'checked 1', { authenticator: 'passkey' }],
  ]],
  ['refuses everything, but only on its own server', { limit: 1, separateBy: ['server'], refuses: 'all' }, [
    [0, 'failure', 'checked 1 lock 900', { server: 'a' }],
    [0, 'success', 'locked 1 lock 900', { server: 'a', action: 'send-token' }],
    [0, 'success', 'checked 1', { server: 'b' }],
    [0, 'success', 'checked 1'],
  ]],
  ['counts and refuses nothing in logOnly mode', { limit: 1, mode: 'logOnly', captchaAfter: 1 }, [
    [0, 'failure', 'checked 1'],
    [1, 'failure', 'checked 2'],
  ]],
  ['forgives the latest wrong passwords, and no older one', { forgiveRepeats: 2 }, [
    [0, 'failure', 'checked 1', { secret: 'a' }],
    [1, 'failure', 'checked 2', { secret: 'b' }],
    [2, 'failure', 'checked 2', { secret: 'a' }],
    [3, 'failure', 'checked 3', { secret: 'c' }],
    [4, 'failure', 'checked 4', { secret: 'a' }],
  ]],
  ['never forgives a one-time code', { forgiveRepeats: 2 }, [
    [0, 'failure', 'checked 1', { secret: 'a', ...totp }],
    [30, 'failure', 'checked 2', { secret: 'a', ...totp }],
  ]],
  ['lets no forgiven repeat prolong a lock', { limit: 1, lockSeconds: 10, whileLocked: 'extendAndCount', forgiveRepeats: 1 }, [
    [0, 'failure', 'checked 1 lock 10', { secret: 'a' }],
    [5, 'failure', 'locked 1 lock 5', { secret: 'a' }],
  ]],
];

it.each(timelines)('%s', (_name, rule, steps) => {
  const engine = oneRule(rule);
  const seen = steps.map(([at, outcome, , attempt]) => {
    engine.at(at);
    const admission = engine.ask(attempt);
    if (admission.kind === 'admitted') engine.report(admission.reservations, outcome, attempt);
    const { locked, retryAfterSeconds, captcha } = engine.standing(attempt);
    const wait = locked ? 'lock' : retryAfterSeconds && 'wait';
    const fate = admission.kind === 'refused' ? admission.refusal.reason : 'checked';
    return [fate, `${engine.count()}`, wait, retryAfterSeconds, captcha && 'captcha'].filter(Boolean).join(' ');
  });
  expect(seen).toEqual(steps.map(([, , expected]) => expected));
});
