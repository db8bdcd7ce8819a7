import type { ServerResponse } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { Database, DomainEvent, EventBus, readConfig, Revision, SYSTEM, type Transaction } from '../../src/platform';
import { startTestService } from '../../src/testing';
import { OutboxUpkeep } from '../../src/webhooks/deliveries/outbox-upkeep';
import { Outbox } from '../../src/webhooks/deliveries/outbox';
import { secondsToNextTry } from '../../src/webhooks/deliveries/retries';
import { HostGuard } from '../../src/webhooks/host-guard';
import { freshName, loginsOn } from '../support/logins';
import { clientOf, eventually, useService } from '../support/service';
import { type Answer, type Receiver, startReceiver, status } from './receiver';

const HOOKS = '/v1/admin/webhooks';
const env = { LOCKWARD_WEBHOOK_HOSTS: '127.0.0.1', LOCKWARD_WEBHOOK_TIMEOUT_SECONDS: '120' };
const service = useService({ env });
const logins = loginsOn(service);
const receivers: Receiver[] = [];

class NoteWritten extends DomainEvent {
  readonly type = 'note.written';
}

const note = (details = {}) => new NoteWritten({ actor: SYSTEM, details });
const publish = (events: DomainEvent[], app = service.app) =>
  app.get(Database).transaction((transaction) => app.get(EventBus).publish(transaction, events));
const notes = (count: number) => Array.from({ length: count }, (_, index) => note({ index }));

async function listen(answer?: Answer, host?: string) {
  const receiver = await startReceiver(answer, host);
  receivers.push(receiver);
  return receiver;
}

async function subscribe(types: string[], answer?: Answer, api: Pick<typeof service, 'get' | 'post'> = service) {
  const receiver = await listen(answer);
  const { body, status } = await api.post(HOOKS, { url: `${receiver.url}/hook`, types });
  expect(status).toBe(201);
  const path = `${HOOKS}/${body.id}`;
  const deliveries = async (query = '') => (await api.get(`${path}/deliveries${query}`)).body.items;
  return {
    receiver,
    path,
    id: body.id,
    secret: body.secret,
    deliveries,
    received: (count: number) => eventually(() => receiver.got.length >= count),
    /** Waits until the newest delivery looks like this. */
    shows: (fields: object) =>
      eventually(async () => {
        const [newest] = await deliveries();
        expect(newest).toMatchObject(fields);
        return newest;
      }),
  };
}

afterEach(async () => {
  for (const { id } of (await service.get(HOOKS)).body.items) await service.delete(`${HOOKS}/${id}`);
  await Promise.all(receivers.splice(0).map((receiver) => receiver.stop()));
});

