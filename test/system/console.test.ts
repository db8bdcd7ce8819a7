import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { eventually } from '../support/eventually';
import { loginsOn } from '../support/logins';
import { useConsole } from './console-browser';

const { service, open, signIn, expectText } = useConsole();
const logins = loginsOn(service);

const lock = (usercode: string, address: string) => logins.fail({ usercode, address, userAgent: 'Mail/16.0' }, 5);
const isLocked = async (usercode: string) =>
  (await service.get(`/v1/admin/usercodes/${encodeURIComponent(usercode)}`)).body.locked;
const entries = async (query: string) => (await service.get(`/v1/admin/audit?${query}`)).body.items;
const button = (scope, name: string) => scope.getByRole('button', { name, exact: true });

beforeAll(() => service.put('/v1/admin/server-config', { rules: { user: { lockSeconds: 3600 } } }));

test('the service names the console, and serves every page of it under a strict policy', async () => {
  expect(service.output()).toContain(`Console: ${service.url()}/console\n`);
  for (const path of ['/console', '/console/', '/console/usercodes/a%2Fb?tab=policy']) {
    const { status, headers, body } = await service.get(path, undefined, { key: null });
    expect([status, headers['content-type']]).toEqual([200, 'text/html; charset=utf-8']);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
    expect(headers['content-security-policy']).not.toMatch(/unsafe|http|\*/);
    expect(headers).toMatchObject({ 'x-content-type-options': 'nosniff', 'referrer-policy': 'no-referrer' });
    expect(body).toContain('<title>Lockward</title>');
  }
  expect((await service.get('/console/assets/licenses.txt')).body).toMatch(/inter[^]*preact[^]*uplot/);
  expect((await service.get('/console/assets/missing.js')).status).toBe(404);
});

test('signing in keeps a shared link, survives a reload, and ends when the key is revoked', async () => {
  const { id, key } = (await service.post('/v1/admin/keys', { name: 'short-lived', role: 'auditor' })).body;
  const page = await open('/console/locks?state=failing&q=nobody', { refused: [401] });
  for (const [wrong, told] of [
    ['lw_not-a-key-of-this-service', 'not a live API key'],
    [await service.keyFor('client'), 'for an application'],
  ]) {
    await signIn(page, wrong);
    await expectText(page.getByRole('alert'), told);
  }
  await signIn(page, key);
  await expectText(page.getByRole('main'), 'Nothing failing matches');
  await page.reload();
  expect(await page.getByLabel('Search the subjects').inputValue()).toBe('nobody');
  expect(JSON.stringify([await page.context().storageState(), page.url()])).not.toContain(key);

  await service.delete(`/v1/admin/keys/${id}`);
  await page.getByRole('link', { name: 'Audit log' }).click();
  await expectText(page.getByRole('alert'), 'no longer works');
  expect(await page.evaluate('sessionStorage.length')).toBe(0);
});

test('the help desk finds a name, sees why it is locked, and unlocks it with a reason, by keyboard alone', async () => {
  await logins.succeed({ usercode: 'ann', address: '192.0.2.10' });
  await lock('ann', '192.0.2.10');
  const page = await open('/console', { role: 'helpdesk' });
  await expectText(page.getByRole('region', { name: 'Locked now' }), 'ann');
  await page.keyboard.type('ANN');
  await page.keyboard.press('Enter');

  const { lockedUntil } = (await service.get('/v1/admin/usercodes/ann')).body;
  const inTokyo = new Date(lockedUntil).toLocaleTimeString('en-GB', { timeZone: 'Asia/Tokyo', timeStyle: 'short' });
  await expectText(page.locator('.verdict'), new RegExp(`Locked\\s+Until .*${inTokyo.replace(/^0/, '0?')} · .* left`));
  await expectText(page.locator('.facts'), /Rule\s+user[^]*Failures\s+5[^]*From\s+192\.0\.2\.10/);
  await expectText(page.getByRole('region', { name: 'Likely cause' }), 'old saved password');
  await button(page, 'Unlock').press('Enter');
  await page.getByRole('dialog').waitFor();
  await page.keyboard.type('Caller verified');
  await page.keyboard.press('Enter');

  await expectText(page.locator('.verdict'), 'Not locked');
  expect(await entries('usercode=ann&type=lock.lifted')).toMatchObject([
    { actor: 'helpdesk', details: { reason: 'Caller verified' } },
  ]);
});

