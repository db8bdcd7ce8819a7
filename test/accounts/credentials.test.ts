import { createHash } from 'node:crypto';
import { AccountSweeper } from '../../src/accounts/account/sweeper';
import { freshName, loginsOn } from '../support/logins';
import { eventually } from '../support/service';
import { freshEmail, NEW_PASSWORD, ok, PASSWORD, statuses, totp, useAccounts } from './support';

const argon2 = require('@node-rs/argon2');
const bcrypt = require('@node-rs/bcrypt');

const { service, mail, client, signUp, logIn, newUser, resetToken, guess, usercode, audit } = useAccounts();
afterEach(() => jest.restoreAllMocks());

const password = PASSWORD;
const admin = (email: string, rest = '') => `/v1/admin/accounts/${email}${rest}`;
const setUsercode = async (name: string, record: object) =>
  ok(await service.put(`/v1/admin/usercodes/${name}`, record));
const OF_ACCOUNT = 'account_id = (SELECT id FROM lockward.accounts WHERE email = $1)';
const sha384 = (encoding: 'hex' | 'base64') => createHash('sha384').update(PASSWORD).digest(encoding);

async function enrol(user: ReturnType<typeof client>) {
  const { secret } = ok(await user.post('totp', { password }));
  const code = totp(secret);
  return { secret, code, ...ok(await user.post('totp/confirm', { code })) };
}

/** The first step of a login, from a new address. */
async function challenged(email: string, given = PASSWORD) {
  const visitor = client();
  const { status, body } = await visitor.login(email, given);
  expect([status, body.error, body.token]).toEqual([403, 'A second factor is required', undefined]);
  const { challenge } = body;
  return {
    ...body,
    answer: (method: string, code: string) => visitor.post('login/second-factor', { challenge, method, code }),
    sendCode: () => visitor.post('login/send-code', { challenge }),
  };
}

/** Holds the next call of a hash function, once it has its result, until `release`. */
function holdNext(name: 'hash' | 'verify') {
  const real = argon2[name];
  const state: { release?: () => void } = {};
  jest.spyOn(argon2, name).mockImplementationOnce(async (...args) => {
    const result = await real(...args);
    await new Promise<void>((resolve) => (state.release = resolve));
    return result;
  });
  return () => eventually(() => state.release ?? false) as Promise<() => void>;
}

