import { EventEmitter2 } from '@nestjs/event-emitter';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

const service = useService();
const { ask, fail, succeed, probe, burst } = loginsOn(service);

const events: any[] = [];
beforeAll(() => service.app.get(EventEmitter2).onAny((_type, event) => events.push(event)));
afterEach(() => service.delete('/v1/admin/server-config'));

const configure = async (config) => expect((await service.put('/v1/admin/server-config', config)).status).toBe(200);
const locks = async (query) => (await service.get(`/v1/admin/locks?${new URLSearchParams(query)}`)).body;
const unlock = (body, options?) => service.post('/v1/admin/unlocks', body, options);
const lockEvents = (subject) =>
  events.filter(({ type, details }) => /^(lock|counter)\./.test(type) && details.subject === subject);
const rows = async (pattern) =>
  (await service.sql('SELECT count(*)::int FROM lockward.subjects WHERE key LIKE $1', [pattern]))[0].count;

describe.each([
  ['user', { usercode: 'Ann' }, 5, 'ann'],
  ['accesscode', { usercode: 'bob', accesscode: 'Payroll' }, 5, 'bob|payroll'],
  ['attribute', { attribute: { name: 'staff', value: 'E17' } }, 10, 'staff|e17'],
  ['tokenDestination', { tokenDestination: 'Ann@Example.com' }, 10, 'ann@example.com'],
  ['address', { address: '2001:db8:5:6::7' }, 30, '2001:db8:5:6::/64'],
  ['session', { session: 'a-session-id' }, 8, expect.stringMatching(/^[0-9a-f]{32}$/)],
  ['userAddress', { usercode: 'cy', address: '192.0.2.7' }, 2, 'cy|192.0.2.7'],
  ['fingerprint', { fingerprint: 'Fp1', address: '192.0.2.8' }, 2, '192.0.2.8|Fp1'],
])('the detector %s', (detector, fields, limit, subject) => {
  const attempt = detector === 'tokenDestination' ? { ...fields, action: 'send-token' } : fields;

  it.each(['its fields', 'the listed subject'])('locks, is listed, and is unlocked by %s', async (way) => {
    if (limit === 2) await configure({ rules: { [detector]: { detector, limit } } });
    expect(await fail(attempt, limit - 1)).toMatchObject({ locked: false });
    expect(await fail(attempt)).toMatchObject({ locked: true });
    expect(await ask(attempt)).toMatchObject({ reason: 'locked', detector, rule: detector });
    const { items } = await locks({ detector });
    expect(items).toMatchObject([{ detector, rule: detector, subject, locked: true, failures: limit, server: null }]);
    const named = way === 'its fields' ? fields : { subject: items[0].subject };
    expect((await unlock({ detector, ...named })).body).toEqual({ unlocked: 1 });
    expect((await locks({ detector, state: 'failing' })).items).toEqual([]);
    if (limit === 2) await unlock({ detector: 'user', usercode: 'cy' });
  });
});

describe('the lists', () => {
  it('tells when and from where, and keeps failing apart from locked', async () => {
    const [usercode, address] = [freshName('listed'), freshAddress()];
    await fail({ usercode, address }, 4);
    expect((await locks({ q: usercode })).items).toEqual([]);
    expect((await locks({ q: usercode, state: 'failing' })).items).toMatchObject([
      { locked: false, failures: 4, lockedAt: null },
    ]);
    await fail({ usercode, address });
    const [item] = (await locks({ q: usercode.slice(2).toUpperCase() })).items;
    expect(item).toMatchObject({ lastAddress: address, lockedAt: item.lastFailureAt });
    expect(Date.parse(item.lockedUntil) - Date.parse(item.lockedAt)).toBe(60_000);
    expect(item.firstFailureAt < item.lastFailureAt).toBe(true);
  });

  it('pages through every counter once, also where a subject has several', async () => {
    for (let index = 0; index < 4; index++) {
      for (const authenticator of ['password', 'totp', 'sms-otp'])
        await fail({ usercode: `paged-${index}`, authenticator });
    }
    const all = (await locks({ q: 'paged-', state: 'failing' })).items;
    expect(all.map(({ subject }) => subject.at(-1)).join('')).toBe('333222111000');
    for (const limit of [1, 2, 3, 5]) {
      const seen: unknown[] = [];
      let next;
      do {
        const page = await locks({ q: 'paged-', state: 'failing', limit, ...(next && { after: next }) });
        seen.push(...page.items);
        next = page.next;
      } while (next);
      expect(seen).toEqual(all);
    }
  });

  it('goes on with a search on the next page, where one page cannot look at every subject', async () => {
    await fail({ usercode: 'needle' });
    await service.sql(`
      INSERT INTO lockward.subjects (key, detector, state, failed_at, locked, forgettable)
      SELECT 'user:hay' || n, detector, state, failed_at + 1, false, false
      FROM lockward.subjects, generate_series(1, 50001) AS n WHERE key = 'user:needle'`);
    const first = await locks({ q: 'needle', state: 'failing' });
    const second = await locks({ q: 'needle', state: 'failing', after: first.next });
    await service.sql(`DELETE FROM lockward.subjects WHERE key LIKE 'user:hay%'`);
    expect([first.items, second]).toMatchObject([[], { items: [{ subject: 'needle' }], next: null }]);
  });

  it('takes the search text as text', async () => {
    await fail({ usercode: '100%_sure' });
    expect((await locks({ q: '%_', state: 'failing' })).items).toMatchObject([{ subject: '100%_sure' }]);
    expect((await locks({ q: "\0\\'", state: 'failing' })).items).toEqual([]);
  });

  it('shows no lock under a rule that only logs', async () => {
    const usercode = freshName('logged');
    await configure({ rules: { user: { mode: 'logOnly' } } });
    await fail({ usercode }, 6);
    expect((await locks({ q: usercode, state: 'failing' })).items).toMatchObject([{ locked: false, failures: 6 }]);
    expect(lockEvents(usercode)).toEqual([]);
  });

  it.each(['state=open', 'detector=tenant', 'after=x', 'limit=0', 'q=a&q=b', 'search=a'])(
    'refuses ?%s',
    async (query) => {
      const { status, body } = await service.get(`/v1/admin/locks?${query}`);
      expect([status, body.detail.split(' ')[0]]).toEqual([400, query.split('=')[0]]);
    },
  );
});