test("a person's page tells of the lock on their address", async () => {
  await logins.fail((index) => ({ usercode: `sprayed-${index}`, address: '203.0.113.9' }), 30);
  await logins.ask({ usercode: 'bystander', address: '203.0.113.9' });
  const page = await open('/console/usercodes/bystander', { role: 'helpdesk' });
  await expectText(page.getByRole('main'), 'Their address 203.0.113.9 is locked');
  await page.getByRole('link', { name: 'Open this lock' }).click();
  await expectText(page.getByRole('table', { name: 'Locks' }), '203.0.113.9');
});

test('a selection is unlocked, and nothing else', async () => {
  for (const [index, name] of ['team-a', 'team-b', 'team-c'].entries()) await lock(name, `192.0.2.2${index}`);
  const page = await open('/console/locks?q=team-', { role: 'helpdesk' });
  await page.getByLabel('Select all').check();
  await page.getByLabel(/Select .team-b/).uncheck();
  await button(page, 'Unlock selected').click();
  await page.getByLabel('Reason').fill('VPN outage');
  await button(page.getByRole('dialog'), 'Unlock').click();
  await expectText(page.locator('.toasts'), '2 locks lifted');
  expect(await Promise.all(['team-a', 'team-b', 'team-c'].map(isLocked))).toEqual([false, true, false]);
  expect((await entries('usercode=team-c&type=lock.lifted'))[0].details.reason).toBe('VPN outage');
});

test.each([
  ['auditor', []],
  ['helpdesk', ['Unlock']],
  ['admin', ['Imports', 'Suspend', 'Unlock', 'Add a rule', 'New key']],
])('the role %s is shown only what it may do', async (role, expected) => {
  await lock(`seen-by-${role}`, '192.0.2.30');
  const page = await open(`/console/usercodes/seen-by-${role}`, { role });
  const seen = new Set<string>();
  const look = async (awaited: string) => {
    await expectText(page.getByRole('main'), awaited);
    for (const text of await page.locator('button, nav a').allInnerTexts()) seen.add(text.trim());
  };
  await look('Last failure');
  await page.getByRole('link', { name: 'Server config' }).click();
  await look('More settings');
  expect(await page.getByLabel('Limit', { exact: true }).isEnabled()).toBe(role === 'admin');
  await page.getByRole('link', { name: 'API keys' }).click();
  await look('Does everything');
  expect(['Imports', 'Suspend', 'Unlock', 'Add a rule', 'New key'].filter((text) => seen.has(text))).toEqual(expected);
});

test('a preset is previewed, saved as a new policy and assigned, and its values show their source', async () => {
  const page = await open('/console/policies', { role: 'admin', refused: [404] });
  await button(page, 'New policy').click();
  await page.getByLabel('Name').fill('strict');
  await button(page, 'Continue').click();
  await page.getByLabel('Start from').selectOption('clearpath-mcp');
  await page.getByLabel('LOGONVIOLLIMIT').fill('2');
  const preview = page.getByRole('region', { name: 'What this does' });
  await expectText(preview, /The 3rd wrong password locks until somebody unlocks[^]*3\s+guesses a day/);
  expect(await preview.locator('canvas').count()).toBe(1);
  await button(page, 'Save').click();
  await expectText(page.locator('.toasts'), 'Saved');

  await page.getByRole('combobox', { name: 'Find a usercode' }).fill('root');
  await page.keyboard.press('Enter');
  await button(page, 'Policy and groups').click();
  await page.getByRole('dialog').getByLabel('Policy', { exact: true }).selectOption('strict');
  await button(page, 'Save').click();
  await page.getByRole('link', { name: 'Policy', exact: true }).click();
  await expectText(page.getByRole('table', { name: 'Rule user', exact: true }), /Limit\s+2\s+User policy .?strict/);

  await button(page, 'Suspend').click();
  await button(page.getByRole('dialog'), 'Suspend').click();
  await expectText(page.locator('.verdict'), 'Suspended by an admin');
  expect(await logins.ask({ usercode: 'root' })).toMatchObject({ reason: 'suspended' });
});

