import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { measure, SCENARIOS } from '../../bench/protection/scenarios';
import { timelinesUnder } from '../../bench/protection/day';
import { Database } from '../../src';
import { Pacer } from '../../src/simulations/pacer';
import { loginsOn } from '../support/logins';
import { useService } from '../support/service';
import * as arbitrary from './arbitraries';
import { databaseWithClock, SET_CLOCK } from './test-clock';

let database: Awaited<ReturnType<typeof databaseWithClock>>;
const service = useService(async () => ({ databaseUrl: (database = await databaseWithClock()).url }));
afterAll(() => database.remove());
afterEach(() => service.put('/v1/admin/server-config', {}));

const post = (body: unknown, key?: string) => service.post('/v1/admin/simulations', body, { key });
const simulate = async (body: object) => (await post(body)).body;
const failure = { at: 0, usercode: 'ann', outcome: 'failure' };
const many = (length: number, fields: (index: number) => object = () => ({})) =>
  Array.from({ length }, (_, index) => ({ ...failure, ...fields(index) }));

describe('a simulation', () => {
  it('answers each step, for an auditor, and stores nothing', async () => {
    const steps = [...many(6), { at: 9, unlock: 'ANN' }, { at: 9, unlock: 'ann' }];
    const { body } = await post({ steps }, await service.keyFor('auditor'));
    const locked = { locked: true, retryAfterSeconds: 60, remaining: 0, captcha: false, failures: 5 };
    expect(body.steps.slice(4)).toEqual([
      { decision: 'allow', reason: null, detector: null, rule: null, ...locked },
      { decision: 'deny', reason: 'locked', detector: 'user', rule: 'user', ...locked },
      { unlocked: true },
      { unlocked: false },
    ]);
    expect(await service.sql('SELECT key FROM lockward.subjects')).toEqual([]);
    expect((await post({}, await service.keyFor('client'))).status).toBe(403);
  });

  it("keeps a device's token for its usercode, and sums the counters of all clients", async () => {
    const laptop = { device: 'laptop' };
    const steps = [
      { ...failure, ...laptop, outcome: 'success' },
      ...many(5),
      { ...failure, ...laptop },
      { ...failure, device: 'phone' },
    ];
    expect((await simulate({ steps })).steps.slice(6)).toMatchObject([
      { decision: 'allow', failures: 6 },
      { decision: 'deny' },
    ]);
  });

  it('previews warnings and rules, with the user policy over the config', async () => {
    const reply = await simulate({
      config: { rules: { user: { limit: 9, lockSeconds: 7 } } },
      userPolicy: { rules: { user: { limit: 2 }, address: { limit: 1 } } },
    });
    expect(reply).toMatchObject({
      steps: [],
      rules: { user: { limit: 2, lockSeconds: 7 }, address: { limit: 30 } },
      warnings: [expect.stringContaining('Rule address will be ignored')],
    });
  });

  it('lies over the live config only when asked to', async () => {
    await service.put('/v1/admin/server-config', { rules: { user: { limit: 3 } }, block: { usercodes: ['ann'] } });
    const request = { config: { rules: { user: { lockSeconds: 7 } } }, steps: [failure] };
    expect(await simulate(request)).toMatchObject({ rules: { user: { limit: 5 } }, steps: [{ decision: 'allow' }] });
    expect(await simulate({ ...request, over: 'live' })).toMatchObject({
      rules: { user: { limit: 3, lockSeconds: 7 } },
      steps: [{ reason: 'blocked' }],
    });
  });

  it('takes 10,000 steps on one counter', async () => {
    const { steps } = await simulate({ config: { preset: 'mit-kerberos' }, steps: many(10_000, (at) => ({ at })) });
    expect(steps.at(-1)).toMatchObject({ decision: 'allow', failures: 10_000 });
  });

  it.each([
    [{ steps: {} }, 'steps must be a list'],
    [{ steps: many(10_001) }, 'steps must hold at most 10000 steps'],
    [{ steps: [failure, null] }, 'steps[1] must be an object'],
    [{ steps: [{ ...failure, at: '1' }] }, 'steps[0].at must be a number'],
    [{ steps: [{ ...failure, at: 1e300 }] }, 'steps[0].at must be a number'],
    [{ steps: [{ ...failure, at: 2 }, failure] }, 'steps[1].at must not be earlier'],
    [{ steps: [{ at: 0, usercode: 'ann' }] }, 'steps[0].outcome must be one of'],
    [{ steps: [{ at: 0, outcome: 'failure' }] }, 'steps[0] needs a subject'],
    [{ steps: [{ ...failure, adress: '192.0.2.1' }] }, 'steps[0].adress is not a known field'],
    [{ steps: [{ ...failure, address: 'a, b' }] }, 'steps[0].address must be one IP address'],
    [{ steps: [{ ...failure, action: 'logon' }] }, 'steps[0].action must be one of'],
    [{ steps: [{ ...failure, device: 1 }] }, 'steps[0].device must be a string'],
    [{ steps: [{ ...failure, unlock: 'ann' }] }, 'steps[0].usercode cannot go with unlock'],
    [{ steps: [{ at: 0, unlock: ' ' }] }, 'steps[0].unlock must not be blank'],
    [{ config: { preset: 'domino' }, steps: many(1001, (i) => ({ server: `s${i}` })) }, 'steps[1000].server gives one'],
    [{ config: [] }, 'config must be an object'],
    [{ config: { enforced: false } }, 'config.enforced is not a known field'],
    [{ config: { rules: { user: { limit: -1 } } } }, 'config.rules.user.limit must be'],
    [{ config: { block: { addresses: ['?'] } } }, 'config.block.addresses[0] must be'],
    [{ userPolicy: { preset: 'domino', settings: { tries: 1 } } }, 'userPolicy.settings.tries is not a setting'],
    [{ over: 'stored' }, 'over must be one of'],
    [{ step: [] }, 'step is not a known field'],
    [null, 'body must be an object'],
  ])('refuses bad input and names it (%#)', async (body, detail) => {
    expect(await post(body)).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
  });

  it('lets other work run meanwhile, and is refused where too many wait', async () => {
    let busy = true;
    function* work() {
      while (busy) yield undefined;
    }
    const runs = Array.from({ length: 102 }, () => service.app.get(Pacer).run(work()));
    await setImmediate();
    const refusal = await post({}).finally(() => (busy = false));
    await Promise.all(runs);
    expect(refusal).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
    expect((await post({})).status).toBe(200);
  });
});