describe('sessions', () => {
  it("are listed and ended by their user, and by nobody else's", async () => {
    const user = await newUser();
    const [second, third, stranger] = [await logIn(user.email), await logIn(user.email), await newUser()];
    const page = ok(await user.get('sessions?limit=2'));
    const [own] = ok(await user.get(`sessions?after=${page.next}`)).items;
    expect(own).toMatchObject({ address: user.address, userAgent: 'Tests/1.0', current: true });
    expect(Date.parse(own.expiresAt) - Date.parse(own.createdAt)).toBe(86_400_000);
    expect(own.lastSeenAt > own.createdAt).toBe(true);
    expect(statuses([await stranger.delete(`sessions/${own.id}`), await user.delete('sessions/x')])).toEqual([
      404, 404,
    ]);
    ok(await user.delete(`sessions/${page.items[0].id}`));
    expect(statuses([await third.get('me'), await second.get('me')])).toEqual([401, 200]);
    expect(ok(await user.delete('sessions')).ended).toBe(1);
    ok(await user.post('logout'));
    expect(statuses([await user.get('me'), await second.get('me')])).toEqual([401, 401]);
  });

  it('are listed and ended by an admin, and are no API keys', async () => {
    const user = await newUser();
    const second = await logIn(user.email);
    expect((await service.get('/v1/admin/accounts', undefined, { key: user.token })).status).toBe(401);
    expect((await client(service.adminKey).get('me')).status).toBe(401);
    const { items } = ok(await service.get(admin(user.email, '/sessions')));
    ok(await service.delete(admin(user.email, `/sessions/${items[0].id}`)));
    expect(statuses([await user.get('me'), await second.get('me')])).toEqual([200, 401]);
    expect(ok(await service.delete(admin(user.email, '/sessions'))).ended).toBe(1);
  });

  it.each<[string, (email: string) => Promise<unknown>, (email: string) => Promise<unknown>]>([
    [
      'disabling',
      (email) => service.patch(admin(email), { enabled: false }),
      (email) => service.patch(admin(email), { enabled: true }),
    ],
    [
      'suspension',
      (email) => setUsercode(email, { attributes: { SUSPENDED: true, SUSPENDEDCODE: 1 } }),
      (email) => setUsercode(email, { attributes: { SUSPENDED: false } }),
    ],
    [
      'an allowUntil that passes',
      async (email) => {
        const until = Date.now() + 400;
        await setUsercode(email, { allowUntil: new Date(until).toISOString() });
        await eventually(() => Date.now() > until);
      },
      (email) => service.delete(`/v1/admin/usercodes/${email}`),
    ],
    [
      'the expiry of a usercode that has the address as an alias',
      (email) => setUsercode(`of-${email}`, { aliases: [email], allowUntil: '2020-01-01T00:00:00Z' }),
      (email) => setUsercode(`of-${email}`, { aliases: [email] }),
    ],
  ])('end with %s, and do not come back', async (_, close, reopen) => {
    const user = await newUser();
    const idle = await logIn(user.email);
    await close(user.email);
    expect((await user.get('me')).status).toBe(401);
    await reopen(user.email);
    expect((await idle.get('me')).status).toBe(401);
    await logIn(user.email);
  });

  it('go on when allowUntil is moved in time', async () => {
    const email = await signUp();
    const allowUntil = new Date(Date.now() + 3_600_000).toISOString();
    await setUsercode(email, { allowUntil });
    const user = await logIn(email);
    expect(ok(await user.get('sessions')).items[0].expiresAt).toBe(allowUntil);
    await setUsercode(email, {});
    expect(ok(await user.get('sessions')).items[0].expiresAt > allowUntil).toBe(true);
  });

  it('are not started by a login that a reset overtakes', async () => {
    const email = await signUp();
    const token = await resetToken(email);
    const held = holdNext('verify');
    const login = client().login(email);
    const release = await held();
    ok(await client().post('reset-password', { token, password: NEW_PASSWORD }));
    release();
    expect((await login).status).toBe(401);
  });

  it('expire, and are swept away with sign-ups that nobody verified', async () => {
    const user = await newUser();
    const pending = freshEmail();
    ok(await client().post('register', { email: pending, password }));
    await service.sql(`UPDATE lockward.account_sessions SET expires_at = now() WHERE ${OF_ACCOUNT}`, [user.email]);
    await service.sql(`UPDATE lockward.account_tokens SET expires_at = now() WHERE ${OF_ACCOUNT}`, [pending]);
    await service.sql(`UPDATE lockward.accounts SET created_at = now() - interval '8 days'`);
    expect((await user.get('me')).status).toBe(401);
    await service.app.get(AccountSweeper).sweep();
    expect(await service.sql(`SELECT FROM lockward.account_sessions WHERE ${OF_ACCOUNT}`, [user.email])).toEqual([]);
    expect(statuses([await service.get(admin(pending)), await service.get(admin(user.email))])).toEqual([404, 200]);
  });
});

