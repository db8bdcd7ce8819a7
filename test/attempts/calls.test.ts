import { Injectable, Module } from '@nestjs/common';
import { InTransaction, type DomainEvent } from '../../src/platform';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

@Injectable()
class FussyListener {
  @InTransaction('attempt.failed')
  async refuse(events: readonly DomainEvent[]) {
    if (events.some(({ usercode }) => usercode === 'poison')) throw new Error('This listener fails on purpose');
  }
}

@Module({ providers: [FussyListener] })
class FussyModule {}

const service = useService({ modules: [FussyModule], env: { LOCKWARD_LOG_LEVEL: 'silent' } });
const { ask, report, fail, succeed, probe, burst } = loginsOn(service);

const sendOutcome = (id, outcome) => service.post(`/v1/attempts/${id}/outcome`, { outcome });
const countOf = async (q) => {
  const { items } = (await service.get(`/v1/admin/locks?state=failing&q=${encodeURIComponent(q)}`)).body;
  return items.filter(({ subject }) => subject === q).reduce((sum, { failures }) => sum + failures, 0);
};
const serverWith = async (config) => {
  const server = freshName('server');
  expect((await service.put(`/v1/admin/servers/${server}/config`, config)).status).toBe(200);
  return server;
};

describe('the two calls', () => {
  it('locks on the fifth failure, and says so in the reply to that failure', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    const first = await ask(attempt);
    expect(first).toEqual({ decision: 'allow', attemptId: expect.any(String), remaining: 5, captcha: false });
    expect(await report(first.attemptId, 'failure')).toEqual({
      locked: false,
      retryAfterSeconds: null,
      remaining: 4,
      captcha: false,
    });
    expect(await fail(attempt, 4)).toMatchObject({ locked: true, retryAfterSeconds: 60, remaining: 0 });
    expect(await ask(attempt)).toEqual({
      decision: 'deny',
      reason: 'locked',
      detector: 'user',
      rule: 'user',
      retryAfterSeconds: expect.any(Number),
    });
  });

  it('answers the same outcome again as before, another with 409 and an unknown id with 404', async () => {
    const usercode = freshName();
    const { attemptId } = await ask({ usercode });
    const first = await report(attemptId, 'failure');
    expect(await report(attemptId.toUpperCase(), 'failure')).toEqual(first);
    expect((await sendOutcome(attemptId, 'success')).status).toBe(409);
    for (const id of ['nonsense', '%00', attemptId.replace(/^./, 'f')])
      expect((await sendOutcome(id, 'failure')).status).toBe(404);
    expect(await countOf(usercode)).toBe(1);
  });

  it('gives the same device token to a success that is reported twice', async () => {
    const { attemptId } = await ask({ usercode: freshName() });
    const { deviceToken } = await report(attemptId, 'success');
    expect(deviceToken).toEqual(expect.any(String));
    expect(await report(attemptId, 'success')).toMatchObject({ deviceToken });
  });

  it('counts an attempt without an outcome as a failure, and answers a late outcome with 410', async () => {
    const attempt = { usercode: freshName(), server: await serverWith({ attemptTimeoutSeconds: 0.1 }) };
    const { attemptId } = await ask(attempt);
    await eventually(async () => expect(await countOf(attempt.usercode)).toBe(1));
    for (const outcome of ['success', 'failure']) expect((await sendOutcome(attemptId, outcome)).status).toBe(410);
    expect(await countOf(attempt.usercode)).toBe(1);
  });

  it('neither counts nor clears on 50 cancelled outcomes', async () => {
    const attempt = { usercode: freshName() };
    await fail(attempt, 3);
    expect(await burst(50, () => attempt, 'cancelled')).toEqual({ allow: 50 });
    expect(await countOf(attempt.usercode)).toBe(3);
  });

  it('takes an action that a rule names', async () => {
    const server = await serverWith({ rules: { export: { detector: 'user', actions: ['export'], limit: 1 } } });
    const attempt = { usercode: freshName(), action: 'export' };
    expect(await fail({ ...attempt, server })).toMatchObject({ locked: true });
    expect((await service.post('/v1/attempts', attempt)).status).toBe(400);
  });

  it('takes an action that only clearedBy names, and clears by it', async () => {
    const server = await serverWith({ rules: { user: { limit: 1, clearedBy: ['identified', 'passkey'] } } });
    const attempt = { usercode: freshName(), server };
    await fail(attempt);
    await succeed({ ...attempt, action: 'identified' });
    expect(await probe(attempt)).toMatchObject({ decision: 'allow' });
    expect((await service.post('/v1/attempts', { ...attempt, action: 'passkey' })).status).toBe(400);
  });

  it('stops a key in the first batch after it is revoked', async () => {
    const { id, key } = (await service.post('/v1/admin/keys', { name: 'shop', role: 'client' })).body;
    const { attemptId } = (await service.post('/v1/attempts', { usercode: freshName() }, { key })).body;
    await service.delete(`/v1/admin/keys/${id}`);
    expect((await service.post(`/v1/attempts/${attemptId}/outcome`, { outcome: 'success' }, { key })).status).toBe(401);
    expect((await sendOutcome(attemptId, 'failure')).status).toBe(200);
  });

  it.each([
    [{}, 'needs a subject'],
    [{ usercode: '  ', address: null }, 'needs a subject'],
    [{ usercod: 'ann' }, 'usercod is not a known field'],
    [{ usercode: 7 }, 'usercode must be a string'],
    [{ accesscode: 'payroll', address: '192.0.2.1' }, 'accesscode needs a usercode'],
    [{ usercode: 'ann', action: 'logon' }, 'action must be one of'],
    [{ usercode: 'ann', action: 'log\0in' }, 'action must be one of'],
    [{ usercode: 'ann', authenticator: 'pin' }, 'authenticator must be one of'],
    [{ attribute: 'E17' }, 'attribute must be a JSON object'],
    [{ attribute: { value: 'E17' } }, 'attribute.name is required'],
    [{ attribute: { name: 'id', value: '1', extra: 1 } }, 'attribute.extra is not a known field'],
    [{ subjects: { tenant: 'acme' } }, 'subjects.tenant is not a known field'],
    [{ subjects: { user: 'ann' } }, 'subjects.user is not a known field'],
    ['[]', 'must be a JSON object'],
    ['null', 'must be a JSON object'],
    ...[
      '203.0.113.9, 192.0.2.1',
      'not an address',
      '192.0.2.256',
      '010.0.0.1',
      '3221225985',
      '192.0.2.0/24',
      'a\0b',
      'host/path',
      '::g',
    ].map((address) => [{ address }, 'address must be one IP address or host name'] as const),
  ])('refuses %j', async (body, detail) => {
    expect(await service.post('/v1/attempts', body)).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining(detail) },
    });
  });

  it.each([{}, { outcome: 'ok' }, { outcome: 'success', extra: true }])(
    'refuses the outcome %j, and stays open',
    async (body) => {
      const { attemptId } = await ask({ usercode: freshName() });
      expect((await service.post(`/v1/attempts/${attemptId}/outcome`, body)).status).toBe(400);
      expect((await sendOutcome(attemptId, 'failure')).status).toBe(200);
    },
  );
});

