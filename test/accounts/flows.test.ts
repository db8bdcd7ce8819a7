import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { freshName, loginsOn } from '../support/logins';
import { eventually } from '../support/service';
import { freshEmail, NEW_PASSWORD, ok, PASSWORD, statuses, useAccounts } from './support';

const argon2 = require('@node-rs/argon2');

const sha1 = (text: string) => createHash('sha1').update(text).digest('hex').toUpperCase();
const BREACHED = 'correct-horse-battery-staple';
const PADDING = 'harbour-violet-kettle-drum';
const UNANSWERED = 'pebble-giraffe-window-tango';
const lookups: string[] = [];
const breaches = createServer((request, response) => {
  lookups.push(request.url!);
  if (request.url!.endsWith(sha1(UNANSWERED).slice(0, 5))) return;
  response.end(`${sha1(PADDING).slice(5)}:0\r\n${sha1(BREACHED).slice(5)}:12\r\n`);
});

const { service, mail, client, signUp, logIn, newUser, resetToken, guess, outboxEmptied, usercode, audit } =
  useAccounts(async () => {
    await new Promise<void>((resolve) => breaches.listen(0, '127.0.0.1', resolve));
    return { LOCKWARD_BREACH_URL: `http://127.0.0.1:${(breaches.address() as AddressInfo).port}/range` };
  });
afterAll(() => breaches.close().closeAllConnections());
afterEach(() => jest.restoreAllMocks());

const WRONG = { error: 'Invalid email or password' };
const register = (email: string, password = PASSWORD, more = {}) =>
  client().post('register', { email, password, ...more });
const expire = (email: string) =>
  service.sql(
    `UPDATE lockward.account_tokens SET expires_at = now() WHERE account_id = (SELECT id FROM lockward.accounts WHERE email = $1)`,
    [email],
  );