describe('second factors', () => {
  it('take a TOTP once confirmed, and no code twice, even in a race', async () => {
    const user = await newUser();
    const older = await logIn(user.email);
    expect((await user.post('totp', { password: 'wrong' })).status).toBe(403);
    expect(ok(await user.post('totp', { password })).uri).toMatch(/^otpauth:\/\/totp\/.*secret=[A-Z2-7]{32}/);
    expect((await user.post('totp/confirm', { code: 'é12345' })).status).toBe(400);
    await logIn(user.email);
    const { secret, code } = await enrol(user);
    expect(statuses([await user.get('me'), await older.get('me')])).toEqual([200, 401]);
    expect(JSON.stringify(await service.sql('SELECT * FROM lockward.accounts'))).not.toContain(secret);

    const logins = [await challenged(user.email), await challenged(user.email), await challenged(user.email)];
    expect((await client(logins[0].challenge).get('me')).status).toBe(401);
    expect((await logins[0].answer('totp', code)).body).toEqual({ error: 'Invalid code' });
    const next = totp(secret, 1).replace(/.../, '$& ');
    const replies = await Promise.all(logins.map(({ answer }) => answer('totp', next)));
    expect(statuses(replies).sort()).toEqual([200, 401, 401]);
    const { token } = replies.find(({ status }) => status === 200)!.body;
    expect(ok(await client(token).get('me')).credential).toBe('totp-and-password');
  });

  it('lock after five wrong codes, whatever right passwords come between', async () => {
    const user = await newUser();
    const { secret } = await enrol(user);
    const replies: any[] = [];
    for (let count = 0; count < 5; count++)
      replies.push(await (await challenged(user.email)).answer('totp', totp(secret, 5)));
    replies.push(await (await challenged(user.email)).answer('totp', totp(secret, 1)));
    expect(statuses(replies)).toEqual([401, 401, 401, 401, 423, 423]);
  });

  it('take each recovery code and each challenge once, and outlast a reset', async () => {
    const user = await newUser();
    const { recoveryCodes } = await enrol(user);
    const [first, second] = [await challenged(user.email), await challenged(user.email)];
    expect(ok(await first.answer('recovery-code', recoveryCodes[0].toUpperCase())).user.recoveryCodesLeft).toBe(9);
    expect((await first.answer('recovery-code', recoveryCodes[1])).body.error).toBe('Invalid or expired challenge');
    expect((await second.answer('recovery-code', recoveryCodes[0])).status).toBe(401);
    const replaced = ok(await user.post('recovery-codes', { password })).recoveryCodes;
    expect((await second.answer('recovery-code', recoveryCodes[1])).status).toBe(401);

    ok(await client().post('reset-password', { token: await resetToken(user.email), password: NEW_PASSWORD }));
    expect((await second.answer('recovery-code', replaced[0])).status).toBe(401);
    ok(await (await challenged(user.email, NEW_PASSWORD)).answer('recovery-code', replaced[0]));
  });

  it('mail six digits that last five minutes, even while a stranger has used up the limit on links', async () => {
    const user = await newUser();
    expect(ok(await user.post('email-otp', { password })).secondFactors).toEqual(['email-otp', 'recovery-code']);
    const flood = await loginsOn(service).fail({ action: 'send-token', tokenDestination: user.email }, 11);
    expect(flood).toMatchObject({ reason: 'locked', rule: 'tokenDestination' });
    const mailed = () => mail.next(user.email, /(?<=code is )\d{6}\b/);
    const [login, other] = [await challenged(user.email), await challenged(user.email)];
    ok(await login.sendCode());
    expect((await login.sendCode()).status).toBe(429);
    const code = await mailed();
    expect((await other.answer('email-otp', code)).status).toBe(401);
    ok(await login.answer('email-otp', code));

    ok(await other.sendCode());
    const earlier = `code_expires_at = code_expires_at - interval '5 minutes'`;
    await service.sql(`UPDATE lockward.account_tokens SET ${earlier} WHERE ${OF_ACCOUNT}`, [user.email]);
    expect((await other.answer('email-otp', await mailed())).body.error).toBe('Invalid code');
    expect(ok(await user.post('email-otp/remove', { password })).secondFactors).toEqual([]);
    await logIn(user.email);
  });

  it('are removed by their user, or by an admin', async () => {
    const user = await newUser();
    await enrol(user);
    expect((await user.post('totp', { password })).status).toBe(409);
    ok(await user.post('totp/remove', { password }));
    expect(ok(await user.get('me'))).toMatchObject({ credential: 'password', secondFactors: [] });
    await enrol(user);
    ok(await service.delete(admin(user.email, '/second-factors')));
    expect((await user.get('me')).status).toBe(401);
    await logIn(user.email);
  });
});

