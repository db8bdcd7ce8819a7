import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from './eventually';
import type { clientOf } from './http';
import { freshAddress, freshName, loginsOn } from './logins';

export type Instance = ReturnType<typeof clientOf>;

/** Longer than any test, so that nothing times out or ends on a slow machine. */
const LONG = 3600;

/** Makes the config of a new server, and gives the server's name. */
export async function serverWith(api: Instance, user: object, settings: object = {}) {
  const server = freshName('server');
  const config = { attemptTimeoutSeconds: LONG, rules: { user: { lockSeconds: LONG, ...user } }, ...settings };
  expect(await api.put(`/v1/admin/servers/${server}/config`, config)).toMatchObject({ status: 200 });
  return server;
}

async function everyItem(api: Instance, path: string) {
  const items: any[] = [];
  let after = '';
  for (let pages = 0; pages < 100; pages++) {
    const { status, body } = await api.get(`${path}&limit=1000${after}`);
    if (status !== 200) throw new Error(`${status} ${JSON.stringify(body)}`);
    items.push(...body.items);
    if (body.next === null) return items;
    after = `&after=${encodeURIComponent(body.next)}`;
  }
  throw new Error(`${path} has no last page`);
}

export const auditOf = (api: Instance, usercode: string, type: string) =>
  everyItem(api, `/v1/admin/audit?usercode=${usercode}&type=${type}`);

export const countersOf = async (api: Instance, name: string) =>
  (await everyItem(api, `/v1/admin/locks?state=failing&q=${name}`)).filter(({ subject }) => subject === name);

export const countOf = async (api: Instance, name: string) =>
  (await countersOf(api, name)).reduce((sum, { failures }) => sum + failures, 0);

export const untilReady = (...instances: Instance[]) =>
  Promise.all(instances.map((api) => eventually(async () => (await api.get('/health/ready')).status === 200, 60_000)));

/** All at once, in turn on each instance, with each outcome sent to the next one. It gives how many met each fate. */
export async function burst(fleet: Instance[], count: number, attempt: (index: number) => object, outcome: string) {
  const fates: Record<string, number> = {};
  await Promise.all(
    Array.from({ length: count }, async (_, index) => {
      const { login } = loginsOn(fleet[index % fleet.length]!, fleet[(index + 1) % fleet.length]);
      let reply = await login(attempt(index), outcome);
      // A slow machine may need more than the five seconds that one attempt waits.
      for (let again = 0; reply.reason === 'busy' && again < 3; again++) reply = await login(attempt(index), outcome);
      const fate = reply.reason ?? reply.decision;
      fates[fate] = (fates[fate] ?? 0) + 1;
    }),
  );
  return fates;
}

/** What must hold on any instances that share a database, however they reach it. */
export function itIsExact(fleet: () => Instance[]) {
  it('lets exactly 5 of 1,000 parallel wrong guesses be checked', async () => {
    const api = fleet()[0]!;
    const attempt = { usercode: freshName(), server: await serverWith(api, {}) };
    const fates = await burst(fleet(), 1000, () => ({ ...attempt, address: freshAddress() }), 'failure');
    expect(fates).toEqual({ allow: 5, locked: 995 });
    expect(await countOf(api, attempt.usercode)).toBe(5);
    expect(await auditOf(api, attempt.usercode, 'attempt.failed')).toHaveLength(5);
    expect(await auditOf(api, attempt.usercode, 'lock.started')).toHaveLength(1);
  });

  it('passes 100 parallel correct logins for one usercode', async () => {
    const usercode = freshName();
    expect(await burst(fleet(), 100, () => ({ usercode }), 'success')).toEqual({ allow: 100 });
    expect(await auditOf(fleet()[0]!, usercode, 'attempt.succeeded')).toHaveLength(100);
    expect(await countOf(fleet()[0]!, usercode)).toBe(0);
  });

  it('counts every failure of attempts whose subjects cross', async () => {
    const api = fleet()[0]!;
    const roomy = { limit: 1000 };
    const server = await serverWith(api, {}, { rules: { user: roomy, address: roomy, session: roomy } });
    const usercodes = Array.from({ length: 4 }, () => freshName());
    const addresses = Array.from({ length: 5 }, freshAddress);
    const attempt = (index) => ({
      server,
      usercode: usercodes[index % 4],
      address: addresses[4 - (index % 5)],
      session: `${server}-${index % 7}`,
    });
    expect(await burst(fleet(), 280, attempt, 'failure')).toEqual({ allow: 280 });
    const counts = await Promise.all([...usercodes, ...addresses].map((name) => countOf(api, name)));
    expect(counts).toEqual([70, 70, 70, 70, 56, 56, 56, 56, 56]);
  });
}

const CALLERS = 12;
const MOST_LOGINS = 10_000;
const LONGEST_LOAD_MS = 90_000;

/** Fails logins without a pause, and remembers what each was told. Every login has a user agent of its own. */
export async function startLoad(fleet: Instance[]) {
  const server = await serverWith(fleet[0]!, { limit: 2 * MOST_LOGINS });
  const usercodes = Array.from({ length: 4 }, () => freshName('load'));
  const acknowledged = new Set<string>();
  /** Allowed, but with no answer to the outcome. By user agent. */
  const inDoubt = new Map<string, string>();
  const statuses = new Set<number>();
  let serial = 0;
  let deadline = Date.now() + LONGEST_LOAD_MS;

  const call = async (index, path, body) => {
    const reply = await fleet[index % fleet.length]!.post(path, body).catch(() => undefined);
    if (reply) statuses.add(reply.status);
    return reply?.status === 200 ? reply.body : sleep(20);
  };
  const caller = async () => {
    while (serial < MOST_LOGINS && Date.now() < deadline) {
      const index = serial++;
      const userAgent = `login ${index}`;
      const allowed = await call(index, '/v1/attempts', { server, userAgent, usercode: usercodes[index % 4] });
      if (!allowed) continue;
      const settled = await call(index + 1, `/v1/attempts/${allowed.attemptId}/outcome`, { outcome: 'failure' });
      if (settled) acknowledged.add(userAgent);
      else inDoubt.set(userAgent, allowed.attemptId);
    }
  };
  const callers = Promise.all(Array.from({ length: CALLERS }, caller));

  const stored = async (api: Instance) => {
    const agents: string[] = [];
    for (const usercode of usercodes) {
      const entries = await auditOf(api, usercode, 'attempt.failed');
      expect(await countOf(api, usercode)).toBe(entries.length);
      agents.push(...entries.map(({ details }) => details.userAgent));
    }
    return agents.sort();
  };
  const stop = async () => {
    deadline = 0;
    await callers;
  };
  return {
    acknowledged,
    statuses,
    /** The user agents of the failures in the audit log, which must agree with the counts. */
    stored,
    /** Waits until this many more failures have been acknowledged. */
    async advance(count = 100) {
      const goal = acknowledged.size + count;
      await eventually(() => acknowledged.size >= goal, 60_000);
    },
    /** Every acknowledged failure is there once, and so is every other once its outcome has been sent again. */
    async expectNothingLost(api: Instance) {
      await stop();
      expect([...statuses].filter((status) => status !== 200 && status !== 503)).toEqual([]);
      const found = new Set(await stored(api));
      expect([...acknowledged].filter((agent) => !found.has(agent))).toEqual([]);
      await Promise.all([...inDoubt.values()].map((id) => eventually(() => loginsOn(api).report(id, 'failure'))));
      expect(await stored(api)).toEqual([...acknowledged, ...inDoubt.keys()].sort());
    },
  };
}