test("an edit is explained before it is saved, and does not overwrite another admin's", async () => {
  const path = '/v1/admin/servers/mail/config';
  await service.put(path, { rules: { user: { lockSeconds: 60 } }, block: { usercodes: ['guest'] } });
  const page = await open('/console/servers/mail', { role: 'admin', refused: [400, 412] });
  const preview = page.getByRole('region', { name: 'What this does' });
  const limit = page.getByLabel('Limit', { exact: true });
  await limit.fill('many');
  await expectText(preview, 'rules.user.limit must be a whole number');
  await limit.fill('0');
  await expectText(preview, /Unlimited[^]*No rule on the usercode limits/);
  await limit.fill('3');
  await expectText(preview, 'The 3rd wrong password locks for 1 minute. Then the 4th locks for 2 minutes and the 9th');
  await page.getByRole('link', { name: 'Allow and block lists' }).click();
  await page.getByLabel('Blocked usercodes').fill('guest\nmine');

  const theirs = { rules: { user: { lockSeconds: 120 } }, block: { usercodes: ['theirs'] } };
  await service.put(path, theirs);
  await button(page, 'Save').click();
  await expectText(page.getByRole('dialog'), /Somebody else saved first[^]*rules\.user\.lockSeconds\s+60 → 120/);
  expect((await service.get(path)).body.rules).toEqual(theirs.rules);
  await button(page, 'Combine with my changes').click();
  await button(page, 'Save').click();
  await expectText(page.locator('.toasts'), 'Saved.');
  expect((await service.get(path)).body).toMatchObject({
    rules: { user: { limit: 3, lockSeconds: 120 } },
    block: { usercodes: ['theirs', 'mine'] },
  });
});

test("an import's dry run shows the changes and stores nothing until it is applied", async () => {
  const page = await open('/console/imports?format=makeuser', { role: 'admin' });
  const limit = async () => (await service.get('/v1/admin/usercodes/imported')).body.attributes.LOGONVIOLLIMIT;
  const buffer = Buffer.from('\ufeffUSER = IMPORTED LOGONVIOLLIMIT = 9;\r\n', 'utf16le');
  await page.getByLabel('File').setInputFiles({ name: 'users.txt', mimeType: 'text/plain', buffer });
  await button(page, 'Dry run').click();
  await expectText(page.getByRole('region', { name: 'What would change' }), /imported[^]*LOGONVIOLLIMIT\s+9/);
  expect(await limit()).toBe(5);
  await button(page, 'Apply 1 change').click();
  await expectText(page.getByRole('region', { name: 'What changed' }), 'Imported.');
  expect(await limit()).toBe(9);
});

test('the audit log is filtered through its address, and exports what the filters match', async () => {
  await lock('exported', '192.0.2.40');
  const page = await open('/console/audit', { role: 'auditor' });
  await page.getByLabel('Event').selectOption('attempt.failed');
  await page.getByLabel('Usercode', { exact: true }).fill('exported');
  await page.waitForURL('**/console/audit?type=attempt.failed&usercode=exported');
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Export CSV').click()]);
  const [header, ...rows] = readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\r\n');
  expect(header).toContain('id,at,type,usercode,address');
  expect(rows).toEqual(Array(5).fill(expect.stringContaining('attempt.failed,exported,192.0.2.40')));
});

test('a new key is shown once and can be revoked, and a group gets its policy', async () => {
  await service.put('/v1/admin/policies/for-groups', {});
  const page = await open('/console/keys', { role: 'admin' });
  await button(page, 'New key').click();
  await page.getByLabel('Name').fill('night-desk');
  await button(page, 'Create key').click();
  const key = await page.getByRole('dialog').locator('code').innerText();
  const me = () => service.get('/v1/admin/me', undefined, { key });
  expect((await me()).body).toEqual({ name: 'night-desk', role: 'helpdesk' });
  await button(page, 'Done').click();
  await page.getByRole('button', { name: /Revoke .night-desk/ }).click();
  await button(page, 'Revoke').click();
  await expectText(page.locator('.toasts'), 'Key revoked');
  expect((await me()).status).toBe(401);

  await page.getByRole('link', { name: 'Groups' }).click();
  await button(page, 'New group').click();
  await page.getByLabel('Name').fill('staff');
  await page.getByLabel('Policy').selectOption('for-groups');
  await button(page, 'Create').click();
  await expectText(page.getByRole('table', { name: 'Groups' }), /staff\s+for-groups/);
});

test("a module's detector and preset appear by themselves", async () => {
  await service.put('/v1/admin/servers/shop/config', { rules: { till: { detector: 'shopTill', limit: 1 } } });
  await logins.fail({ server: 'shop', subjects: { shopTill: 'till-7' } });
  const page = await open('/console/locks', { role: 'admin' });
  await page.getByLabel('Detector').selectOption({ label: 'Shop till' });
  await page.getByRole('button', { name: /Unlock .till-7/ }).click();
  await button(page.getByRole('dialog'), 'Unlock').click();
  await expectText(page.getByRole('main'), 'Nothing locked matches');

  await page.getByRole('link', { name: 'Server config' }).click();
  await page.getByLabel('Start from').selectOption({ label: 'Our shops' });
  await page.getByLabel('tries').fill('2');
  await button(page, 'Use the preset alone').click();
  await expectText(page.getByRole('main'), 'The 2nd wrong password locks for 5 minutes. So do the 4th, the 6th');
});

