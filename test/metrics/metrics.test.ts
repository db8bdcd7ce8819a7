import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Injectable, Module } from '@nestjs/common';
import { Metrics } from '../../src';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { type Proxy, startProxy } from '../support/proxy';
import { eventually, useService } from '../support/service';
import { whileLocked } from '../support/table-lock';
import { startReceiver, status } from '../webhooks/receiver';

@Injectable()
class OwnMetrics {
  constructor(metrics: Metrics) {
    metrics.gauge({ name: 'lockward_own_answer', help: 'Added by a module' }, () => 42);
  }
}

@Module({ providers: [OwnMetrics] })
class OwnModule {}

const service = useService({ env: { LOCKWARD_WEBHOOK_HOSTS: '127.0.0.1' }, modules: [OwnModule] });
let network: Proxy;
const other = useService(async () => {
  network = await startProxy(service.databaseUrl);
  return { databaseUrl: network.url };
});
afterAll(() => network?.close());
const logins = loginsOn(service);

async function scrape(from = service): Promise<Record<string, number>> {
  const { status, body } = await from.get('/metrics');
  expect(status).toBe(200);
  const lines = (body as string).split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  return Object.fromEntries(lines.map((line) => line.split(' ')).map(([series, value]) => [series, Number(value)]));
}
const shows = (values: object, from = service) =>
  eventually(async () => expect(await scrape(from)).toMatchObject(values));

it('counts decisions, outcomes and locks, for its own instance only', async () => {
  const usercode = freshName();
  await logins.succeed({ usercode });
  await logins.fail({ usercode }, 7);
  await shows({
    'lockward_decisions_total{result="allow"}': 6,
    'lockward_decisions_total{result="locked"}': 2,
    'lockward_decisions_total{result="busy"}': 0,
    'lockward_outcomes_total{result="success"}': 1,
    'lockward_outcomes_total{result="failure"}': 5,
    lockward_decision_duration_seconds_count: 8,
    lockward_outcome_duration_seconds_count: 6,
    lockward_batch_size_sum: 14,
    'lockward_lock_events_total{type="lock.started",detector="user"}': 1,
    lockward_database_up: 1,
    lockward_own_answer: 42,
  });
  await shows({ 'lockward_decisions_total{result="allow"}': 0, 'lockward_locked_subjects{detector="user"}': 1 }, other);
  await service.post('/v1/admin/unlocks', { all: true });
  await shows({
    'lockward_decisions_total{result="allow"}': 6,
    'lockward_lock_events_total{type="lock.lifted",detector="user"}': 1,
    'lockward_locked_subjects{detector="user"}': 0,
  });
});

it('has the same series after any number of users, all named lockward_', async () => {
  const before = Object.keys(await scrape());
  await logins.burst(30, () => ({ usercode: freshName(), address: freshAddress(), server: freshName() }), 'failure');
  expect(Object.keys(await scrape())).toEqual(before);
  expect(before.filter((series) => !series.startsWith('lockward_'))).toEqual([]);
});

it('has every metric that its page names', async () => {
  const { body } = await service.get('/metrics');
  const page = readFileSync(join(__dirname, '../../docs/metrics.md'), 'utf8').split('## Adding')[0]!;
  const named = page.match(/lockward_\w+/g)!.map((name) => name.replace(/_bucket$/, ''));
  expect(named.filter((name) => !body.includes(`# TYPE ${name} `))).toEqual([]);
});

it('shows the attempts that wait', async () => {
  const attempt = { usercode: freshName() };
  const held = await Promise.all(Array.from({ length: 5 }, () => logins.ask(attempt)));
  const waiting = Array.from({ length: 3 }, () => logins.succeed(attempt));
  await eventually(async () => (await scrape()).lockward_waiters! > 0);
  await Promise.all([...held.map(({ attemptId }) => logins.report(attemptId, 'success')), ...waiting]);
  await shows({ lockward_waiters: 0, lockward_queued_calls: 0 });
});

it('shows how far the outbox is behind', async () => {
  const receiver = await startReceiver(status(500));
  try {
    await shows({ lockward_outbox_pending: 0, lockward_outbox_lag_seconds: 0 });
    const { id } = (await service.post('/v1/admin/webhooks', { url: receiver.url, types: ['no.such'] })).body;
    await service.post(`/v1/admin/webhooks/${id}/test`);
    await service.sql(`UPDATE lockward.webhook_deliveries SET queued_at = now() - interval '1 hour'`);
    await shows({ lockward_outbox_pending: 1 });
    expect((await scrape()).lockward_outbox_lag_seconds).toBeGreaterThanOrEqual(3600);
    await service.delete(`/v1/admin/webhooks/${id}`);
    await shows({ lockward_outbox_pending: 0, lockward_outbox_lag_seconds: 0 });
  } finally {
    await receiver.stop();
  }
});

it('needs a live key that may read', async () => {
  const { id, key } = (await service.post('/v1/admin/keys', { name: 'prometheus', role: 'auditor' })).body;
  const get = (key: string | null) => other.get('/metrics', undefined, { key });
  expect((await get(null)).status).toBe(401);
  expect((await get(await service.keyFor('client'))).status).toBe(403);
  expect((await get(key)).headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
  await service.delete(`/v1/admin/keys/${id}`);
  expect(await get(key)).toMatchObject({ status: 401, body: { detail: expect.stringContaining('revoked') } });
});

it('leaves out only the gauge whose query hangs', async () => {
  const seen = await whileLocked(service.databaseUrl, 'subjects', 'ACCESS EXCLUSIVE', scrape);
  expect(seen).toMatchObject({
    'lockward_metric_unavailable{metric="lockward_locked_subjects"}': 1,
    lockward_waiters: 0,
  });
  expect(Object.keys(seen).filter((series) => series.startsWith('lockward_locked_subjects'))).toEqual([]);
});

it('answers what it can while the database is away', async () => {
  network.cut();
  try {
    expect((await other.post('/v1/attempts', { usercode: 'ann' })).status).toBe(503);
    const seen = await scrape(other);
    expect(seen).toMatchObject({ lockward_database_up: 0, 'lockward_decisions_total{result="error"}': 1 });
    expect(seen).not.toHaveProperty('lockward_outbox_lag_seconds');
  } finally {
    network.mend();
  }
  await shows({ lockward_database_up: 1, lockward_outbox_lag_seconds: 0 }, other);
});
