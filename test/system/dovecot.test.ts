import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, Server } from 'node:http';
import { join } from 'node:path';
import { useLongDeadlines, withShippedDeadlines } from '../dovecot/deadlines';
import { eventually, useService } from '../support/service';
import { whileLocked } from '../support/table-lock';
import { startDovecot } from './dovecot';

useLongDeadlines();

const service = useService();
const PASSED = /^a OK/;
const WRONG = 'a NO [AUTHENTICATIONFAILED] Authentication failed.';
const FAULT = /^a NO \[ALERT\] Logins cannot be checked/;
const USERS = [
  ...['ann', 'bob', 'cat', 'dan', 'eve', 'fay'].map((name) => `${name}:{PLAIN}right`),
  'alias:{PLAIN}right::::::user=renamed',
];
let commands: string[] = [];

beforeAll(() => {
  (service.app.getHttpServer() as Server).on('request', ({ url }: IncomingMessage) => {
    const command = /^\/v1\/dovecot\?command=(\w+)/.exec(url!)?.[1];
    if (command) commands.push(command);
  });
});
beforeEach(async () => {
  await service.post('/v1/admin/unlocks', { all: true });
  commands = [];
});

/** The settings exactly as the documentation gives them. */
function documented(key: string) {
  const page = readFileSync(join(__dirname, '../../docs/dovecot.md'), 'utf8');
  return /```ini\n(.*?)```/s.exec(page)![1]!.replace('http://127.0.0.1:3000', service.url).replace('KEY', key);
}

const minimal = (key: string) => `
  auth_policy_server_url = ${service.url}/v1/dovecot
  auth_policy_server_api_header = Authorization: Bearer ${key}
  auth_policy_hash_nonce = fixed, so that no two passwords of these tests share a hash by chance`;

function useDovecot(settings: (key: string) => string) {
  const running = {} as Awaited<ReturnType<typeof startDovecot>>;
  beforeAll(async () => Object.assign(running, await startDovecot(USERS, settings(await service.keyFor('client')))));
  afterAll(() => running.stop?.());
  return running;
}

/** Dovecot answers its client without waiting for its report to arrive. */
const settled = () => eventually(async () => (await service.sql('TABLE lockward.open_attempts')).length === 0, 20_000);

async function failuresOf(name: string) {
  await settled();
  const { items } = (await service.get('/v1/admin/locks?state=failing&detector=user')).body;
  return items.find(({ subject }: any) => subject === name)?.failures ?? 0;
}

describe.each([
  { name: 'the three required settings', settings: minimal, user: 'ann', calls: ['allow', 'allow', 'report'] },
  { name: 'the documented settings', settings: documented, user: 'bob', calls: ['allow', 'report'] },
])('with $name', ({ settings, user, calls }) => {
  const dovecot = useDovecot(settings);

  it(`a good login passes, after the calls ${calls.join(', ')}`, async () => {
    expect(await dovecot.login(user, 'right')).toMatch(PASSED);
    expect(await failuresOf(user)).toBe(0);
    expect(commands).toEqual(calls);
  });

  it('eight good logins at once pass', async () => {
    const replies = await Promise.all(Array.from({ length: 8 }, () => dovecot.login(user, 'right')));
    for (const reply of replies) expect(reply).toMatch(PASSED);
    expect(await failuresOf(user)).toBe(0);
  });

  it('the sixth wrong password is refused, the right one too, and an unlock lets the owner in', async () => {
    for (let guess = 1; guess <= 6; guess++) expect(await dovecot.login(user, `wrong${guess}`)).toBe(WRONG);
    expect(await dovecot.login(user, 'right')).toBe(WRONG);
    expect(await failuresOf(user)).toBe(5);
    await service.post('/v1/admin/unlocks', { detector: 'user', usercode: user });
    expect(await dovecot.login(user, 'right')).toMatch(PASSED);
    await settled();
  });

  if (settings === minimal) {
    it('nobody gets in while the database hangs', async () => {
      const reply = await whileLocked(service.databaseUrl, 'open_attempts', 'SHARE', () =>
        withShippedDeadlines(() => dovecot.login('fay', 'right')),
      );
      expect(reply).toMatch(FAULT);
      expect(await dovecot.login('fay', 'right')).toMatch(PASSED);
      expect(await failuresOf('fay')).toBe(0);
    });
    return;
  }

  it('a stale password counts once', async () => {
    for (let index = 0; index < 3; index++) await dovecot.login('cat', 'stale');
    expect(await failuresOf('cat')).toBe(1);
  });

  it('each challenge-response guess on one connection counts', async () => {
    await dovecot.talk(async (say) => {
      for (const password of ['one', 'two', 'three']) {
        const challenge = atob((await say('a AUTHENTICATE CRAM-MD5')).slice(2));
        expect(await say(btoa(`dan ${createHmac('md5', password).update(challenge).digest('hex')}`))).toBe(WRONG);
      }
    });
    await eventually(async () => (await failuresOf('dan')) === 3);
  });

  it('a user whom the passdb renames is counted once, under the name as typed', async () => {
    await dovecot.login('alias', 'wrong');
    expect([await failuresOf('alias'), await failuresOf('renamed')]).toEqual([1, 0]);
    expect(await dovecot.login('alias', 'right')).toMatch(PASSED);
    await settled();
  });
});

describe('with a wrong key', () => {
  const dovecot = useDovecot(() => minimal('wrong'));

  it('nobody gets in', async () => {
    expect(await dovecot.login('eve', 'right')).toMatch(FAULT);
  });
});