describe('signing up', () => {
  it('leads through the mailed link to a login', async () => {
    const email = freshEmail();
    const registered = await register(` ${email.toUpperCase()} `, PASSWORD, { firstName: 'Ann' });
    expect([registered.status, registered.body]).toEqual([
      200,
      { success: true, user: { id: expect.any(String), email } },
    ]);
    expect(await client().login(email)).toMatchObject({ status: 401, body: WRONG });

    const token = await mail.token(email, 'verify-email');
    expect(token).toMatch(/^[0-9a-f]{64}$/);
    expect(mail.to(email)[0]).toContain(`\r\n${service.url}/api/auth/verify-email?token=${token}\r\n`);
    expect(ok(await client().post('verify-email', { token }))).toEqual({
      success: true,
      message: 'Email verified successfully',
    });
    expect(await client().post('verify-email', { token })).toMatchObject({
      status: 400,
      body: { error: 'Invalid or expired verification token' },
    });
    const user = await logIn(email.toUpperCase());
    expect(ok(await user.get('me'))).toMatchObject({ id: registered.body.user.id, email, firstName: 'Ann', roles: [] });
  });

  it('replaces an expired link on request', async () => {
    const email = freshEmail();
    await register(email);
    const token = await mail.token(email, 'verify-email');
    await expire(email);
    expect((await client().post('verify-email', { token })).status).toBe(400);
    expect(ok(await client().post('resend-verification', { email }))).toEqual({
      success: true,
      message: 'If your email is registered and unverified, a new verification email has been sent.',
    });
    ok(await client().post('verify-email', { token: await mail.token(email, 'verify-email') }));
    await logIn(email);
  });

  it('answers for a taken address as for a free one, and tells only its owner', async () => {
    const user = await newUser();
    const { body } = await register(user.email, NEW_PASSWORD);
    expect(body).toEqual({ success: true, user: { id: expect.any(String), email: user.email } });
    expect(body.user.id).not.toBe(ok(await user.get('me')).id);
    expect((await client().login(user.email, NEW_PASSWORD)).body).toEqual(WRONG);
    await logIn(user.email);

    const email = freshEmail();
    ok(await service.post('/v1/admin/accounts', { email }));
    await register(email);
    await mail.next(email, /already have an account/);
  });

  it('keeps neither password of two rival sign-ups, and lets the owner choose', async () => {
    const email = freshEmail();
    await register(email, PASSWORD, { firstName: 'Mallory' });
    await register(email, NEW_PASSWORD);
    const verified = ok(await client().post('verify-email', { token: await mail.token(email, 'verify-email') }));
    expect(verified.message).toContain('choose your password');
    expect(statuses([await client().login(email), await client().login(email, NEW_PASSWORD)])).toEqual([401, 401]);
    ok(
      await client().post('reset-password', {
        token: await mail.token(email, 'reset-password'),
        password: NEW_PASSWORD,
      }),
    );
    expect(ok(await (await logIn(email, NEW_PASSWORD)).get('me')).firstName).toBeNull();
  });

  it("drops a stranger's password even if the owner signs up while the account is disabled", async () => {
    const email = freshEmail();
    await register(email, PASSWORD);
    await mail.token(email, 'verify-email');
    ok(await service.patch(`/v1/admin/accounts/${email}`, { enabled: false }));
    await register(email, NEW_PASSWORD);
    ok(await service.patch(`/v1/admin/accounts/${email}`, { enabled: true }));
    ok(await client().post('resend-verification', { email }));
    ok(await client().post('verify-email', { token: await mail.token(email, 'verify-email') }));
    expect((await client().login(email, PASSWORD)).status).toBe(401);
  });

  it('takes the same sign-up several times at once for one', async () => {
    const email = freshEmail();
    expect(statuses(await Promise.all([1, 2, 3].map(() => register(email))))).toEqual([200, 200, 200]);
    ok(await client().post('verify-email', { token: await mail.token(email, 'verify-email') }));
    await logIn(email);
  });

  it("clears and earns nothing for another application's usercode while unverified", async () => {
    const email = freshEmail();
    await loginsOn(service).fail({ usercode: email }, 3);
    await register(email);
    expect((await client().login(email)).body).toEqual(WRONG);
    expect((await usercode(email)).failures).toBe(4);
    expect(await audit(`usercode=${email}&type=attempt.succeeded`)).toEqual([]);
  });

  it('keeps a look-alike domain apart from the usercode that it folds to', async () => {
    expect(ok(await register('ann@straße.example')).user.email).toBe('ann@xn--strae-oqa.example');
    // The mail server decodes the domain again.
    ok(await client().post('verify-email', { token: await mail.token('ann@straße.example', 'verify-email') }));
    await logIn('Ann@Straße.example');
    expect((await client().login('ann@strasse.example')).status).toBe(401);
  });

  it.each([
    'ann',
    'ann@example.com, bob@example.com',
    'ann@example.com\r\nBcc: bob@example.com',
    'Ann <ann@example.com>',
    'straße@example.com',
    '\u212Aim@example.com',
    'ann%evil.example@example.com',
    'ann\0@example.com',
    'device-0099@devices.invalid',
    `${'a'.repeat(250)}@example.com`,
  ])('refuses the address %j', async (email) => {
    expect(await register(email)).toMatchObject({
      status: 400,
      body: { error: expect.stringMatching(/^email must be/) },
    });
  });
});