describe('what a receiver gets', () => {
  it('is signed so that the reference library accepts it, and only with its own secret', async () => {
    const [hook, other] = [await subscribe(['lock.started']), await subscribe(['key.created'])];
    const usercode = freshName('zoë');
    await logins.fail({ usercode, address: '192.0.2.1' }, 5);
    await hook.received(1);
    const { text, headers } = hook.receiver.got[0]!;
    expect(new Webhook(hook.secret).verify(text, headers)).toEqual({
      type: 'lock.started',
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      data: { usercode, address: '192.0.2.1', actor: 'admin', details: expect.objectContaining({ failures: 5 }) },
    });
    expect(() => new Webhook(other.secret).verify(text, headers)).toThrow('No matching signature');
    await hook.shows({ id: headers['webhook-id'], state: 'delivered', tries: 1, lastStatus: 204, nextTryAt: null });
    expect(await other.deliveries()).toEqual([]);
  });

  it('follows its patterns, and a flood only where it asks for that by name', async () => {
    const flood = await subscribe(['attempt.refused.continued']);
    const [locks, all] = [await subscribe(['lock.*', 'not.*']), await subscribe(['*'])];
    const usercode = freshName();
    await logins.fail({ usercode }, 9);
    await flood.received(1);
    await service.post('/v1/admin/unlocks', { detector: 'user', usercode });
    await publish([note()]);
    const typesOf = async (hook: typeof all) => [...new Set((await hook.deliveries()).map(({ type }: any) => type))];
    expect(await typesOf(locks)).toEqual(['lock.lifted', 'lock.started']);
    expect(await typesOf(all)).toEqual([
      'note.written',
      'lock.lifted',
      'attempt.refused',
      'lock.started',
      'attempt.failed',
    ]);
    expect(await typesOf(flood)).toEqual(['attempt.refused.continued']);
  });

  it('keeps any text of an event', async () => {
    const hook = await subscribe(['note.*']);
    const text = 'a\0b\ud800"\\\n😀';
    await publish([note({ text })]);
    await hook.received(1);
    expect(hook.receiver.got[0]!.body.data.details).toEqual({ text });
    await hook.shows({ payload: { data: { details: { text } } } });
  });

  it('is nothing when the transaction of the event rolls back', async () => {
    const hook = await subscribe(['note.*']);
    const failing = service.app.get(Database).transaction(async (transaction) => {
      await service.app.get(EventBus).publish(transaction, [note()]);
      throw new Error('undone');
    });
    await expect(failing).rejects.toThrow('undone');
    expect(await hook.deliveries()).toEqual([]);
  });

  it('costs a transaction no statement when no webhook wants its events', async () => {
    await subscribe(['lock.*']);
    await service.app.get(Database).transaction(async (transaction: Transaction) => {
      await service.app.get(Revision).refresh(transaction);
      const query = jest.spyOn(transaction, 'query');
      await service.app.get(Outbox).enqueue(notes(3), transaction);
      expect(query).not.toHaveBeenCalled();
    });
  });

  it('is signed with both secrets after a change of secret, and then only with the new one', async () => {
    const hook = await subscribe(['lock.*']);
    const { secret } = (await service.post(`${hook.path}/secret`)).body;
    await service.post(`${hook.path}/test`);
    await hook.received(1);
    await service.sql(`UPDATE lockward.webhooks SET previous_secret_until = now() - interval '1 minute';
                       UPDATE lockward.revision SET number = number + 1`);
    await service.post(`${hook.path}/test`);
    await hook.received(2);
    const verify = (key: string, nth: number) =>
      new Webhook(key).verify(hook.receiver.got[nth]!.text, hook.receiver.got[nth]!.headers);
    for (const key of [secret, hook.secret]) expect(verify(key, 0)).toMatchObject({ type: 'webhook.tested' });
    expect(verify(secret, 1)).toMatchObject({ type: 'webhook.tested' });
    expect(() => verify(hook.secret, 1)).toThrow('No matching signature');
  });
});

