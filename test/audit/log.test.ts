import { Module } from '@nestjs/common';
import { get } from 'node:http';
import { AttemptRefused } from '../../src/attempts';
import { AuditLog } from '../../src/audit/log/audit-log';
import { AuditRetention } from '../../src/audit/log/audit-retention';
import { Database, DomainEvent, EventBus, InTransaction, SYSTEM } from '../../src/platform';
import { SourceOfPolicy, type PolicyQuery } from '../../src/policies';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';

const DAY = 86_400_000;

class Noted extends DomainEvent {
  constructor(
    readonly type: string,
    facts: object = {},
  ) {
    super({ actor: SYSTEM, details: {}, ...facts });
  }
}

@SourceOfPolicy({ order: 1 })
class Extension {
  advise(queries: readonly PolicyQuery[]) {
    return queries.map(({ usercode }) => (usercode === 'ann@example.org' ? { usercode: 'ann' } : undefined));
  }

  @InTransaction('attempt.failed')
  veto(events: readonly DomainEvent[]) {
    return events.some(({ usercode }) => usercode === 'vetoed') ? Promise.reject(new Error('veto')) : Promise.resolve();
  }
}

@Module({ providers: [Extension] })
class ExtensionModule {}

// Two tests make a request fail, which would be logged.
const env = { LOCKWARD_LOG_LEVEL: 'silent' };
const api = useService({ modules: [ExtensionModule], env });
const other = useService(() => ({ databaseUrl: api.databaseUrl, env }));
const { fail, succeed, probe, ask } = loginsOn(api);

const audit = (query: Record<string, string>) => api.get(`/v1/admin/audit?${new URLSearchParams(query).toString()}`);
const entries = async (query: Record<string, string>): Promise<any[]> => (await audit(query)).body.items;
const typesOf = async (query: Record<string, string>) => (await entries(query)).map(({ type }) => type);
const publish = (events: DomainEvent[], { app } = api) =>
  app.get(Database).transaction((transaction) => app.get(EventBus).publish(transaction, events));
const configure = async (config: object) => expect((await api.put('/v1/admin/server-config', config)).status).toBe(200);

afterEach(() => configure({}));