describe('a new password', () => {
  it.each([
    ['password123', {}],
    ['x7#Qp!z', {}],
    ['', {}],
    ['john2024', { firstName: 'John' }],
    ['zbyszkowrzesniak', { firstName: 'Zbyszko', lastName: 'Wrzesniak' }],
    ['qzvrkx.wplmtj', { email: 'qzvrkx.wplmtj@example.com' }],
    ['a'.repeat(1000), {}],
  ])('is too weak, with feedback: %#', async (password, more) => {
    const { status, body } = await register(freshEmail(), password, more);
    expect(status).toBe(400);
    expect(body).toEqual({
      error: 'Password is too weak',
      score: expect.any(Number),
      feedback: { warning: expect.stringMatching(/\w+ \w+/), suggestions: expect.any(Array) },
    });
    expect(body.score).toBeLessThan(2);
  });

  it("may be somebody else's name, and be typed in either Unicode form", async () => {
    ok(await register(freshEmail(), 'zbyszkowrzesniak'));
    const password = 'crème-brûlée-on-a-bicycle';
    await logIn(await signUp({ password }), password.normalize('NFD'));
  });

  it('gets a breach warning by five digits of its hash, and is accepted', async () => {
    expect(ok(await register(freshEmail(), BREACHED)).breachWarning).toBe(
      'This password has appeared in data breaches. Consider choosing a different password.',
    );
    expect(lookups.at(-1)).toBe(`/range/${sha1(BREACHED).slice(0, 5)}`);
    expect(ok(await register(freshEmail(), PADDING))).not.toHaveProperty('breachWarning');
    const change = { currentPassword: PASSWORD, newPassword: BREACHED };
    expect(ok(await (await newUser()).post('change-password', change))).toHaveProperty('breachWarning');
  });

  it('is accepted when the breach service never answers', async () => {
    expect(ok(await register(freshEmail(), UNANSWERED))).not.toHaveProperty('breachWarning');
  });
});

