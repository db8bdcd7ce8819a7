import { Injectable, Logger, Module } from '@nestjs/common';
import { request } from 'node:http';
import { AttemptMeter, Attempts } from '../../src/attempts';
import { Database, InTransaction, SYSTEM } from '../../src/platform';
import { auditOf, countOf, serverWith } from '../support/fleet';
import { freshAddress, freshName, loginsOn } from '../support/logins';
import { eventually, useService } from '../support/service';
import { holdWrites } from '../support/table-lock';

/** Has PostgreSQL fail any batch with more than a few failures, with the SQLSTATE that their user agent names. */
@Injectable()
class CrampedListener {
  @InTransaction('attempt.failed')
  async refuse(events, transaction) {
    const state = events[0].details.userAgent;
    if (state && events.length > 4) await transaction.manager.query(`DO $$ BEGIN RAISE SQLSTATE '${state}'; END $$`);
  }
}

@Module({ providers: [CrampedListener] })
class CrampedModule {}

const service = useService({ modules: [CrampedModule] });
const { ask, fail, report, succeed } = loginsOn(service);
const load = () => service.app.get(AttemptMeter).load();
const times = <Item>(count: number, make: () => Item) => Array.from({ length: count }, make);

/** Without HTTP, since thousands of sockets are more than a test may count on. `fates` fills as the answers come. */
function askAll(attempts: object[], options = {}) {
  const fates: Record<string, number> = {};
  const done = Promise.all(
    attempts.map(async (attempt) => {
      const fate = await service.app
        .get(Attempts)
        .ask(attempt, SYSTEM, options)
        .then(
          (reply) => (reply.decision === 'allow' ? 'allow' : reply.reason),
          (error) => String(error.getStatus()),
        );
      fates[fate] = (fates[fate] ?? 0) + 1;
    }),
  );
  return { fates, done: done.then(() => fates) };
}

/** Stalls both batches that an instance runs at a time, so that whatever comes next must queue. */
async function whileStalled<Result>(work: () => Promise<Result>) {
  const writes = await holdWrites(service.databaseUrl);
  const stalled: Promise<unknown>[] = [];
  try {
    for (const batches of [1, 2]) {
      stalled.push(succeed({ usercode: freshName() }));
      await writes.untilHeld(batches);
    }
    return await work();
  } finally {
    await writes.release();
    await Promise.all(stalled);
  }
}

/** Sends an attempt, and gives a function that hangs up and waits until the service has seen that. */
function callAndLeave(attempt: object) {
  const closed = new Promise((resolve) => {
    service.app.getHttpServer().once('connection', (socket) => socket.on('close', resolve));
  });
  const headers = { authorization: `Bearer ${service.adminKey}`, 'content-type': 'application/json' };
  const call = request(`${service.url}/v1/attempts`, { method: 'POST', headers, agent: false });
  call.on('error', () => undefined).end(JSON.stringify(attempt));
  return async () => {
    call.destroy();
    await closed;
  };
}

const openAttempts = (usercode) =>
  service.sql(`SELECT FROM lockward.open_attempts WHERE state -> 'attempt' ->> 'usercode' = $1`, [usercode]);

afterEach(async () => {
  jest.restoreAllMocks();
  await eventually(() => expect(load()).toEqual({ queued: 0, waiting: 0 }));
});

describe('too many attempts', () => {
  it('queue up to 4,000, while the others get 503 at once and outcomes still get in', async () => {
    const server = await serverWith(service, {});
    const { attemptId } = await ask({ server, usercode: freshName() });
    const { flood, outcome } = await whileStalled(async () => {
      const flood = askAll(times(4100, () => ({ server, usercode: freshName() })));
      const refused = await service.post('/v1/attempts', { usercode: freshName() });
      expect(refused).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
      expect(flood.fates).toEqual({ 503: 100 });
      const outcome = report(attemptId, 'failure');
      await eventually(() => load().queued === 4001);
      return { flood, outcome };
    });
    expect(await outcome).toMatchObject({ remaining: 4 });
    expect(await flood.done).toEqual({ allow: 4000, 503: 100 });
  });

  it('wait for one counter up to 2,000, while the others get busy at once and other names pass', async () => {
    const attempt = { usercode: freshName(), server: await serverWith(service, { limit: 1 }) };
    const { attemptId } = await ask(attempt);
    const waiters = askAll(
      times(2000, () => attempt),
      { maxWaitSeconds: 600 },
    );
    await eventually(() => load().waiting >= 1999);
    const excess = askAll(
      times(100, () => attempt),
      { maxWaitSeconds: 600 },
    );
    // The head of the line is out of it while it asks again, and one more may take its place.
    await eventually(() => excess.fates.busy! >= 99);
    expect(waiters.fates).toEqual({});
    expect(await succeed({ usercode: freshName() })).toMatchObject({ decision: 'allow' });

    await report(attemptId, 'failure');
    expect(await waiters.done).toEqual({ locked: 2000 });
    await excess.done;
    expect(await countOf(service, attempt.usercode)).toBe(1);
  });

  it('wait for all counters up to 10,000, and still let others through', async () => {
    const server = await serverWith(service, { limit: 1 });
    const attempts = times(200, () => ({ server, usercode: freshName() }));
    await askAll(attempts).done;
    let gone = false;
    const waves: ReturnType<typeof askAll>[] = [];
    for (let wave = 0; wave < 6; wave++) {
      waves.push(askAll(times(10, () => attempts).flat(), { maxWaitSeconds: 600, isGone: () => gone }));
      expect(await succeed({ usercode: freshName() })).toMatchObject({ decision: 'allow' });
    }
    // Up to 64 are out of their lines at a time, to ask again.
    await eventually(() => waves[5]!.fates.busy! >= 2000 - 64);
    expect(waves.slice(0, 5).map(({ fates }) => fates)).toEqual([{}, {}, {}, {}, {}]);
    gone = true;
    await Promise.all(waves.map(({ done }) => done));
  });
});