describe('entries', () => {
  it('tell the story of a lock, newest first, with who did what', async () => {
    const attempt = { usercode: freshName(), address: freshAddress(), userAgent: 'Mail/1.0' };
    await fail(attempt, 6);
    const { id: keyId, key } = (await api.post('/v1/admin/keys', { name: 'Front desk', role: 'helpdesk' })).body;
    await api.post('/v1/admin/unlocks', { detector: 'user', usercode: attempt.usercode, reason: 'called' }, { key });
    await succeed(attempt);

    const story = await entries({ usercode: attempt.usercode });
    expect(story.map(({ type }) => type)).toEqual([
      ...['attempt.succeeded', 'lock.lifted', 'attempt.refused', 'lock.started'],
      ...Array(5).fill('attempt.failed'),
    ]);
    expect(story[1]).toMatchObject({ actor: 'Front desk', keyId, details: { reason: 'called', rule: 'user' } });
    expect(story[4]).toEqual({
      id: expect.stringMatching(/^\d+$/),
      at: expect.stringMatching(/^\d{4}-.*Z$/),
      type: 'attempt.failed',
      usercode: attempt.usercode,
      address: attempt.address,
      actor: expect.any(String),
      keyId: expect.any(String),
      details: { action: 'login', authenticator: 'password', client: 'unfamiliar', userAgent: 'Mail/1.0' },
    });
  });

  it('hold no session id, secret hash or device token', async () => {
    const usercode = freshName();
    const { deviceToken } = await succeed({ usercode });
    await fail({ usercode, deviceToken, session: 'the-session', secretHash: 'the-hash' });
    const text = JSON.stringify(await entries({ usercode }));
    expect(text).toContain('attempt.failed');
    for (const secret of [deviceToken, 'the-session', 'the-hash']) expect(text).not.toContain(secret);
  });

  it.each([
    ['successes', ['lock.started', 'attempt.failed', 'attempt.cancelled'], 'attempt.refused'],
    ['failures', ['lock.started', 'attempt.succeeded'], undefined],
    ['lockouts', ['attempt.failed', 'attempt.cancelled', 'attempt.succeeded'], 'attempt.refused'],
  ])('leave out %s where the config says so, but never the change of config', async (setting, kept, refusal) => {
    await configure({ log: { [setting]: false }, rules: { user: { limit: 1 } } });
    const usercode = freshName();
    await succeed({ usercode });
    await probe({ usercode });
    await fail({ usercode }, 2);
    expect(await typesOf({ usercode })).toEqual(refusal ? [refusal, ...kept] : kept);
    const [change] = await entries({ type: 'policy.changed' });
    expect([change.details.before.log[setting], change.details.after.log[setting]]).toEqual([true, false]);
  });

  it('show no lock under a limit of 0', async () => {
    await configure({ rules: { user: { limit: 0 } } });
    const usercode = freshName();
    await fail({ usercode }, 7);
    expect(await typesOf({ usercode })).toEqual(Array(7).fill('attempt.failed'));
  });

  it('are not written for a decision that fails', async () => {
    await expect(fail({ usercode: 'vetoed' })).rejects.toThrow(/^500/);
    expect(await entries({ usercode: 'vetoed' })).toEqual([]);
  });

  it('take the decision with them when they cannot be written', async () => {
    const usercode = freshName();
    const { attemptId } = await ask({ usercode });
    const report = () => api.post(`/v1/attempts/${attemptId}/outcome`, { outcome: 'failure' });
    await api.sql(`ALTER TABLE lockward.audit_entries ADD CONSTRAINT full_disk CHECK (usercode <> '${usercode}')`);
    expect((await report()).status).toBe(500);
    expect((await api.get(`/v1/admin/locks?state=failing&q=${usercode}`)).body.items).toEqual([]);
    await api.sql('ALTER TABLE lockward.audit_entries DROP CONSTRAINT full_disk');
    expect((await report()).body.remaining).toBe(4);
    expect(await typesOf({ usercode })).toEqual(['attempt.failed']);
  });

  it("take a module's event whatever its text", async () => {
    const details = { 'k\0': 'a\0b\ud800', path: 'C:\\u0000\\\0', fine: '😀' };
    const actor = { name: 'x\0', keyId: 'not a key' };
    await publish([
      new Noted('odd.\0', { usercode: ' ODD\0', address: '[::ffff:192.0.2.9]:1', at: new Date(NaN), actor, details }),
    ]);
    const [entry] = await entries({ usercode: 'Odd\0' });
    expect(entry).toMatchObject({ type: 'odd.\\u0000', address: '192.0.2.9', actor: 'x\\u0000', keyId: null });
    expect(entry.details).toEqual({ 'k\\u0000': 'a\\u0000b\\ud800', path: 'C:\\u0000\\\\u0000', fine: '😀' });
  });

  it.each(['put', 'patch', 'post', 'delete'] as const)('cannot be changed by %s', async (method) => {
    const [{ id }] = await entries({});
    for (const path of ['', `/${id}`]) expect((await api[method](`/v1/admin/audit${path}`, {})).status).toBe(404);
  });

  it('are for auditors, and not for clients', async () => {
    const statusFor = async (role: string) =>
      (await api.get('/v1/admin/audit', undefined, { key: await api.keyFor(role) })).status;
    expect([await statusFor('auditor'), await statusFor('client')]).toEqual([200, 403]);
  });
});

describe('refusals', () => {
  it('of a flood at two instances make one entry a minute, with the whole count', async () => {
    const usercode = freshName();
    await fail({ usercode }, 5);
    const flood = (service: typeof api) =>
      loginsOn(service).burst(60, () => ({ usercode, address: freshAddress() }), 'failure');
    expect(await Promise.all([flood(api), flood(other)])).toEqual([{ locked: 60 }, { locked: 60 }]);
    await eventually(async () => {
      const refusals = await entries({ usercode, type: 'attempt.refused' });
      expect(refusals.reduce((sum, { details }) => sum + details.count, 0)).toBe(120);
      expect(new Set(refusals.map(({ at }) => at.slice(0, 16))).size).toBe(refusals.length);
      for (const { details } of refusals) {
        expect(details).toMatchObject({ reason: 'locked', subject: usercode, usercodes: [usercode] });
        expect(new Set(details.addresses).size).toBe(Math.min(5, details.count));
      }
    });
  });

  it('merge within a batch and across crossing batches, in order and without deadlock', async () => {
    const [usercode, at] = [freshName(), new Date()];
    const batch = Array.from({ length: 100 }, (_, index) => {
      const details: any = { subject: index % 50, count: 1, addresses: [], usercodes: [usercode] };
      return new AttemptRefused({ actor: SYSTEM, at, usercode, details }, `${usercode} ${index % 50}`, false);
    });
    await publish(batch);
    await Promise.all([1, 2, 3, 4].flatMap(() => [publish(batch), publish(batch.toReversed(), other)]));
    expect((await entries({ usercode })).map(({ details }) => details).reverse()).toEqual(
      Array.from({ length: 50 }, (_, subject) => ({ subject, count: 18, addresses: [], usercodes: [usercode] })),
    );
  });
});