describe("a group's minimum credential", () => {
  async function group(minimumCredential: string) {
    const name = freshName('group');
    ok(await service.put(`/v1/admin/groups/${name}`, {}));
    ok(await service.put(`/v1/admin/groups/${name}/minimum-credential`, { minimumCredential }));
    return name;
  }

  it('holds at once, the strictest winning, and leaves a way to enrol', async () => {
    const user = await newUser();
    const app = ok(await user.post('app-passwords', { password, name: 'mail' }));
    const groups = [await group('generated-password'), await group('totp-and-password'), await group('password')];
    await setUsercode(user.email, { groups });
    const refusal = { error: 'A stronger credential is required', minimumCredential: 'totp-and-password' };
    expect(await user.get('me')).toMatchObject({ status: 403, body: refusal });
    const byApp = await client().post('login/app-password', { email: user.email, password: app.password });
    expect([byApp.status, byApp.body.enrolmentToken]).toEqual([403, undefined]);

    const { status, body } = await client().login(user.email);
    expect([status, body.token]).toEqual([403, undefined]);
    const enrolling = client(body.enrolmentToken);
    expect(statuses([await enrolling.get('me'), await enrolling.post('email-otp', { password })])).toEqual([403, 403]);
    const { secret } = await enrol(enrolling);
    ok(await enrolling.post('email-otp', { password }));
    const [login, byMail] = [await challenged(user.email), await challenged(user.email)];
    expect(login.methods).toEqual(['totp', 'recovery-code']);
    ok(await byMail.sendCode());
    const mailed = await byMail.answer('email-otp', await mail.next(user.email, /(?<=code is )\d{6}/));
    expect([mailed.status, mailed.body.enrolmentToken]).toEqual([403, undefined]);
    ok(await login.answer('totp', totp(secret, 1)));
  });

  it('is refused where it needs a passkey, and is listed, audited and deleted', async () => {
    const name = await group('generated-password');
    const path = `/v1/admin/groups/${name}/minimum-credential`;
    expect((await service.put(path, { minimumCredential: 'verified-passkey' })).body.detail).toMatch(/needs a passkey/);
    expect((await service.put(path, { minimumCredential: 'strong' })).status).toBe(400);
    expect(ok(await service.get('/v1/admin/minimum-credentials')).items).toContainEqual({
      group: name,
      minimumCredential: 'generated-password',
    });
    const device = ok(await service.post('/v1/admin/devices'));
    await setUsercode(device.email, { groups: [name] });
    await logIn(device.email, device.password);
    ok(await service.delete(path));
    expect(ok(await service.get(path))).toEqual({ minimumCredential: 'password' });
    expect((await audit('type=account.minimum-credential-changed'))[0].details).toMatchObject({
      group: name,
      after: 'password',
    });
  });
});