describe('logging in', () => {
  it('says locked on the failure that locks, and to the right password', async () => {
    const email = await signUp();
    const replies = await guess(email, 5);
    expect(statuses(replies)).toEqual([401, 401, 401, 401, 423]);
    expect(replies[4]!.headers['retry-after']).toBe('60');
    expect(replies[4]!.body).toEqual({
      error: 'Account is temporarily locked',
      remainingTime: 60,
      message: 'Too many failed attempts. Please try again in 1 minute.',
    });
    expect((await client().login(email)).status).toBe(423);
  });

  it('checks exactly 5 hashes of 64 parallel wrong passwords', async () => {
    const email = await signUp();
    const verify = jest.spyOn(argon2, 'verify');
    const replies = await Promise.all(
      Array.from({ length: 64 }, (_, index) => client().login(email, `wrong-${index}`)),
    );
    expect(verify).toHaveBeenCalledTimes(5);
    expect(statuses(replies).filter((status) => status === 401)).toHaveLength(4);
    expect((await usercode(email)).failures).toBe(5);
  });

  it('passes a burst of right passwords, and locks nothing', async () => {
    const email = await signUp();
    const replies = await Promise.all(Array.from({ length: 8 }, () => client().login(email)));
    expect(new Set(replies.map((reply) => ok(reply).token)).size).toBe(8);
    expect(await usercode(email)).toMatchObject({ locked: false, failures: 0 });
  });

  it('lets the owner in at a known address or on a known device while a guesser is locked out', async () => {
    const user = await newUser();
    await guess(user.email, 5);
    ok(await user.get('me'));
    ok(await user.login(user.email));
    ok(await client().login(user.email, PASSWORD, { deviceToken: user.deviceToken }));
    expect((await client().login(user.email)).status).toBe(423);
  });

  it('locks at the fifth of the same wrong password, and counts a stale application password once', async () => {
    const email = await signUp();
    const [person, program] = [client(), client()];
    const replies: any[] = [];
    for (let count = 0; count < 5; count++) {
      expect((await program.post('login/app-password', { email, password: 'stale' })).status).toBe(401);
      replies.push(await person.login(email, 'wrongpassword'));
    }
    expect(statuses(replies)).toEqual([401, 401, 401, 401, 423]);
    expect((await usercode(email)).failures).toBe(6);
  });

  it('gives a suspended name the lock of an unknown one after a burst, at recovery too', async () => {
    const suspended = await signUp();
    ok(await service.put(`/v1/admin/usercodes/${suspended}`, { attributes: { SUSPENDED: true, SUSPENDEDCODE: 1 } }));
    const verify = jest.spyOn(argon2, 'verify');
    for (const email of [freshEmail(), suspended]) {
      verify.mockClear();
      const replies = await Promise.all(Array.from({ length: 16 }, (_, index) => client().login(email, `no-${index}`)));
      expect(Math.max(...replies.map(({ body }) => body.remainingTime ?? 0))).toBe(60);
      expect([verify.mock.calls.length, (await usercode(email)).failures]).toEqual([5, 5]);
      const answers = [{ question: 'first-dish', answer: 'Dal' }];
      expect((await client().post('recover', { email, answers })).status).toBe(423);
    }
  });

  it('answers the right password of a blocked name like a wrong one', async () => {
    const email = await signUp();
    ok(await service.put('/v1/admin/server-config', { block: { usercodes: [email] } }));
    expect(await client().login(email)).toMatchObject({ status: 401, body: WRONG });
    ok(await service.put('/v1/admin/server-config', {}));
  });

  it('gives unknown, unverified, disabled, suspended and expired names the replies and the work of a real one', async () => {
    const [real, disabled, suspended, expired] = [await signUp(), await signUp(), await signUp(), await signUp()];
    const unverified = freshEmail();
    await register(unverified);
    ok(await service.patch(`/v1/admin/accounts/${disabled}`, { enabled: false }));
    ok(await service.put(`/v1/admin/usercodes/${suspended}`, { attributes: { SUSPENDED: true, SUSPENDEDCODE: 1 } }));
    ok(await service.put(`/v1/admin/usercodes/${expired}`, { allowUntil: '2020-01-01T00:00:00Z' }));
    const verify = jest.spyOn(argon2, 'verify');
    const story = async (email: string, first: string) => {
      verify.mockClear();
      const replies = [await client().login(email, first), ...(await guess(email, 5))];
      const shapes = replies.map(({ status, body, headers }) => [
        status,
        body.error,
        Object.keys(body),
        Object.keys(headers),
      ]);
      return { shapes, hashes: verify.mock.calls.length };
    };
    const expected = await story(real, 'wrong');
    expect(expected.hashes).toBe(5);
    for (const email of [freshEmail(), 'no\0address\ud800', unverified, disabled, suspended, expired]) {
      expect(await story(email, PASSWORD)).toEqual(expected);
    }
  });

  it('answers 429 to an address that is locked, and 403 to one that is blocked', async () => {
    const [locked, blocked] = [client(), client()];
    await loginsOn(service).fail(() => ({ usercode: freshName(), address: locked.address }), 30);
    expect(await locked.login(freshEmail())).toMatchObject({ status: 429, body: { error: 'Too many requests' } });
    ok(await service.put('/v1/admin/server-config', { block: { addresses: [blocked.address] } }));
    expect((await blocked.login(freshEmail())).status).toBe(403);
    expect((await blocked.post('register', { email: freshEmail(), password: PASSWORD })).status).toBe(403);
    ok(await service.put('/v1/admin/server-config', {}));
  });

  it.each([
    ['203.0.113.9, 192.0.2.1', '192.0.2.1'],
    ['203.0.113.9, 192.0.2.2:443, 127.0.0.1', '192.0.2.2'],
    ['192.0.2.3, nonsense', '127.0.0.1'],
  ])('takes X-Forwarded-For %s for %s', async (header, address) => {
    const email = freshEmail();
    await client(undefined, header).login(email);
    expect(await audit(`usercode=${email}`)).toMatchObject([{ address, details: { userAgent: 'Tests/1.0' } }]);
  });
});

