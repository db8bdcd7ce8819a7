import fc from 'fast-check';
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { ApiKeys, Database, encodeCursor, Revision } from '../../src/platform';
import { isTime } from '../../src/platform/http/validators';
import { eventually, useService } from '../support/service';
import { Listeners, ProbeModule } from './probe.module';

const service = useService({ modules: [ProbeModule] });
const other = useService(() => ({ modules: [ProbeModule], databaseUrl: service.databaseUrl }));

function expectProblem(reply, status, detail) {
  expect(reply.body).toEqual({
    type: 'about:blank',
    title: expect.any(String),
    status,
    detail: expect.stringContaining(detail),
  });
  expect(reply.status).toBe(status);
  expect(reply.headers['content-type']).toMatch(/^application\/problem\+json/);
}

afterEach(() => jest.restoreAllMocks());

describe('bodies', () => {
  test.each([
    [{ txet: 'a' }, 'txet is not a known field'],
    [{ text: 'a\0' }, 'text must be text of at most 5 characters'],
    [{ text: '\ud800' }, 'text must be text'],
    [{ text: 'sixsix' }, 'text must be text'],
    [{ texts: ['a', 1] }, 'each value in texts must be text'],
    [{ at: '2030-01-01T00:00:00' }, 'at must be an ISO 8601 time with an offset'],
    [{ at: '2030-02-30T00:00:00Z' }, 'at must be an ISO 8601 time'],
    [{ at: '2030-13-01T00:00:00Z' }, 'at must be an ISO 8601 time'],
    [{ inner: {} }, 'inner.count is required'],
    [{ inner: { count: '1' } }, 'inner.count must be an integer'],
    [{ inner: { count: 0 } }, 'inner.count must not be less than 1'],
    [{ inner: 5 }, 'inner must be an object'],
    [{ list: [{ count: 1 }, { count: 1, typo: 1 }] }, 'list[1].typo is not a known field'],
    [{ list: [null] }, 'list[0] must be an object'],
    ['{"__proto__": {"text": "a"}}', '__proto__ is a reserved name'],
    [{ map: { a: { constructor: 1 } } }, 'map.a.constructor is a reserved name'],
    [{ map: { toString: 1 } }, 'map.toString is a reserved name'],
    [{ map: Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [n, 1])) }, 'map must have at most 1000 fields'],
    ['['.repeat(5000) + ']'.repeat(5000), 'body must be nested at most 16 levels deep'],
    ['null', 'body must be an object'],
    ['[]', 'body must be an object'],
    ['"text"', 'body must be an object'],
    ['{"text": hunter2}', 'body is not valid JSON'],
  ])('a bad body is refused by name (%#)', async (body, detail) => {
    const reply = await service.post('/v1/echo', body);
    expectProblem(reply, 400, detail);
    expect(reply.body.detail).not.toContain('hunter2');
  });

  test('a good body arrives whole, with or without a byte order mark', async () => {
    const body = { text: '😀é', at: '2028-02-29T23:59:59.5+05:30', map: { a: [{ b: null }] }, list: [{ count: 2 }] };
    expect((await service.post('/v1/echo', body)).body).toEqual(body);
    expect((await service.post('/v1/echo', `\ufeff${JSON.stringify(body)}`)).body).toEqual(body);
  });

  test.each(['application/json', 'text/plain', 'application/x-www-form-urlencoded', undefined])(
    'an empty body of type %s counts as {}',
    async (type) => {
      const send = (path) =>
        type ? service.post(path, '', { headers: { 'content-type': type } }) : service.post(path);
      expect(await send('/v1/echo')).toMatchObject({ status: 200, body: {} });
      expect((await send('/v1/raw')).body).toEqual({ body: {} });
    },
  );

  test('no JSON causes a 500', async () => {
    const field = fc.constantFrom('text', 'texts', 'at', 'map', 'inner', 'list', 'then');
    const property = fc.asyncProperty(fc.dictionary(field, fc.jsonValue(), { maxKeys: 2 }), async (body) => {
      expect([200, 400]).toContain((await service.post('/v1/admin/echo', body)).status);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('a route that parses by hand gets the body unchecked', async () => {
    expect((await service.post('/v1/raw', { constructor: 1 })).body).toEqual({ body: { constructor: 1 } });
  });

  test('a file arrives as its bytes, and a wrong content type is a 415', async () => {
    const bytes = Buffer.from([0xff, 0xfe, 0x00]);
    const as = (type) => ({ headers: { 'content-type': type } });
    expect((await service.post('/v1/admin/file', bytes)).body).toEqual({ hex: 'fffe00' });
    expect((await service.post('/v1/admin/file', bytes, as('text/plain'))).body).toEqual({ hex: 'fffe00' });
    expectProblem(await service.post('/v1/admin/file', {}), 415, 'Content-Type must be text/plain');
    expectProblem(await service.post('/v1/echo', '{}', as('text/plain')), 415, 'must be application/json');
    expectProblem(await service.post('/v1/echo', 'a=1', as('application/x-www-form-urlencoded')), 415, 'Content-Type');
  });

  test.each([
    ['/v1/echo', 16 * 1024],
    ['/v1/admin/echo', 4 * 1024 * 1024],
  ])('%s takes %i bytes and no more', async (path, limit) => {
    expect((await service.post(path, '{}'.padEnd(limit))).status).toBe(200);
    expectProblem(await service.post(path, '{}'.padEnd(limit + 1)), 413, `body must be at most ${limit} bytes`);
  });

  test('a caller without a key is refused before it has sent a large body', async () => {
    const headers = { 'content-type': 'application/json', 'content-length': 4_000_000 };
    const call = request(`${service.url}/v1/admin/echo`, { method: 'POST', headers });
    call.write('{');
    const [response] = await once(call, 'response');
    call.destroy();
    expect(response.statusCode).toBe(401);
  });

  test('every time that is accepted means the same instant to PostgreSQL', async () => {
    const two = (max) => fc.nat(max).map((n) => String(n).padStart(2, '0'));
    const year = fc.constantFrom('0000', '0001', '1900', '2024', '9999');
    const offset = fc.constantFrom('Z', '+15:59', '-15:59', '+16:00', '+0530', '');
    const time = fc.tuple(year, two(13), two(32), two(24), two(60), offset);
    const times = fc
      .sample(time, { seed: 1, numRuns: 1000 })
      .map(([y, month, day, hour, second, zone]) => `${y}-${month}-${day}T${hour}:00:${second}${zone}`)
      .filter(isTime);
    const rows = await service.sql('SELECT extract(epoch FROM unnest($1::timestamptz[]))::float8 AS at', [times]);
    expect(times.length).toBeGreaterThan(100);
    expect(rows.map(({ at }) => at * 1000)).toEqual(times.map(Date.parse));
  });
});

describe('paths and errors', () => {
  test('a name of 10,000 characters routes', async () => {
    const name = '😀'.repeat(10_000);
    expect((await service.get(`/v1/names/${encodeURIComponent(name)}`)).body).toEqual({ name });
  });

  test('an unknown route, a bad escape and a repeated parameter are problems', async () => {
    expectProblem(await service.get('/v1/nowhere'), 404, '/v1/nowhere');
    expectProblem(await service.post('/v1/nowhere', '{'), 404, '/v1/nowhere');
    expectProblem(await service.get('/v1/names/%ff'), 400, 'path must be percent-encoded');
    expectProblem(await service.get('/v1/names/a?q=1&q=2'), 400, 'q must be given only once');
  });

  test('what is not HTTP gets a problem too', async () => {
    const socket = connect(Number(new URL(service.url).port), '127.0.0.1');
    socket.write('hello\r\n\r\n');
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 400 .*problem\+json.*not valid HTTP/s);
    socket.destroy();
  });

  test('a fault is logged as JSON without its data, and its cause is kept from the caller', async () => {
    const write = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
    const reply = await service.get('/v1/broken?token=abc');
    const line = write.mock.calls.map(([text]) => String(text)).find((text) => text.includes('inner detail'))!;
    expectProblem(reply, 500, 'The request failed');
    expect(JSON.parse(line)).toMatchObject({
      level: 'error',
      context: 'Http',
      msg: 'GET /v1/broken failed: an inner detail',
      stack: expect.stringContaining('probe.module'),
    });
    expect(line).not.toMatch(/stored secret|token=/);
  });
});

describe('keys', () => {
  const statusOf = async (instance, path, key) => (await instance.get(path, undefined, { key })).status;

  test.each([
    [null, ['anybody']],
    ['client', ['anybody', 'client', 'hot']],
    ['auditor', ['anybody', 'auditor']],
    ['helpdesk', ['anybody', 'auditor', 'helpdesk']],
    ['admin', ['anybody', 'client', 'hot', 'auditor', 'helpdesk', 'unmarked']],
  ])('the role %s reaches %j', async (role, reached) => {
    const key = role && (await service.keyFor(role));
    for (const route of ['anybody', 'client', 'hot', 'auditor', 'helpdesk', 'unmarked']) {
      const expected = reached.includes(route) ? 200 : role ? 403 : 401;
      expect([route, await statusOf(service, `/v1/for/${route}`, key)]).toEqual([route, expected]);
    }
    if (role) expect((await service.get('/v1/admin/me', undefined, { key })).body).toEqual({ name: role, role });
  });

  test('a wrong key gets a challenge', async () => {
    const reply = await service.get('/v1/admin/me', undefined, { key: 'wrong' });
    expectProblem(reply, 401, 'Authorization');
    expect(reply.headers['www-authenticate']).toBe('Bearer');
  });

  test('a key works and stops at once on every instance, and is never stored or announced', async () => {
    const { status, body } = await service.post('/v1/admin/keys', { name: 'shop', role: 'client' });
    const { id, key, createdAt } = body;
    expect(status).toBe(201);
    expect((await other.get('/v1/for/hot', undefined, { key })).body).toEqual({ name: 'shop', keyId: id });
    expect((await other.get(`/v1/admin/keys/${id}`)).body).toEqual({ id, name: 'shop', role: 'client', createdAt });

    expect(await service.delete(`/v1/admin/keys/${id}`)).toMatchObject({ status: 200, body: { deleted: true } });
    expect(await statusOf(other, '/v1/for/client', key)).toBe(401);
    expect(other.app.get(ApiKeys).isLive(id)).toBe(false);
    expectProblem(await service.delete(`/v1/admin/keys/${id}`), 404, 'id');

    const { heard } = service.app.get(Listeners);
    const own = () => heard.filter(({ details }) => details?.['id'] === id);
    await eventually(() => expect(own().map(({ type }) => type)).toEqual(['key.created', 'key.revoked']));
    expect(own()[0]!.actor.name).toBe('admin');
    expect(JSON.stringify([heard, await service.sql('TABLE lockward.api_keys')])).not.toContain(key);
  });

  test('a route that checks its key in its own transaction costs no query for a known key', async () => {
    const catchUp = jest.spyOn(service.app.get(Revision), 'catchUp');
    expect((await service.get('/v1/for/hot')).status).toBe(200);
    expect(catchUp).not.toHaveBeenCalled();
  });

  test('callers with unknown keys share their reads', async () => {
    const transaction = jest.spyOn(service.app.get(Database), 'transaction');
    const asking = Array.from({ length: 200 }, (_, n) => service.app.get(ApiKeys).identify(`Bearer wrong-${n}`));
    const startedAtOnce = transaction.mock.calls.length;
    expect(new Set(await Promise.all(asking))).toEqual(new Set([null]));
    expect(startedAtOnce).toBeLessThanOrEqual(1);
  });

  test('a new key is known even while older reads are under way', async () => {
    let flooding = true;
    const flood = async () => {
      while (flooding) await other.app.get(ApiKeys).identify('Bearer wrong');
    };
    const flooded = flood();
    const statuses: number[] = [];
    for (let n = 0; n < 10; n++) statuses.push(await statusOf(other, '/v1/for/hot', await service.keyFor('client')));
    flooding = false;
    await flooded;
    expect(statuses).toEqual(Array(10).fill(200));
  });

  test.each([
    [{ name: 'a' }, 'role is required'],
    [{ name: 'a', role: 'root' }, 'role must be one of'],
    [{ name: ' ', role: 'admin' }, 'name must not be blank'],
    [{ name: 'a\u001b[2J', role: 'admin' }, 'name must not be blank or hold control characters'],
  ])('%j makes no key', async (body, detail) => {
    expectProblem(await service.post('/v1/admin/keys', body), 400, detail);
  });

  test('an id that is no UUID is a 404', async () => {
    expectProblem(await service.get('/v1/admin/keys/%00'), 404, 'id');
    expectProblem(await service.delete('/v1/admin/keys/%00'), 404, 'id');
  });
});

describe('paging', () => {
  test('pages cover a list once, in order', async () => {
    await Promise.all(['client', 'client', 'client', 'client'].map(service.keyFor));
    const all = (await service.get('/v1/admin/keys')).body;
    const walked: unknown[] = [];
    for (let query = ''; ;) {
      const { items, next } = (await service.get(`/v1/admin/keys?limit=2${query}`)).body;
      expect([1, 2]).toContain(items.length);
      walked.push(...items);
      if (next === null) break;
      query = `&after=${next}`;
    }
    expect(all).toEqual({ items: walked, next: null });
  });

  test.each([
    ['limit=0', 'limit must not be less than 1'],
    ['limit=1001', 'limit must not be greater than 1000'],
    ['limit=1e2', 'limit must be an integer'],
    ['limit=', 'limit must be an integer'],
    ['limit=1&limit=2', 'limit must be an integer'],
    ['limt=1', 'limt is not a known field'],
    ['after=nonsense', 'after must be'],
    [`after=${encodeCursor(['2030-02-30T00:00:00Z', crypto.randomUUID()])}`, 'after must be'],
    [`after=${encodeCursor(['2030-02-01T00:00:00Z', '\0'])}`, 'after must be'],
  ])('a bad query is refused by name (%#)', async (query, detail) => {
    expectProblem(await service.get(`/v1/admin/keys?${query}`), 400, detail);
  });
});

describe('without a key', () => {
  const get = (path) => service.get(path, undefined, { key: null });

  test.each(['/health/live', '/health/ready'])('%s is ok', async (path) => {
    expect(await get(path)).toMatchObject({ status: 200, body: { status: 'ok' } });
  });

  test('the OpenAPI document describes requests, replies and who may call', async () => {
    const { paths, components } = (await get('/openapi.json')).body;
    const { post, get: list } = paths['/v1/admin/keys'];
    expect(post.requestBody.content['application/json'].schema.$ref).toMatch(/KeyDescription$/);
    expect(Object.keys(post.responses)).toEqual(['201', 'default']);
    expect(list.parameters.map(({ name }) => name)).toEqual(['limit', 'after']);
    expect(list['x-roles']).toEqual(['auditor', 'helpdesk', 'admin']);
    expect(paths['/health/live'].get.security).toEqual([{}]);
    expect(components.schemas.IssuedKeyDto.required).toEqual(['name', 'role', 'id', 'createdAt', 'key']);
  });

  test('the API reference loads everything from the service itself', async () => {
    const { body, headers } = await get('/docs');
    const links = [...body.matchAll(/(?:src|href)="(?!data:)([^"]+)/g)].map(([, link]) => new URL(link, service.url));
    expect(links).toHaveLength(3);
    for (const { origin, pathname } of links)
      expect([origin, (await get(pathname)).status]).toEqual([service.url, 200]);
    expect(headers['content-security-policy']).toContain("default-src 'self'");
  });
});