describe('filters', () => {
  const start = Date.now() - 100 * DAY;
  const stored = Array.from({ length: 240 }, (_, n) => ({
    type: ['grid.a', 'grid.b', 'grid.b', 'gridlock', 'grid.a'][n % 5]!,
    usercode: n % 2 ? 'grid-1' : 'grid-2',
    address: n % 3 ? '203.0.113.1' : '203.0.113.2',
    at: new Date(start + Math.floor(n / 24) * 5 * DAY),
    details: { n },
  }));
  const [from, to] = [stored[48]!.at.toISOString(), stored[192]!.at.toISOString()];
  beforeAll(() => publish(stored.map((facts) => new Noted(facts.type, facts))));

  it('give each match once, in every combination, over pages that end between entries of one instant', async () => {
    const all = Object.entries({ usercode: 'grid-1', address: '203.0.113.1', type: 'grid.b', from, to });
    for (let mask = 0; mask < 32; mask++) {
      const filter: Record<string, string> = {
        type: 'grid*',
        ...Object.fromEntries(all.filter((_, bit) => mask & (1 << bit))),
      };
      const found: number[] = [];
      for (let after: string | null = ''; after !== null;) {
        const { body } = await audit({ ...filter, limit: '17', ...(after ? { after } : {}) });
        found.unshift(...body.items.map(({ details }: any) => details.n).reverse());
        after = body.next;
      }
      const expected = stored.filter(
        ({ usercode, address, type, at }) =>
          (filter.usercode ?? usercode) === usercode &&
          (filter.address ?? address) === address &&
          [type, 'grid*'].includes(filter.type!) &&
          !(filter.from && at < new Date(from)) &&
          !(filter.to && at >= new Date(to)),
      );
      expect([filter, found]).toEqual([filter, expected.map(({ details }) => details.n)]);
    }
  });

  it('take several types', async () => {
    expect(new Set(await typesOf({ type: 'grid.a, gridlock' }))).toEqual(new Set(['grid.a', 'gridlock']));
    expect(await entries({ type: 'grid' })).toEqual([]);
  });

  it('find a name or an address however it is spelled, and a usercode by its alias', async () => {
    await fail({ usercode: 'Ann@example.org', address: '2001:db8:0:7::1' });
    const spellings: Record<string, string>[] = [
      { usercode: ' ＡＮＮ ' },
      { usercode: 'ANN@example.org' },
      { address: '[2001:DB8:0:7::ffff]:443' },
      { address: '2001:db8:0:7::/64', usercode: '' },
    ];
    for (const query of spellings) {
      expect(await entries(query)).toMatchObject([{ usercode: 'ann', details: { exactAddress: '2001:db8:0:7::1' } }]);
    }
  });

  it('end a page early rather than hold many huge entries', async () => {
    const noise = () => Array.from({ length: 150_000 }, (_, n) => Math.imul(n, 2654435761).toString(36));
    await publish([1, 2, 3].map((n) => new Noted('huge', { details: { n, list: noise() } })));
    const first = (await audit({ type: 'huge' })).body;
    const second = (await audit({ type: 'huge', after: first.next })).body;
    expect([first, second].map(({ items }) => items.map(({ details }: any) => details.n))).toEqual([[3, 2], [1]]);
    await api.sql("DELETE FROM lockward.audit_entries WHERE type = 'huge'");
  });

  it.each([
    ['address=not+one', 'address'],
    ['from=yesterday', 'from'],
    ['to=2030-01-01T00:00:00', 'to'],
    ['from=2031-01-01T00:00:00Z&to=2030-01-01T00:00:00Z', 'from'],
    ['type=a%00', 'type'],
    ['usercode=a&usercode=b', 'usercode'],
    ['limit=0', 'limit'],
    ['format=xml', 'format'],
    ['format=csv&after=forged', 'after'],
    ['user=ann', 'user'],
  ])('refuse %s', async (query, field) => {
    const { status, body } = await api.get(`/v1/admin/audit?${query}`);
    expect([status, body.detail.split(' ')[0]]).toEqual([400, field]);
  });
});

