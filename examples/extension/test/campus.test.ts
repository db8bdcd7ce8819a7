import { Logger } from '@nestjs/common';
import { Attempts, SYSTEM } from 'lockward';
import { type AttemptRequest, LockwardClient, type ProtectResult, type Role } from 'lockward/client';
import { startTestService, type TestService } from 'lockward/testing';
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { CampusModule } from '../src/campus.module';

let service: TestService;
let lockward: LockwardClient;

before(async () => {
  service = await startTestService({ modules: [CampusModule] });
  lockward = new LockwardClient({ url: service.url, key: service.adminKey });
});
after(() => service.stop());

const fail = (attempt: AttemptRequest): Promise<ProtectResult> => lockward.protect(attempt, () => false);

async function as(role: Role): Promise<LockwardClient> {
  const { key } = await lockward.admin.keys.create({ name: role, role });
  return new LockwardClient({ url: service.url, key });
}

test('neighbouring addresses share a counter', async () => {
  await lockward.admin.server('library').put({ rules: { subnet: { limit: 3 } } });
  for (const host of [1, 2, 3]) await fail({ server: 'library', address: `192.0.2.${host}` });
  const neighbour = await lockward.ask({ server: 'library', address: '192.0.2.4' });
  assert.equal(neighbour.decision === 'deny' && neighbour.detector, 'subnet');
  assert.equal((await fail({ server: 'library', address: '198.51.100.4' })).outcome, 'failure');
});

test('the exam preset locks until unlocked', async () => {
  await lockward.admin.server('hall').put({ preset: 'exam', settings: { tries: 1 } });
  await fail({ server: 'hall', usercode: 'bob' });
  assert.deepEqual(await service.app.get(Attempts).ask({ server: 'hall', usercode: 'bob' }, SYSTEM), {
    decision: 'deny',
    reason: 'locked',
    detector: 'user',
    rule: 'user',
    retryAfterSeconds: null,
  });
});

test(
  'a watched usercode locks at the second failure, and both listeners hear of it',
  { timeout: 60_000 },
  async (t) => {
    const path = '/v1/admin/campus/watchlist/Ann';
    const alerted = new Promise((resolve) => t.mock.method(Logger.prototype, 'warn', resolve));
    await (await as('helpdesk')).request('PUT', path, { body: { reason: 'phished' } });
    await fail({ usercode: 'ann' });
    await fail({ usercode: 'ann' });

    assert.equal((await fail({ usercode: 'ann' })).outcome, 'refused');
    assert.deepEqual((await lockward.request('GET', path)).body, { usercode: 'ann', reason: 'phished', locks: 1 });
    assert.equal(await alerted, 'The watched usercode "ann" is locked');
    const { items } = await lockward.admin.audit.page({ type: 'watchlist.changed' });
    assert.deepEqual(
      items.map(({ usercode, actor }) => [usercode, actor]),
      [['ann', 'helpdesk']],
    );
  },
);

test('the routes check roles and input', async () => {
  const path = '/v1/admin/campus/watchlist/eve';
  await assert.rejects((await as('auditor')).request('PUT', path, { body: { reason: 'x' } }), { status: 403 });
  await assert.rejects(lockward.request('PUT', path, { body: { reason: 7 } }), { status: 400 });
  await lockward.request('PUT', path, { body: { reason: 'x' } });
  await assert.rejects((await as('helpdesk')).request('DELETE', path), { status: 403 });
  await lockward.request('DELETE', path);
  await assert.rejects(lockward.request('GET', path), { status: 404 });
});