describe('resetting a password', () => {
  it("works under a guesser's lock, clears it, and ends every session", async () => {
    const user = await newUser();
    await guess(user.email, 5);
    const token = await resetToken(user.email);
    expect(ok(await client().post('validate-reset-token', { token }))).toEqual({ valid: true });
    expect((await client().post('reset-password', { token, password: 'password' })).body.error).toBe(
      'Password is too weak',
    );
    expect((await usercode(user.email)).locked).toBe(true);
    expect(ok(await client().post('reset-password', { token, password: NEW_PASSWORD }))).toEqual({
      success: true,
      message: 'Password has been reset successfully',
    });
    expect(await usercode(user.email)).toMatchObject({ locked: false, failures: 0 });
    expect(statuses([await user.get('me'), await client().login(user.email)])).toEqual([401, 401]);
    await logIn(user.email, NEW_PASSWORD);
    await mail.next(user.email, /Your password was changed/);
  });

  it('uses a token once, even in a race', async () => {
    const email = await signUp();
    const token = await resetToken(email);
    const replies = await Promise.all(
      [0, 1, 2, 3].map((index) => client().post('reset-password', { token, password: NEW_PASSWORD + index })),
    );
    expect(statuses(replies).sort()).toEqual([200, 400, 400, 400]);
    await logIn(email, NEW_PASSWORD + statuses(replies).indexOf(200));
  });

  it('refuses a token that has expired, is of another kind or is made up, and counts it for the address', async () => {
    const [email, pending] = [await signUp(), freshEmail()];
    const expired = await resetToken(email);
    await expire(email);
    await register(pending);
    const stranger = client();
    for (const token of [expired, await mail.token(pending, 'verify-email'), 'made\0up']) {
      for (const reply of [
        await stranger.post('validate-reset-token', { token }),
        await stranger.post('reset-password', { token, password: NEW_PASSWORD }),
      ]) {
        expect([reply.status, reply.body]).toEqual([400, { error: 'Invalid or expired reset token' }]);
      }
    }
    const { items } = ok(await service.get(`/v1/admin/locks?state=failing&detector=address&q=${stranger.address}`));
    expect(items).toContainEqual(expect.objectContaining({ rule: 'address', subject: stranger.address, failures: 6 }));
  });

  it('by changing it needs the current one, which is counted, and voids sessions and links', async () => {
    const user = await newUser();
    const other = await logIn(user.email);
    const token = await resetToken(user.email);
    expect((await user.post('change-password', { currentPassword: 'wrong', newPassword: NEW_PASSWORD })).status).toBe(
      403,
    );
    expect((await usercode(user.email)).failures).toBe(1);
    expect((await user.post('change-password', { currentPassword: PASSWORD, newPassword: 'qwerty' })).status).toBe(400);
    ok(await user.post('change-password', { currentPassword: PASSWORD, newPassword: NEW_PASSWORD }));
    const after = [await user.get('me'), await other.get('me'), await client().post('validate-reset-token', { token })];
    expect(statuses(after)).toEqual([401, 401, 400]);
    await logIn(user.email, NEW_PASSWORD);
  });
});

describe('limits', () => {
  it('cool down each kind of mail apart, for known and unknown addresses alike, without a word', async () => {
    const [known, unknown] = [freshEmail(), freshEmail()];
    await register(known);
    for (const email of [known, unknown, known, unknown]) {
      expect(ok(await client().post('forgot-password', { email }))).toEqual({
        success: true,
        message: 'If an account exists with that email, a reset link has been sent.',
      });
      ok(await client().post('resend-verification', { email }));
    }
    await outboxEmptied();
    expect([mail.to(known).length, mail.to(unknown).length]).toEqual([3, 0]);
    for (const email of [known, unknown]) {
      const { items } = ok(await service.get(`/v1/admin/locks?state=failing&q=reset|${email}`));
      expect(items).toContainEqual(expect.objectContaining({ rule: 'accountMailCooldown', failures: 1 }));
    }
  });

  it('are ordinary rules, which a preset leaves on', async () => {
    const rules = { accountSignups: { limit: 2 } };
    ok(await service.put('/v1/admin/server-config', { preset: 'mit-kerberos', rules }));
    const visitor = client();
    const [first, second] = [freshEmail(), freshEmail()];
    const replies = [await visitor.post('register', { email: first, password: 'weak' })];
    for (const email of [first, second, freshEmail()])
      replies.push(await visitor.post('register', { email, password: PASSWORD }));
    expect(statuses(replies)).toEqual([400, 200, 200, 429]);
    const effective = ok(await service.get(`/v1/admin/usercodes/${first}/policy`)).rules;
    const modes = ['accountCodes', 'accountMailCooldown', 'tokenDestination'].map((name) => effective[name].mode.value);
    expect(modes).toEqual(['enforce', 'enforce', 'off']);
    ok(await service.put('/v1/admin/server-config', {}));
  });
});