describe('CSV', () => {
  const seed = (type: string, count: number) =>
    api.sql(
      `INSERT INTO lockward.audit_entries (at, type, actor, details)
       SELECT now() - n * interval '1 ms', $1, repeat('x', 1000), '{}' FROM generate_series(1, $2) n`,
      [type, count],
    );

  it.each([
    ['=1+1', "'=1+1"],
    ['+1', "'+1"],
    ['-1', "'-1"],
    ['@sum(a1)', "'@sum(a1)"],
    [' =1', "' =1"],
    ['＝1', "'＝1"],
    ['\tx', `"'\tx"`],
    ['a;=1', `"a;'=1"`],
    ['a\n=1', `"a\n'=1"`],
    ['a,"b"', '"a,""b"""'],
    ['zoë-1', 'zoë-1'],
  ])('writes %j as text', async (name, cell) => {
    const type = freshName('cell');
    await publish([new Noted(type, { actor: { name, keyId: null }, details: { a: 'b;=1' } })]);
    const [{ id, at }] = await entries({ type });
    const { headers, body } = await audit({ type, format: 'csv' });
    expect(headers['content-type']).toBe('text/csv; charset=utf-8');
    expect(body).toBe(
      `id,at,type,usercode,address,actor,keyId,details\r\n${id},${at},${type},,,${cell},,"{""a"":""b\\u003b=1""}"\r\n`,
    );
  });

  it('holds every match once, or as many as the limit asks for', async () => {
    await seed('many', 2500);
    const lines = async (query: object) =>
      (await audit({ format: 'csv', type: 'many', ...query })).body.split('\r\n').slice(1, -1);
    const all = await lines({});
    expect([all.length, new Set(all).size]).toEqual([2500, 2500]);
    expect(await lines({ limit: '3' })).toEqual(all.slice(0, 3));
    expect(await lines({ type: 'none' })).toEqual([]);
  });

  it('is broken off when a later page fails, so that a part cannot pass for the whole', async () => {
    await seed('cut', 1500);
    const log = api.app.get(AuditLog);
    const first = log.page.bind(log);
    jest.spyOn(log, 'page').mockImplementationOnce(first).mockRejectedValueOnce(new Error('gone'));
    await expect(audit({ format: 'csv', type: 'cut' })).rejects.toThrow(/terminated|fetch failed/);
    jest.restoreAllMocks();
  });

  it('stops reading when the caller leaves', async () => {
    await seed('more', 20_000);
    const log = api.app.get(AuditLog);
    const [page, pages] = [jest.spyOn(log, 'page'), jest.spyOn(log, 'pages')];
    const headers = { authorization: `Bearer ${api.adminKey}` };
    const finished = new Promise((resolve) => {
      get(`${api.url}/v1/admin/audit?format=csv&type=more`, { headers }, (response) => {
        const generator = pages.mock.results[0]!.value;
        const finish = generator.return.bind(generator);
        generator.return = () => finish().finally(resolve);
        response.destroy();
      });
    });
    await finished;
    expect(page.mock.calls.length).toBeLessThan(15);
    jest.restoreAllMocks();
  });
});

describe('retention', () => {
  it('keeps all at 0, and otherwise deletes what is older and nothing else', async () => {
    const count = async () =>
      (await api.sql("SELECT count(*)::int AS n FROM lockward.audit_entries WHERE type LIKE 'aged.%'"))[0].n;
    await configure({ auditRetentionDays: 0 });
    await api.sql(`INSERT INTO lockward.audit_entries (at, type, actor, details)
                   SELECT now() - interval '500 days', 'aged.' || n % 3, 'system', '{}' FROM generate_series(1, 5000) n`);
    await publish([new Noted('aged.young', { at: new Date(Date.now() - 199 * DAY) })]);
    await api.app.get(AuditRetention).run();
    expect(await count()).toBe(5001);
    await configure({ auditRetentionDays: 200 });
    await eventually(async () => (await count()) === 1);
    expect(await typesOf({ type: 'aged.*' })).toEqual(['aged.young']);
  });
});