describe('guessesPerDay', () => {
  const only = (user: object) => ({ preset: 'mit-kerberos', rules: { user } });
  const hourly = { window: 'firstFailure', windowSeconds: 3600 };

  it.each([
    ['the defaults: 5, then 6 doubling locks, then hourly ones', {}, 33],
    ['a lock that never ends', only({ limit: 5 }), 5],
    ['running into each lock', only({ limit: 3, lockSeconds: 900, afterLock: 'reset' }), 3 * 96],
    ['stopping short of the limit, until the last window', only({ limit: 5, ...hourly }), 4 * 24 + 1],
    ['a rate limit', only({ limit: 5, ...hourly, lockSeconds: 'window' }), 5 * 24],
    ['a huge limit', only({ limit: 1e9 }), 1e9],
    ['more locks than are played', only({ limit: 1, lockSeconds: 1 }), 86_400],
    ['a hard limit beyond those', only({ limit: 1, lockSeconds: 1, hardLimit: 5000 }), 5000],
    ['a quick check that is best avoided', { preset: 'keycloak', settings: { failureFactor: 1e6 } }, 86_400],
    ['no limit', only({}), null],
    ['limits on addresses alone', { rules: { user: { mode: 'logOnly' } } }, null],
    ['delays that run out', only({ delaySeconds: [1, 2] }), null],
    ['nothing enforced', { enforce: false }, null],
  ])('follows from %s', async (_, config, guesses) => {
    expect((await simulate({ config })).guessesPerDay).toBe(guesses);
  });

  it('is never less than a guesser gets step by step, under random rules', async () => {
    const slowed = ({ lockSeconds, windowSeconds, ...rule }) => ({
      ...rule,
      windowSeconds: windowSeconds * 2000,
      lockSeconds: typeof lockSeconds === 'number' ? lockSeconds * 2000 : lockSeconds,
    });
    for (const { rules } of fc.sample(arbitrary.config, { seed: 4, numRuns: 40 })) {
      const config = { rules: { user: slowed(rules.user), address: { mode: 'off' } } } as any;
      const attempt = (await timelinesUnder(service.app, config)).start();
      let guesses = 0;
      for (let at = 0; at < 86_400 && guesses < 500; guesses++) {
        const { locked, retryAfterSeconds } = attempt(at, { usercode: 'ann' }, 'failure');
        at += retryAfterSeconds ?? (locked ? Infinity : 0);
      }
      expect((await simulate({ config })).guessesPerDay ?? Infinity).toBeGreaterThanOrEqual(guesses);
    }
  });
});