describe('mail', () => {
  it('waits sealed while the server is away, and no secret is stored in the clear', async () => {
    const email = freshEmail();
    let tries = 0;
    mail.refuse = (address) => (address === email && ++tries ? 451 : undefined);
    await register(email);
    await eventually(() => tries > 0);
    const dump = async () => {
      const tables = await service.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'lockward'`);
      const all = tables.map(({ tablename }) => `SELECT t::text FROM lockward.${tablename} t`).join(' UNION ALL ');
      return JSON.stringify(await service.sql(all));
    };
    const waiting = await dump();
    mail.refuse = () => undefined;
    const token = await mail.token(email, 'verify-email');
    ok(await client().post('verify-email', { token }));
    const user = await logIn(email);
    const stored = waiting + (await dump());
    expect(stored).toContain('$argon2id$v=19$m=19456,t=2,p=1$');
    for (const secret of [token, user.token, PASSWORD, 'token=']) expect(stored.includes(secret)).toBe(false);
  });

  it('is given up when the recipient is refused for good', async () => {
    const email = freshEmail();
    let tries = 0;
    mail.refuse = (address) => (address === email && ++tries ? 550 : undefined);
    await register(email);
    await outboxEmptied();
    expect(tries).toBe(1);
  });

  it('links to pages that use no token up and leak none', async () => {
    const email = await signUp();
    const token = await resetToken(email);
    const { headers, body } = await client().get(`reset-password?token=${token}`);
    expect(headers).toMatchObject({
      'content-type': 'text/html; charset=utf-8',
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-store',
      'content-security-policy': expect.stringContaining("default-src 'none'"),
    });
    expect(body).not.toContain(token);
    ok(await client().post('validate-reset-token', { token }));
  });
});

describe('a bad request', () => {
  it.each([
    ['login', '{"email": "ann', 400, /^body is not valid JSON/],
    ['login', 'null', 400, /^body must be an object/],
    ['login', { email: 'a' }, 400, /^password is required/],
    ['login', { email: ['a'], password: 'x' }, 400, /^email must be a string/],
    ['login', { email: ' ', password: 'x' }, 400, /^email must not be blank/],
    ['login', { email: 'a', password: 'x', role: 'admin' }, 400, /^role is not a known field/],
    ['login', { email: 'a', password: 'x'.repeat(20_000) }, 413, /^body must be at most/],
    ['login', Buffer.from('x'), 415, /^Content-Type/],
    ['register', { email: 'a@example.com', password: PASSWORD, firstName: '\0' }, 400, /^firstName must be text/],
    ['verify-email', { token: 7 }, 400, /^token must be a string/],
    ['recover', { email: 'a', answers: [[]] }, 400, /answers/],
    ['recover', { email: 'a', answers: [null] }, 400, /answers/],
    ['logout', {}, 401, /session/],
    ['nowhere', {}, 404, /nowhere/],
  ])('to %s gets {error}: %#', async (path, body, status, error) => {
    const reply = await client().post(path, body);
    expect([reply.status, reply.body]).toEqual([status, { error: expect.stringMatching(error) }]);
    expect(reply.headers['content-type']).toBe('application/json; charset=utf-8');
  });
});

it('describes every route in the API reference', async () => {
  const { paths } = ok(await service.get('/openapi.json'));
  const ours = Object.entries<any>(paths).filter(([path]) => /^\/api\/auth|accounts|devices|minimum-cred/.test(path));
  expect(ours.length).toBeGreaterThan(40);
  for (const [path, operations] of ours) {
    for (const { summary, responses, parameters } of Object.values<any>(operations)) {
      expect([path, !!summary, !!(responses[200] ?? responses[201]).content]).toEqual([path, true, true]);
      const inPath = parameters.filter((each) => each.in === 'path');
      expect([path, inPath.length]).toEqual([path, path.split('{').length - 1]);
    }
  }
});