describe('recovery', () => {
  const answers = [
    { question: 'first-concert', answer: 'Björk' },
    { question: 'first-trip', answer: 'St. Ives' },
    { question: 'first-dish', answer: 'Dal' },
  ];
  const wrong = [...answers.slice(1), { question: 'first-concert', answer: 'Blur' }];
  const recover = (email: string, given: object[]) => client().post('recover', { email, answers: given });

  it('gives a reset token for all the answers, however they are spelled', async () => {
    const user = await newUser();
    expect(ok(await client().get('recovery-questions')).items.map(({ id }) => id)).toContain('first-dish');
    const repeated = answers.map(({ question }) => ({ question, answer: 'same' }));
    expect((await user.put('recovery-answers', { password, answers: repeated })).body.error).toMatch(/answers\[1\]/);
    ok(await user.put('recovery-answers', { password, answers }));
    expect(JSON.stringify(await service.sql('SELECT * FROM lockward.accounts'))).not.toMatch(/st\W*ives/i);
    expect(statuses([await recover(user.email, wrong), await recover(user.email, answers.slice(1))])).toEqual([
      401, 401,
    ]);
    const respelled = [answers[2]!, { ...answers[1], answer: 'st ives ' }, { ...answers[0], answer: 'BJORK' }];
    const { token } = ok(await recover(user.email, respelled));
    ok(await client().post('reset-password', { token, password: NEW_PASSWORD }));
    await logIn(user.email, NEW_PASSWORD);
  });

  it("is closed by removing the answers, and by a reset, since they may be an intruder's", async () => {
    const user = await newUser();
    ok(await user.put('recovery-answers', { password, answers }));
    const { token } = ok(await recover(user.email, answers));
    ok(await user.post('recovery-answers/remove', { password }));
    const removed = [await recover(user.email, answers), await client().post('validate-reset-token', { token })];
    expect(statuses(removed)).toEqual([401, 400]);
    ok(await user.put('recovery-answers', { password, answers }));
    ok(await client().post('reset-password', { token: await resetToken(user.email), password: NEW_PASSWORD }));
    expect((await recover(user.email, answers)).status).toBe(401);
  });

  it('is limited, and refused while the account is locked, for unknown names too', async () => {
    const [user, locked] = [await newUser(), await newUser()];
    for (const each of [user, locked]) ok(await each.put('recovery-answers', { password, answers }));
    for (const email of [user.email, freshEmail()]) {
      const replies: any[] = [];
      for (let count = 0; count < 5; count++) replies.push(await recover(email, wrong));
      expect(statuses([...replies, await recover(email, answers)])).toEqual([401, 401, 401, 401, 423, 423]);
    }
    for (const email of [locked.email, freshEmail()]) {
      await guess(email, 5);
      expect((await recover(email, answers)).status).toBe(423);
    }
  });

  it('by the help desk unlocks a verified caller, and is itself limited and audited', async () => {
    const user = await newUser();
    const right = [
      { question: 'My first bicycle?', answer: 'Green Raleigh' },
      { question: 'My code word?', answer: 'Marzipan' },
    ];
    ok(await user.put('helpdesk-answers', { password, answers: right }));
    await guess(user.email, 5);
    const [key, auditor] = [await service.keyFor('helpdesk'), await service.keyFor('auditor')];
    const verify = (given: object[], by = key) =>
      service.post(admin(user.email, '/verify-caller'), { answers: given, reason: 'Ticket 7' }, { key: by });
    expect(ok(await service.get(admin(user.email, '/helpdesk-questions'), undefined, { key }))).toEqual({
      questions: right.map(({ question }) => question),
    });
    expect(statuses([await verify(right, auditor), await verify(right.slice(1))])).toEqual([403, 422]);
    expect((await usercode(user.email)).locked).toBe(true);
    expect(ok(await verify(right))).toEqual({ unlocked: 1 });
    await logIn(user.email);
    for (const type of ['account.caller-verified', 'account.caller-rejected', 'lock.lifted']) {
      expect(JSON.stringify(await audit(`usercode=${user.email}&type=${type}`))).toMatch(/helpdesk.*Ticket 7/);
    }
    const replies: any[] = [];
    for (let count = 0; count < 5; count++) replies.push(await verify(right.slice(1)));
    expect(statuses([...replies, await verify(right)])).toEqual([422, 422, 422, 422, 423, 423]);
    const own = { detector: 'accountHelpdesk', subject: user.email };
    expect((await service.post('/v1/admin/unlocks', own, { key })).status).toBe(409);
  });
});