it.each([
  ['finds the lock table full', '53200'],
  ['is the victim of a deadlock', '40P01'],
])('a batch that %s is run again in parts, and counts each failure once', async (_, userAgent) => {
  const attempt = { userAgent, usercode: freshName(), server: await serverWith(service, { limit: 1000 }) };
  await Promise.all(times(40, () => service.app.get(Attempts).record(attempt, 'failure', SYSTEM)));
  expect(await countOf(service, attempt.usercode)).toBe(40);
  expect(await auditOf(service, attempt.usercode, 'attempt.failed')).toHaveLength(40);
});

describe('a flood at one locked name, from ever new addresses', () => {
  const target = { usercode: freshName('target'), server: '' };
  const flood = (count) => askAll(times(count, () => ({ ...target, address: freshAddress() })));

  beforeAll(async () => {
    target.server = await serverWith(service, {});
    await fail(target, 5);
  });

  it('adds no row for each request, and one audit entry a minute with the count', async () => {
    const rows = async () =>
      await service.sql(
        `SELECT (SELECT count(*) FROM lockward.subjects WHERE detector = 'address') AS addresses,
                (SELECT xmin::text FROM lockward.subjects WHERE key = $1) AS version,
                (SELECT count(*) FROM lockward.open_attempts) AS open,
                (SELECT count(*) FROM lockward.closed_attempts) AS closed`,
        [`user:${target.usercode}`],
      );
    const [before, startedAt] = [await rows(), Date.now()];
    for (let wave = 0; wave < 5; wave++) expect(await flood(1000).done).toEqual({ locked: 1000 });
    expect(await rows()).toEqual(before);
    await eventually(async () => {
      const entries = await auditOf(service, target.usercode, 'attempt.refused');
      expect(entries.reduce((sum, { details }) => sum + details.count, 0)).toBe(5000);
      expect(entries.length).toBeLessThan(2 + (Date.now() - startedAt) / 60_000);
    });
  });

  it('gets half of the queue, and leaves the other half to other names', async () => {
    const [guesses, others] = await whileStalled(async () => [
      flood(5000),
      askAll(times(500, () => ({ server: target.server, usercode: freshName(), address: freshAddress() }))),
    ]);
    expect(await others!.done).toEqual({ allow: 500 });
    expect(await guesses!.done).toEqual({ locked: 2000, 503: 3000 });
  });

  it("lets the owner's device in while it holds that half", async () => {
    const attempt = { server: target.server, usercode: freshName() };
    const { deviceToken } = await succeed(attempt);
    await fail(attempt, 5);
    const [guesses, owner] = await whileStalled(async () => [
      askAll(times(2100, () => ({ ...attempt, deviceToken: 'invented' }))),
      askAll([{ ...attempt, deviceToken }]),
    ]);
    expect(await owner!.done).toEqual({ allow: 1 });
    expect(await guesses!.done).toEqual({ locked: 2000, 503: 100 });
  });
});

describe('a caller that disconnects', () => {
  it('while it waits leaves no reservation', async () => {
    const attempt = { usercode: freshName(), server: await serverWith(service, { limit: 1 }) };
    const { attemptId } = await ask(attempt);
    const leave = callAndLeave(attempt);
    await eventually(() => load().waiting === 1);
    await leave();
    await report(attemptId, 'success');
    expect(await succeed(attempt)).toMatchObject({ decision: 'allow' });
    expect(await openAttempts(attempt.usercode)).toEqual([]);
    expect(await countOf(service, attempt.usercode)).toBe(0);
  });

  it('while it queues is not counted, even by a rule that counts attempts', async () => {
    const attempt = { usercode: freshName(), server: await serverWith(service, { counts: 'attempts' }) };
    await whileStalled(async () => {
      const leave = callAndLeave(attempt);
      await eventually(() => load().queued === 1);
      await leave();
    });
    await succeed(attempt);
    expect(await openAttempts(attempt.usercode)).toEqual([]);
    expect(await countOf(service, attempt.usercode)).toBe(1);
  });

  it('while its batch runs has its reservation cancelled', async () => {
    const attempt = { usercode: freshName(), server: await serverWith(service, { limit: 1 }) };
    const writes = await holdWrites(service.databaseUrl);
    const leave = callAndLeave(attempt);
    await writes.untilHeld(1).then(leave).finally(writes.release);
    await eventually(async () => expect(await auditOf(service, attempt.usercode, 'attempt.cancelled')).toHaveLength(1));
    expect(await ask(attempt)).toMatchObject({ decision: 'allow', remaining: 1 });
  });
});

describe('a transaction', () => {
  const transaction = (work) => service.app.get(Database).transaction(work);

  it('takes no statement from work that outlives it', async () => {
    let late;
    const failing = transaction(async (open) => {
      late = open;
      throw new Error('One branch of the work failed');
    });
    await expect(failing).rejects.toThrow('One branch');
    await expect(late.query({ name: 'late', text: 'SELECT 1' })).rejects.toThrow('The transaction has ended');
    await expect(late.manager.query('SELECT 1')).rejects.toThrow('The transaction has ended');
  });

  it('that has committed is not reported as failed, which would have its batch run again', async () => {
    const logged = jest.spyOn(Logger.prototype, 'error').mockReturnValue();
    const next = jest.fn();
    await transaction(async (open) => {
      open.afterCommit(() => JSON.parse('a faulty action'));
      open.afterCommit(next);
    });
    expect([logged.mock.calls.length, next.mock.calls.length]).toEqual([1, 1]);
  });
});