describe('a receiver in trouble', () => {
  it('gets the same id and body again, due within 10 s, under a new timestamp', async () => {
    const hook = await subscribe(['note.*'], (response, nth) => response.writeHead(nth === 1 ? 500 : 200).end());
    await publish([note()]);
    const { nextTryAt } = await hook.shows({ state: 'pending', lastStatus: 500 });
    expect(Date.parse(nextTryAt) - Date.now()).toBeLessThanOrEqual(5000);
    await hook.shows({ state: 'delivered', tries: 2, lastError: null });
    const [first, second] = hook.receiver.got;
    expect([second!.headers['webhook-id'], second!.text]).toEqual([first!.headers['webhook-id'], first!.text]);
    expect(Number(second!.headers['webhook-timestamp'])).toBeGreaterThan(Number(first!.headers['webhook-timestamp']));
  });

  it('is given longer each time, or as long as it asks up to an hour', () => {
    const waits = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((tries) => secondsToNextTry(tries, undefined)!);
    expect(waits).toEqual(waits.toSorted((a, b) => a - b));
    expect(secondsToNextTry(10, '5')).toBeUndefined();
    expect(secondsToNextTry(1, '90')).toBe(90);
    expect(secondsToNextTry(1, '9'.repeat(400))).toBe(3600);
    expect(secondsToNextTry(1, new Date(Date.now() + 600_000).toUTCString())).toBeCloseTo(600, -2);
    expect(secondsToNextTry(1, 'soon')).toBeLessThanOrEqual(5);
  });

  it('leaves failed deliveries, which can be listed and sent again', async () => {
    const hook = await subscribe(['note.*'], status(500, { 'retry-after': '3600' }));
    await publish(notes(3));
    await eventually(async () => (await hook.deliveries()).every(({ lastStatus }: any) => lastStatus === 500));
    await service.sql('UPDATE lockward.webhook_deliveries SET tries = 9, due_at = now()');
    await eventually(async () => (await hook.deliveries('?state=failed')).length === 3);
    const page = (await service.get(`${hook.path}/deliveries?limit=2`)).body;
    const listed = [...page.items, ...(await hook.deliveries(`?after=${page.next}`))];
    expect(listed.map(({ payload }) => payload.data.details.index)).toEqual([2, 1, 0]);

    hook.receiver.answer = status(200);
    expect((await service.post(`${hook.path}/deliveries/${listed[0].id}/resend`)).body).toEqual({ queued: 1 });
    expect((await service.post(`${hook.path}/deliveries/resend`)).body).toEqual({ queued: 2 });
    await eventually(async () => (await hook.deliveries('?state=delivered')).length === 3);
    expect(new Set(hook.receiver.got.map(({ headers }) => headers['webhook-id'])).size).toBe(3);
  });

  it('is switched off by its 410, until an admin switches it on', async () => {
    const hook = await subscribe(['note.*'], status(410));
    await publish([note()]);
    await hook.shows({ state: 'failed', lastStatus: 410 });
    expect((await service.get(hook.path)).body.enabled).toBe(false);
    await publish([note()]);
    expect(await hook.deliveries()).toHaveLength(1);
    expect((await service.post(`${hook.path}/deliveries/resend`)).status).toBe(409);
    hook.receiver.answer = status(200);
    await service.patch(hook.path, { enabled: true });
    await service.post(`${hook.path}/deliveries/resend`);
    await hook.shows({ state: 'delivered' });
  });

  it('gets eight requests at a time, and holds up no login, connection or other receiver', async () => {
    const held: ServerResponse[] = [];
    const slow = await subscribe(['note.*'], (response) => held.push(response));
    const quick = await subscribe(['note.*']);
    await publish(notes(40));
    await Promise.all([quick.received(40), slow.received(8)]);
    expect((await logins.succeed({ usercode: freshName() })).decision).toBe('allow');
    const open = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'`;
    await eventually(async () => (await service.sql(open)).length === 0);
    expect(held).toHaveLength(8);
    slow.receiver.answer = status(200);
    for (const response of held) response.end();
    await slow.received(40);
  });

  it('gets one request at a time once it has said that it is overloaded', async () => {
    const hook = await subscribe(['note.*'], status(429, { 'retry-after': '3600' }));
    await publish([note()]);
    await hook.shows({ lastStatus: 429 });
    hook.receiver.answer = () => undefined;
    await publish(notes(5));
    await hook.received(2);
    expect((await hook.deliveries()).filter(({ tries }: any) => tries === 0)).toHaveLength(4);
  });

  it('is cut off when its reply has no end', async () => {
    const hook = await subscribe(['note.*'], (response) => response.write(Buffer.alloc(200_000)));
    await publish([note()]);
    await hook.shows({ state: 'delivered', lastStatus: 200 });
  });

  it('cannot redirect a delivery, even to an allowed host', async () => {
    const elsewhere = await listen();
    const hook = await subscribe(['note.*'], status(307, { location: elsewhere.url }));
    await publish([note()]);
    await hook.shows({ state: 'pending', lastStatus: 307, lastError: expect.stringContaining('not followed') });
    expect(elsewhere.got).toEqual([]);
  });

  it('is named as unreachable when nothing listens', async () => {
    const hook = await subscribe(['note.*']);
    await hook.receiver.stop();
    await publish([note()]);
    await hook.shows({ state: 'pending', lastStatus: null, lastError: 'The request failed: ECONNREFUSED' });
  });
});