describe('imported hashes', () => {
  const storedHash = async (email: string) =>
    (await service.sql('SELECT password_hash FROM lockward.accounts WHERE email = $1', [email]))[0].password_hash;

  it.each([
    ['bcrypt', () => bcrypt.hashSync(PASSWORD, 4)],
    ["PHP's bcrypt", () => bcrypt.hashSync(PASSWORD, 4).replace('$2b$', '$2y$')],
    ['SHA-384 in hex', () => sha384('hex').toUpperCase()],
    ['SHA-384 in base64', () => sha384('base64')],
    ['Argon2id', () => argon2.hashSync(PASSWORD, { memoryCost: 64, timeCost: 1 })],
  ])('verify and are upgraded at login: %s', async (_, make) => {
    const [email, passwordHash] = [freshEmail(), make()];
    ok(await service.post('/v1/admin/accounts', { email, passwordHash }));
    expect(await storedHash(email)).not.toContain(passwordHash);
    expect((await client().login(email, passwordHash)).status).toBe(401);
    await Promise.all([logIn(email), logIn(email)]);
    expect(await storedHash(email)).toMatch(/^\$argon2id\$v=19\$m=19456/);
    await logIn(email);
  });

  it('are not upgraded over a parallel change', async () => {
    const email = freshEmail();
    ok(await service.post('/v1/admin/accounts', { email, passwordHash: sha384('hex') }));
    const token = await resetToken(email);
    const held = holdNext('hash');
    const login = client().login(email);
    const release = await held();
    ok(await client().post('reset-password', { token, password: NEW_PASSWORD }));
    release();
    expect(statuses([await login, await client().login(email)])).toEqual([401, 401]);
    await logIn(email, NEW_PASSWORD);
  });

  it('come in bulk, all or none, and overwrite no account', async () => {
    const taken = await signUp();
    const accounts = [...Array.from({ length: 999 }, freshEmail), taken].map((email) => ({
      email,
      passwordHash: sha384('hex'),
    }));
    const costly = { email: freshEmail(), passwordHash: bcrypt.hashSync('x', 4).replace('$04$', '$31$') };
    const refused = await service.post('/v1/admin/imports/accounts', { accounts: [accounts[0], costly] });
    expect(refused.body.detail).toMatch(/^accounts\[1\]\.passwordHash must be/);
    expect(ok(await service.post('/v1/admin/imports/accounts', { accounts }))).toEqual({
      imported: 999,
      skipped: [taken],
    });
    await logIn(accounts[0]!.email);
  });
});