test('a new webhook shows its secret, delivers a test and can be switched off', async () => {
  let received = 0;
  const receiver = createServer((_request, response) =>
    response.setHeader('connection', 'close').end(() => received++),
  );
  await new Promise<void>((resolve) => receiver.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/hook`;
  try {
    const page = await open('/console/webhooks', { role: 'admin' });
    await button(page, 'New webhook').click();
    await page.getByLabel('URL').fill(url);
    await button(page, 'Create webhook').click();
    await expectText(page.getByRole('dialog'), 'whsec_');
    await button(page, 'Done').click();
    await page.getByRole('link', { name: url }).click();
    await button(page, 'Send a test').click();
    await eventually(() => received > 0);
    await expectText(page.getByRole('table', { name: 'Deliveries' }), 'webhook.tested');
    await button(page, 'Edit').click();
    await page.getByLabel('State').selectOption('false');
    await button(page, 'Save').click();
    await expectText(page.locator('.facts'), /State\s+Off/);
  } finally {
    receiver.close();
  }
});

test('markup, paths and control characters in names stay text on every page that shows them', async () => {
  const markup = '<img src=x>';
  await logins.fail({ usercode: markup, address: '192.0.2.50', userAgent: '<b>bold</b>\u202eright' }, 5);
  await lock('bell\u0007', '192.0.2.51');
  await lock('..', '192.0.2.52');
  await lock('a/b?c#d%', '192.0.2.53');
  const page = await open('/console', { role: 'admin' });
  const main = page.getByRole('main');
  const shows = async (text: string) => {
    await expectText(main, text);
    expect(await page.locator('img, b').count()).toBe(0);
    expect((await main.textContent())?.match(/[\p{Cc}\u202a-\u202e]/u)).toBeNull();
  };
  await shows(markup);
  await page.getByRole('link', { name: 'Audit log' }).click();
  await shows('<b>bold</b>\\u202eright');
  for (const name of ['..', 'a/b?c#d%', 'bell\\u0007', markup]) {
    await page.getByRole('link', { name: 'Locks', exact: true }).click();
    await page.getByRole('table', { name: 'Locks' }).getByRole('link', { name, exact: true }).click();
    await shows('Applies to');
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(name);
  }
  await shows('<b>bold</b>\\u202eright');
});

test('every page loads and fits a narrow window', async () => {
  const page = await open('/console', { role: 'admin', width: 375 });
  const sections = ['Locks', 'Usercodes', 'Audit log', 'Server config', 'Policies', 'Groups', 'Imports', 'API keys'];
  for (const name of [...sections, 'Webhooks', 'Overview']) {
    await button(page, 'Menu').click();
    await page.getByRole('navigation', { name: 'Sections' }).getByRole('link', { name }).click();
    await expectText(page.getByRole('heading', { level: 1 }), name);
    await page.locator('[aria-busy=true]').first().waitFor({ state: 'detached' });
    expect(await page.getByRole('alert').count()).toBe(0);
    expect([name, await page.evaluate('document.documentElement.scrollWidth <= innerWidth')]).toEqual([name, true]);
  }
});

test('an outage shows as an error with a way to try again, and a surge as a banner', async () => {
  const page = await open('/console/keys', { role: 'auditor', refused: ['ERR_INTERNET_DISCONNECTED'] });
  await expectText(page.getByRole('main'), 'Does everything');
  await page.context().setOffline(true);
  await page.getByRole('link', { name: 'Usercodes' }).click();
  await expectText(page.getByRole('alert'), 'The service does not answer');
  await page.context().setOffline(false);
  await button(page, 'Try again').click();
  await expectText(page.getByRole('main'), /Organisation|No usercode with settings/);

  await service.put('/v1/admin/surge/settings', { threshold: 2 });
  await logins.fail((index) => ({ usercode: `surge-${index}`, address: `198.51.100.${index + 1}` }), 3);
  await eventually(async () => expect((await service.get('/v1/admin/surge')).body.active).toBe(true));
  await page.reload();
  await expectText(page.locator('.content'), 'A surge is under way');
});