describe('several instances', () => {
  it('queue for a webhook that another has just made, and send each delivery once', async () => {
    const second = await startTestService({ env, databaseUrl: service.databaseUrl });
    try {
      const hook = await subscribe(['note.*']);
      await Promise.all([publish(notes(100), second.app), publish(notes(100))]);
      await eventually(async () => (await hook.deliveries('?state=delivered&limit=1000')).length === 200);
      expect(hook.receiver.got).toHaveLength(200);
    } finally {
      await second.stop();
    }
  });

  it('take over a delivery whose lease has run out', async () => {
    const hook = await subscribe(['note.*'], (response, nth) => nth > 1 && response.end());
    await publish([note()]);
    await hook.received(1);
    await service.sql('UPDATE lockward.webhook_deliveries SET due_at = now()');
    await hook.shows({ state: 'delivered', tries: 2 });
  });
});

describe('the host guard', () => {
  it('refuses a webhook to a host that is not named, and a change to one', async () => {
    const outside = await listen(undefined, '127.0.0.2');
    const hook = await subscribe(['*']);
    for (const url of [outside.url, `http://127.0.0.1@127.0.0.2:${outside.port}`, `${outside.url}#@127.0.0.1`]) {
      for (const reply of [await service.post(HOOKS, { url, types: ['*'] }), await service.patch(hook.path, { url })]) {
        expect(reply).toMatchObject({
          status: 400,
          body: { detail: expect.stringContaining('LOCKWARD_WEBHOOK_HOSTS') },
        });
      }
    }
    await publish([note()]);
    await hook.received(1);
    expect(outside.got).toEqual([]);
  });

  it('holds after a restart without the host, for a delivery that had timed out before', async () => {
    const first = await startTestService({ env: { ...env, LOCKWARD_WEBHOOK_TIMEOUT_SECONDS: '1' } });
    try {
      const api = clientOf(() => first);
      const hook = await subscribe(['note.*'], () => undefined, api);
      await publish([note()], first.app);
      await hook.shows({ state: 'pending', lastError: 'No reply within 1 s' });
      await first.app.close();
      const calls = hook.receiver.got.length;
      const second = await startTestService({ databaseUrl: first.databaseUrl });
      try {
        const after = clientOf(() => second);
        await after.post(`${hook.path}/deliveries/${hook.receiver.got[0]!.headers['webhook-id']}/resend`);
        await eventually(async () => {
          const { items } = (await after.get(`${hook.path}/deliveries`)).body;
          expect(items[0].lastError).toContain('which LOCKWARD_WEBHOOK_HOSTS does not name');
        });
        expect(hook.receiver.got).toHaveLength(calls);
        expect((await after.post(HOOKS, { url: hook.receiver.url, types: ['*'] })).status).toBe(400);
      } finally {
        await second.stop();
      }
    } finally {
      await first.stop();
    }
  });

  const guard = (hosts: string) => new HostGuard(readConfig({ LOCKWARD_WEBHOOK_HOSTS: hosts }));

  it.each([
    ['127.0.0.1:8080', 'http://127.0.0.1:8080/', true],
    ['127.0.0.1:8080', 'http://127.0.0.1:8081/', false],
    ['127.0.0.1:443', 'https://127.0.0.1/', true],
    ['127.0.0.1:80', 'https://127.0.0.1/', false],
    ['127.0.0.1', 'http://127.0.0.10/', false],
    [' 127.0.0.2 , LocalHost,', 'http://localhost:9/', true],
    ['localhost', 'http://sub.localhost/', false],
    ['::1', 'http://[0::1]:9/', true],
    ['[::1]:9', 'http://[::1]:9/', true],
    ['127.0.0.1', 'ftp://127.0.0.1/', false],
  ])('reads %j so that %s is allowed: %s', (hosts, url, allowed) => {
    expect(guard(hosts).objection(new URL(url)) === undefined).toBe(allowed);
  });

  it.each(['*', '*.localhost', 'http://localhost', 'localhost/hook', 'localhost:70000', 'localhost:0', 'a b'])(
    'stops the start at the entry %s',
    (hosts) => {
      expect(() => guard(hosts)).toThrow('LOCKWARD_WEBHOOK_HOSTS must be');
    },
  );
});