describe('administration', () => {
  it('searches, changes and removes accounts', async () => {
    const [email, other] = [await signUp({ lastName: 'Øster%gaard' }), freshEmail()];
    ok(await service.post('/v1/admin/accounts', { email: other, roles: ['editor'], enabled: false }));
    expect((await service.post('/v1/admin/accounts', { email })).status).toBe(409);
    const user = await logIn(email);
    const headers = { 'if-match': (await service.get(admin(email))).headers.etag! };
    ok(await service.patch(admin(email), { roles: ['editor'] }, { headers }));
    const refused = [
      await service.patch(admin(email), { roles: [] }, { headers }),
      await service.patch(admin(email), { roles: null }),
      await service.patch(admin(email), { roles: ['two words'] }),
      await service.patch(admin(email), { roles: [] }, { key: await service.keyFor('helpdesk') }),
    ];
    expect(statuses(refused)).toEqual([412, 400, 400, 403]);
    expect(ok(await user.get('me')).roles).toEqual(['editor']);
    expect((await audit(`usercode=${email}&type=account.changed`))[0].details).toEqual({
      before: { roles: [] },
      after: { roles: ['editor'] },
    });
    const found = async (query: string) =>
      ok(await service.get(`/v1/admin/accounts?${query}`)).items.map((each) => each.email);
    expect(await found('q=%25GAARD')).toEqual([email]);
    expect(await found('role=editor&enabled=false')).toEqual([other]);
    const { next } = ok(await service.get('/v1/admin/accounts?role=editor&limit=1'));
    expect(await found(`role=editor&after=${next}`)).toEqual([[email, other].sort()[1]]);
    ok(await service.delete(admin(email)));
    expect(statuses([await user.get('me'), await client().login(email), await service.get(admin(email))])).toEqual([
      401, 401, 404,
    ]);
  });

  it('gives devices serial names, and passwords that are shown once', async () => {
    const devices = await Promise.all(
      [1, 2, 3].map(async () => ok(await service.post('/v1/admin/devices', { roles: ['kiosk'] }))),
    );
    expect(new Set(devices.map(({ email }) => email)).size).toBe(3);
    const [{ email, password: first }] = devices;
    expect(`${email} ${first}`).toMatch(/^device-\d{4}@devices\.invalid [0-9a-f]{32}$/);
    expect(JSON.stringify([await service.get(admin(email)), await audit(`usercode=${email}`)])).not.toContain(first);
    const device = await logIn(email, first);
    expect((await device.post('change-password', { currentPassword: first, newPassword: PASSWORD })).status).toBe(403);
    const replaced = ok(await service.post(`/v1/admin/devices/${email}/password`));
    expect(statuses([await device.get('me'), await client().login(email, first)])).toEqual([401, 401]);
    await logIn(email, replaced.password);
  });

  it("revokes the application passwords that a device's old password made, when it is replaced", async () => {
    const { email, password: stolen } = ok(await service.post('/v1/admin/devices'));
    const left = ok(await (await logIn(email, stolen)).post('app-passwords', { password: stolen, name: 'way back' }));
    ok(await service.post(`/v1/admin/devices/${email}/password`));
    expect((await client().post('login/app-password', { email, password: left.password })).status).toBe(401);
  });

  it('lets application passwords log in without a second factor, until each expires or is revoked', async () => {
    const user = await newUser();
    await enrol(user);
    const { email } = user;
    const expiresAt = new Date(Date.now() + 3_600_000).toISOString();
    const create = (more = {}) => user.post('app-passwords', { password, name: 'backup', ...more });
    expect((await create({ expiresAt: '2020-01-01T00:00:00Z' })).status).toBe(400);
    const [brief, revoked] = [ok(await create({ expiresAt })), ok(await create())];
    const lasting = ok(await service.post(admin(email, '/app-passwords'), { name: 'sync' }));
    const use = (given: string) => client().post('login/app-password', { email, password: given });
    expect(ok(await use(brief.password)).expiresAt).toBe(expiresAt);
    expect(statuses([await use(PASSWORD), await client().login(email, brief.password)])).toEqual([401, 401]);
    const program = client(ok(await use(revoked.password)).token);
    expect(statuses([await program.get('me'), await program.get('sessions')])).toEqual([200, 403]);
    ok(await user.delete(`app-passwords/${revoked.id}`));
    await service.sql('UPDATE lockward.account_app_passwords SET expires_at = now() WHERE id = $1', [brief.id]);
    const after = [
      await program.get('me'),
      await use(revoked.password),
      await use(brief.password),
      await use(lasting.password),
    ];
    expect(statuses(after)).toEqual([401, 401, 401, 200]);
    const page = ok(await user.get('app-passwords?limit=1'));
    expect(ok(await user.get(`app-passwords?after=${page.next}`)).items).toEqual([
      { ...lasting, password: undefined, lastUsedAt: expect.any(String) },
    ]);
    ok(await client().post('reset-password', { token: await resetToken(email), password: NEW_PASSWORD }));
    const guesses = [await use(lasting.password)];
    for (let count = 0; count < 4; count++) guesses.push(await use(`guess-${count}`));
    expect(statuses(guesses)).toEqual([401, 401, 401, 401, 423]);
  });
});