describe('races', () => {
  it('allows exactly 5 of 1,000 wrong guesses at once', async () => {
    const usercode = freshName();
    const fates = await burst(1000, () => ({ usercode, address: freshAddress() }), 'failure');
    expect(fates.allow).toBe(5);
    expect(await countOf(usercode)).toBe(5);
  });

  it('counts all of 100 failures at once, at limit 200', async () => {
    const attempt = { usercode: freshName(), server: await serverWith({ rules: { user: { limit: 200 } } }) };
    expect(await burst(100, () => attempt, 'failure')).toEqual({ allow: 100 });
    expect(await countOf(attempt.usercode)).toBe(100);
  });

  it('passes 100 correct logins at once, and leaves no lock', async () => {
    const attempt = { usercode: freshName(), address: freshAddress() };
    expect(await burst(100, () => attempt, 'success')).toEqual({ allow: 100 });
    expect(await probe(attempt)).toMatchObject({ decision: 'allow', remaining: 5 });
  });

  it('keeps a sixth attempt waiting until one of five ends well', async () => {
    const attempt = { usercode: freshName() };
    const five = await Promise.all([1, 2, 3, 4, 5].map(() => ask(attempt)));
    let answered = false;
    const sixth = ask(attempt).finally(() => (answered = true));
    for (const { attemptId } of five.slice(1)) await report(attemptId, 'failure');
    await probe({ usercode: freshName() });
    expect(answered).toBe(false);
    await report(five[0].attemptId, 'success');
    expect(await sixth).toMatchObject({ decision: 'allow' });
  });

  it('answers busy where no reservation comes free, and counts nothing', async () => {
    const attempt = { usercode: freshName() };
    await Promise.all([1, 2, 3, 4, 5].map(() => ask(attempt)));
    expect(await ask(attempt)).toMatchObject({ decision: 'deny', reason: 'busy', detector: 'user', rule: 'user' });
    expect(await countOf(attempt.usercode)).toBe(0);
  });

  it('counts once an outcome that arrives 20 times at once', async () => {
    const usercode = freshName();
    const { attemptId } = await ask({ usercode });
    const replies = await Promise.all(Array.from({ length: 20 }, () => report(attemptId, 'failure')));
    expect(new Set(replies.map(({ remaining }) => remaining))).toEqual(new Set([4]));
    expect(await countOf(usercode)).toBe(1);
  });

  it('lets no late outcome lift or shorten a lock', async () => {
    const server = await serverWith({ rules: { user: { lockSeconds: 3000 } } });
    const attempt = { usercode: freshName(), server };
    const [first, second, third] = await Promise.all([1, 2, 3].map(() => ask(attempt)));
    await service.put(`/v1/admin/servers/${server}/config`, { rules: { user: { limit: 1, lockSeconds: 3000 } } });
    expect(await report(first.attemptId, 'failure')).toMatchObject({ locked: true, retryAfterSeconds: 3000 });
    await service.put(`/v1/admin/servers/${server}/config`, { rules: { user: { limit: 1, lockSeconds: 1 } } });
    expect((await report(second.attemptId, 'failure')).retryAfterSeconds).toBeGreaterThan(2900);
    expect(await report(third.attemptId, 'success')).toMatchObject({ locked: true });
    expect(await countOf(attempt.usercode)).toBe(2);
  });

  it('fails only the call that a listener cannot take, not its batch', async () => {
    const names = Array.from({ length: 30 }, (_, index) => (index === 17 ? 'poison' : freshName()));
    const allowed = await Promise.all(names.map((usercode) => ask({ usercode })));
    const replies = await Promise.all(allowed.map(({ attemptId }) => sendOutcome(attemptId, 'failure')));
    expect(replies.map(({ status }) => status)).toEqual(names.map((name) => (name === 'poison' ? 500 : 200)));
    expect(await countOf('poison')).toBe(0);
    await report(allowed[17].attemptId, 'cancelled');
  });
});