describe('managing webhooks', () => {
  it('sends the credentials in a URL, and shows and stores neither them nor the secret', async () => {
    const watcher = await subscribe(['webhook.*']);
    const receiver = await listen();
    const url = `http://ann:hunter%402@127.0.0.1:${receiver.port}/path-token?key=query-token`;
    const { id, secret } = (await service.post(HOOKS, { url, types: ['note.*'] })).body;
    await publish([note()]);
    await eventually(() => receiver.got.length > 0);
    const authorization = `Basic ${btoa('ann:hunter@2')}`;
    expect(receiver.got[0]).toMatchObject({ path: '/path-token?key=query-token', headers: { authorization } });

    const key = await service.keyFor('auditor');
    expect((await service.get(`${HOOKS}/${id}`)).body.url).toBe(`${receiver.url}/path-token`);
    expect((await service.get(`${HOOKS}/${id}`, undefined, { key })).body.url).toBe(receiver.url);
    const event = await watcher.shows({ type: 'webhook.created' });
    const seen = [event, await service.get(HOOKS, undefined, { key }), await service.sql('TABLE lockward.webhooks')];
    for (const hidden of ['hunter', '-token', secret.slice(6)]) expect(JSON.stringify(seen)).not.toContain(hidden);
    expect((await service.post(`${HOOKS}/${id}/secret`, undefined, { key })).status).toBe(403);
  });

  it.each([
    [{ url: undefined }, 'url is required'],
    [{ url: 'nowhere' }, 'url must be a URL'],
    [{ url: 'http://%zz@127.0.0.1/' }, 'url must have its user'],
    [{ url: 'http://127.0.0.1/\0' }, 'url must be text'],
    [{ types: [] }, 'types should not be empty'],
    [{ types: 'lock.started' }, 'types must be an array'],
    [{ types: ['lock*'] }, 'types must hold event types'],
    [{ types: [null] }, 'types must be text'],
    [{ types: [['*']] }, 'types must be text'],
    [{ secret: 'mine' }, 'secret is not a known field'],
  ])('refuses %j', async (fields, detail) => {
    const reply = await service.post(HOOKS, { url: (await listen()).url, types: ['*'], ...fields });
    expect(reply).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
  });

  it('pages, guards a change with If-Match, and knows no other ids', async () => {
    const [first, second] = [await subscribe(['a.b']), await subscribe(['a.c'])];
    const page = (await service.get(`${HOOKS}?limit=1`)).body;
    expect(page.items).toMatchObject([{ id: first.id }]);
    expect((await service.get(`${HOOKS}?after=${page.next}`)).body).toMatchObject({
      items: [{ id: second.id }],
      next: null,
    });
    const headers = { 'if-match': (await service.get(first.path)).headers.etag! };
    expect((await service.patch(first.path, { types: ['a.d'] }, { headers })).body.types).toEqual(['a.d']);
    expect((await service.patch(first.path, { types: ['a.e'] }, { headers })).status).toBe(412);
    expect((await service.patch(first.path, { enabled: null })).status).toBe(400);
    expect((await service.get(`${HOOKS}/%00/deliveries`)).status).toBe(404);
    expect((await service.post(`${first.path}/deliveries/nothing/resend`)).status).toBe(404);
  });

  it('deletes old deliveries and those of a deleted webhook, and no others', async () => {
    const [kept, deleted] = [await subscribe(['note.*']), await subscribe(['note.*'])];
    await publish(notes(2));
    await eventually(async () => (await kept.deliveries('?state=delivered')).length === 2);
    const [recent, old] = await kept.deliveries();
    await service.sql(
      `UPDATE lockward.webhook_deliveries SET expires_at = expires_at - interval '73 hours' WHERE id = $1`,
      [old.id],
    );
    expect((await service.delete(deleted.path)).body).toEqual({ deleted: true });
    await eventually(async () => {
      await service.app.get(OutboxUpkeep).sweep();
      expect(await service.sql('SELECT id FROM lockward.webhook_deliveries')).toEqual([{ id: recent.id }]);
    });
  });
});