describe('the default rules, over seeded synthetic days', () => {
  const days = async (scenario: keyof typeof SCENARIOS) => {
    const world = await timelinesUnder(service.app, {});
    return [1, 2].map((seed) => measure(world, SCENARIOS[scenario], seed));
  };

  it('check at most 35 passwords from unlimited addresses, and never refuse the familiar owner', async () => {
    for (const day of await days('botnet')) {
      expect(day).toMatchObject({ logins: 20, refused: 0 });
      expect(day.guesses).toBeGreaterThan(30);
      expect(day.guesses).toBeLessThanOrEqual(35);
    }
  });

  it('let a stale client lock nothing', async () => {
    for (const day of await days('stale')) expect(day).toMatchObject({ guesses: 288, locks: 0, refused: 0 });
  });

  it('make an owner on a new device and address wait with the guesser', async () => {
    for (const day of await days('newcomer')) expect(day.refused).toBeGreaterThan(10);
  });
});

describe('the simulation and the PostgreSQL path', () => {
  const { ask, report } = loginsOn(service);
  const query = (text: string, values: unknown[] = []) => service.app.get(Database).manager.query(text, values);

  /** What the live service says at each step, in the simulation's words. */
  async function live(steps: any[]) {
    const tokens = new Map<string, string>();
    const answers: object[] = [];
    for (const { at, unlock, outcome, device, ...attempt } of steps) {
      await query(SET_CLOCK, [at * 1000]);
      if (unlock) {
        const { status, body } = await service.post(`/v1/admin/usercodes/${unlock}/unlock`);
        answers.push({ unlocked: status !== 409 && body.unlocked > 0 });
        continue;
      }
      const usercode = attempt.usercode.trim().toLowerCase();
      const { attemptId, ...decision } = await ask({ ...attempt, deviceToken: device && tokens.get(usercode) });
      const { deviceToken, ...standing } = attemptId ? await report(attemptId, outcome) : ({} as any);
      if (device && deviceToken) tokens.set(usercode, deviceToken);
      const { failures } = (await service.get(`/v1/admin/usercodes/${usercode}`)).body;
      answers.push({ ...decision, ...standing, failures });
    }
    return answers;
  }

  it('give the same answers to random timelines under random rules, as time passes', async () => {
    const seen = new Set<unknown>();
    const property = fc.asyncProperty(
      arbitrary.config,
      arbitrary.userPolicy,
      arbitrary.timeline,
      async (config, userPolicy, steps) => {
        await query('DELETE FROM lockward.subjects');
        expect((await service.put('/v1/admin/server-config', config)).status).toBe(200);
        await service.put('/v1/admin/policies/simulated', userPolicy);
        for (const name of ['ann', 'bob']) await service.put(`/v1/admin/usercodes/${name}`, { policy: 'simulated' });
        const simulated = (await simulate({ config, userPolicy, steps })).steps;
        expect(simulated).toMatchObject(await live(steps));
        for (const { reason, unlocked } of simulated) seen.add(unlocked ?? reason);
      },
    );
    await fc.assert(property, { seed: 2026, numRuns: 25, endOnFailure: true });
    expect(seen).toEqual(new Set([null, 'locked', 'delayed', 'rate-limited', 'blocked', true, false]));
  }, 300_000);
});