describe('one subject, one counter', () => {
  const lockedAfterEach = async (field, spellings) => {
    const replies: any[] = [];
    for (const spelling of spellings) replies.push(await fail({ [field]: spelling }));
    return replies.map(({ remaining }) => replies[0].remaining - remaining);
  };

  it.each([
    ['usercode', ['ann', 'Ann', 'ANN', ' ann ', 'ａ\u200bｎ\u00adｎ']],
    ['usercode', ['straße', 'STRASSE', 'STRAẞE']],
    ['usercode', ['ΟΔΟΣ', 'οδος', 'οδοσ']],
    ['usercode', ['zoë', 'zoe\u0308', 'ZOE\u200d\u0308']],
    ['usercode', ['a'.repeat(256), 'A'.repeat(256)]],
    ['usercode', ['b'.repeat(10_000), 'B'.repeat(10_000)]],
    ['usercode', ['nul\0', 'NUL\0']],
    ['usercode', ['lone\ud800', 'LONE\ud800']],
    [
      'address',
      ['192.0.2.1', '::ffff:192.0.2.1', '192.0.2.1:1111', '[::ffff:c000:201]:443', '64:ff9b::192.0.2.1', ' 192.0.2.1 '],
    ],
    ['address', ['2001:db8:0:1::1', '2001:DB8:0:1:ffff::2', '[2001:db8:0:1::3]:8080', '2001:db8:0:1::4%eth0']],
    ['address', ['Mail.Example.com', 'mail.example.com.', 'mail.example.com:993']],
    [
      'attribute',
      [
        { name: 'Staff', value: 'E17' },
        { name: 'staff', value: ' e17' },
      ],
    ],
  ])('joins the spellings of a %s (%#)', async (field, spellings) => {
    expect(await lockedAfterEach(field, spellings)).toEqual(spellings.map((_, index) => index));
  });

  it.each([
    ['usercode', [`${'c'.repeat(9999)}1`, `${'c'.repeat(9999)}2`]],
    ['usercode', ['ılık', 'ilik']],
    ['address', ['2001:db8:0:2::1', '2001:db8:0:3::1']],
    ['address', ['::ffff:192.0.2.2', '::ffff:198.51.100.1']],
    [
      'attribute',
      [
        { name: 'a|b', value: 'c' },
        { name: 'a', value: 'b|c' },
      ],
    ],
  ])('keeps different values of %s apart (%#)', async (field, values) => {
    expect(await lockedAfterEach(field, values)).toEqual([0, 0]);
  });

  it('joins the spellings of a phone number', async () => {
    for (const tokenDestination of ['+1 (555) 010-0199', '+15550100199', '+1‑555‑010‑0199']) {
      await succeed({ action: 'send-token', tokenDestination });
    }
    expect(await countOf('+15550100199')).toBe(3);
  });

  it('counts an attempt with NUL and lone surrogates in every free field', async () => {
    const odd = 'x\0y\udc00';
    const fields = [
      'usercode',
      'accesscode',
      'tokenDestination',
      'session',
      'fingerprint',
      'server',
      'organization',
      'deviceToken',
      'secretHash',
      'userAgent',
    ];
    const attempt = {
      ...Object.fromEntries(fields.map((field) => [field, odd])),
      attribute: { name: odd, value: odd },
    };
    expect(await fail(attempt)).toMatchObject({ remaining: 4 });
  });

  it('holds failures with an empty name only against their address', async () => {
    const address = freshAddress();
    expect(await fail({ usercode: '', address }, 29)).toMatchObject({ locked: false, remaining: 1 });
    expect(await probe({ usercode: '', address: freshAddress() })).toMatchObject({ remaining: 30 });
  });

  it('stores neither a session id nor a secretHash nor a device token', async () => {
    const attempt = { usercode: freshName(), session: 'session-in-clear', secretHash: 'hash-in-clear' };
    const { deviceToken } = await succeed(attempt);
    await fail({ ...attempt, deviceToken });
    await ask({ ...attempt, deviceToken });
    const tables = await service.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'lockward'`);
    for (const { tablename } of tables) {
      const dump = JSON.stringify(await service.sql(`SELECT t::text FROM lockward.${tablename} t`));
      for (const secret of ['session-in-clear', 'hash-in-clear', deviceToken.split('.').pop()])
        expect(dump).not.toContain(secret);
    }
  });
});
