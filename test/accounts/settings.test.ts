import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AccountSettings } from '../../src/accounts/settings';
import { readConfig, StartMessage } from '../../src/platform';
import { eventually, useService } from '../support/service';
import { clientAt, freshEmail, ok, PASSWORD, statuses } from './support';

const argon2 = require('@node-rs/argon2');

const folder = mkdtempSync(join(tmpdir(), 'lockward-mail-'));
const service = useService({
  env: {
    LOCKWARD_ACCOUNTS: 'on',
    LOCKWARD_MAIL_DIR: folder,
    LOCKWARD_MAIL_FROM: 'Example, Inc. <login@example.com>',
    LOCKWARD_PUBLIC_URL: 'https://example.com/login/',
    LOCKWARD_HIDE_LOCKS: 'on',
    LOCKWARD_REPLY_FLOOR_MS: '80',
    LOCKWARD_HASH_CONCURRENCY: '1',
    LOCKWARD_HASH_QUEUE: '1',
  },
});
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => jest.restoreAllMocks());

const failures = async (email: string) => ok(await service.get(`/v1/admin/usercodes/${email}`)).failures;

it('writes mail to the folder that the start message names, with links that no header can bend', async () => {
  expect(service.app.get(StartMessage).render(service.url, undefined)).toContain(`mail is written to ${folder}`);
  const headers = { 'x-forwarded-host': 'evil.example', origin: 'https://evil.example' };
  ok(await service.post('/api/auth/register', { email: freshEmail(), password: PASSWORD }, { key: null, headers }));
  const file = await eventually(() =>
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.eml'))!,
    ),
  );
  const text = readFileSync(file, 'utf8');
  expect(text).toMatch(/^From: "Example, Inc\." <login@example\.com>$/m);
  expect(text).toMatch(/^https:\/\/example\.com\/login\/api\/auth\/verify-email\?token=[0-9a-f]{64}$/m);
  expect(statSync(file).mode & 0o077).toBe(0);
});

it('ignores X-Forwarded-For from a peer that is not trusted', async () => {
  const email = freshEmail();
  await clientAt(service).login(email);
  expect(ok(await service.get(`/v1/admin/audit?usercode=${email}`)).items[0].address).toBe('127.0.0.1');
});

it('hides a lock behind the answer and the work of a wrong password', async () => {
  const { email, password } = ok(await service.post('/v1/admin/devices'));
  const verify = jest.spyOn(argon2, 'verify');
  for (const given of ['1', '2', '3', '4', '5', '6', password]) {
    const { status, body, headers } = await clientAt(service).login(email, given);
    expect([status, body, headers['retry-after']]).toEqual([401, { error: 'Invalid email or password' }, undefined]);
  }
  expect(verify).toHaveBeenCalledTimes(7);
  expect(await failures(email)).toBe(5);
});

it('holds a reply that could tell about a name until the floor', async () => {
  for (const path of ['forgot-password', 'resend-verification']) {
    const started = performance.now();
    ok(await clientAt(service).post(path, { email: freshEmail() }));
    expect(performance.now() - started).toBeGreaterThan(75);
  }
});

it('refuses hashes past the bound, and counts no failure for them', async () => {
  let release!: () => void;
  const held = new Promise<boolean>((resolve) => (release = () => resolve(false)));
  const verify = jest.spyOn(argon2, 'verify').mockReturnValue(held);
  const emails = Array.from({ length: 6 }, freshEmail);
  let answered = 0;
  const logins = emails.map((email) =>
    clientAt(service)
      .login(email)
      .finally(() => answered++),
  );
  await eventually(() => answered >= 4);
  expect(verify).toHaveBeenCalledTimes(1);
  release();
  const replies = await Promise.all(logins);
  expect(statuses(replies).sort()).toEqual([401, 401, 503, 503, 503, 503]);
  expect(await Promise.all(emails.map(failures))).toEqual(statuses(replies).map((status) => (status === 401 ? 1 : 0)));
});

it.each([
  ['LOCKWARD_PUBLIC_URL', 'example.com'],
  ['LOCKWARD_PUBLIC_URL', 'https://example.com/?x=1'],
  ['LOCKWARD_SMTP_URL', 'mail.example.com:25'],
  ['LOCKWARD_MAIL_FROM', 'a@example.com\nBcc: b@example.com'],
  ['LOCKWARD_BREACH_URL', 'ftp://example.com'],
  ['LOCKWARD_TRUSTED_PROXIES', '10.0.0.0/8, 10.0.0.0/33'],
  ['LOCKWARD_TRUSTED_PROXIES', 'proxy.example.com'],
  ['LOCKWARD_HIDE_LOCKS', 'yes'],
  ['LOCKWARD_HASH_CONCURRENCY', '0'],
])('does not start with %s=%j', (name, value) => {
  expect(() => new AccountSettings(readConfig({ [name]: value }))).toThrow(new RegExp(`^${name} must`));
});

describe('by default', () => {
  const plain = useService();

  it('there are no accounts: no routes, rules or tables', async () => {
    expect(statuses([await clientAt(plain).login(freshEmail()), await plain.get('/v1/admin/accounts')])).toEqual([
      404, 404,
    ]);
    expect(ok(await plain.get('/v1/admin/usercodes/ann/policy')).rules).not.toHaveProperty('accountCodes');
    expect(await plain.sql(`SELECT FROM pg_tables WHERE tablename = 'accounts'`)).toEqual([]);
  });
});