describe('unlocking', () => {
  it('clears the count, so that four more failures do not lock and the fifth does', async () => {
    const attempt = { usercode: freshName() };
    await fail(attempt, 5);
    const key = await service.keyFor('helpdesk');
    await unlock({ detector: 'user', ...attempt, reason: 'Called in' }, { key });
    expect(await fail(attempt, 4)).toMatchObject({ locked: false });
    expect(await fail(attempt)).toMatchObject({ locked: true, retryAfterSeconds: 60 });
    expect(lockEvents(attempt.usercode)[1]).toMatchObject({
      type: 'lock.lifted',
      actor: { name: 'helpdesk' },
      details: { reason: 'Called in' },
    });
  });

  it('keeps the reservations of attempts in flight', async () => {
    const attempt = { usercode: freshName() };
    await fail(attempt);
    await Promise.all([1, 2, 3].map(() => ask(attempt)));
    expect((await unlock({ detector: 'user', ...attempt })).body).toEqual({ unlocked: 0 });
    const [row] = await service.sql('SELECT state FROM lockward.subjects WHERE key = $1', [`user:${attempt.usercode}`]);
    expect(row.state.counters).toMatchObject([{ failures: [], reserved: 3 }]);
  });

  it('unlocks all, but passes over a lock that no admin may lift, even after the policy has changed', async () => {
    await unlock({ all: true });
    const firm = { usercode: freshName() };
    await configure({ rules: { user: { limit: 1, adminUnlock: false } } });
    await fail(firm);
    await configure({ rules: { user: { limit: 1 } } });
    await burst(250, (index) => ({ usercode: `many-${index}` }), 'failure');
    expect((await unlock({ detector: 'user', ...firm })).status).toBe(409);
    expect((await unlock({ all: true })).body).toEqual({ unlocked: 250 });
    expect((await locks({})).items).toMatchObject([{ subject: firm.usercode }]);
  });

  it.each([
    [{}, 'detector is required'],
    [{ all: false }, 'detector is required'],
    [{ all: true, usercode: 'ann' }, 'usercode cannot go with all'],
    [{ detector: 'user' }, 'needs a subject'],
    [{ detector: 'user', address: '192.0.2.1' }, 'detector user finds no subject in address'],
    [{ detector: 'user', usercode: 5 }, 'usercode must be a string'],
    [{ detector: 'users', usercode: 'ann' }, 'detector must be one of'],
  ])('refuses %j', async (body, detail) => {
    expect(await unlock(body)).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
  });

  it.each(['client', 'auditor'])('is not for the role %s', async (role) => {
    expect((await unlock({ all: true }, { key: await service.keyFor(role) })).status).toBe(403);
  });
});

describe('scheduled work', () => {
  it('announces the end of a lock once, though nobody asks', async () => {
    const usercode = freshName();
    await configure({ rules: { user: { limit: 1, lockSeconds: 0.2 } } });
    await fail({ usercode });
    await eventually(() => expect(lockEvents(usercode)).toHaveLength(2));
    await succeed({ usercode });
    await probe({ usercode });
    expect(lockEvents(usercode).map(({ type }) => type)).toEqual(['lock.started', 'lock.ended']);
  });

  it('deletes the rows of 100,000 names that failed once, after their window', async () => {
    await configure({ rules: { user: { windowSeconds: 5 } } });
    await fail({ usercode: 'once-0' });
    const copies = await service.sql(`
      INSERT INTO lockward.subjects (key, detector, state, failed_at, due_at, locked, forgettable)
      SELECT 'user:once-' || n, detector, state, failed_at, due_at, locked, forgettable
      FROM lockward.subjects, generate_series(1, 99999) AS n WHERE key = 'user:once-0' RETURNING 1`);
    expect(copies).toHaveLength(99_999);
    const anyLeft = `SELECT FROM lockward.subjects WHERE key LIKE 'user:once-%' LIMIT 1`;
    await eventually(async () => expect(await service.sql(anyLeft)).toEqual([]), 170_000);
  }, 180_000);

  it('forgets idle counters, but no live lock and no count toward a hard limit', async () => {
    await service.put('/v1/admin/servers/hard/config', { rules: { user: { hardLimit: 100 } } });
    await fail({ usercode: 'idle-hard', server: 'hard' });
    await fail({ usercode: 'idle-locked' }, 5);
    await fail({ usercode: 'idle-plain' });
    await configure({ forgetAfterDays: 0.000001 });
    await eventually(async () => expect(await rows('user:idle-plain')).toBe(0));
    expect(await rows('user:idle-%')).toBe(2);
  });
});
