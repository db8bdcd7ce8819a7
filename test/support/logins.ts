import type { CallOptions, Reply } from './http';

interface Api {
  post(path: string, body?: unknown, options?: CallOptions): Promise<Reply>;
}

let serial = 0;

/** A name that no other test has used. */
export const freshName = (prefix = 'user') => `${prefix}-${++serial}`;

/** An address that no other test has used, from the range set aside for benchmarks. Nothing is ever sent to it. */
export const freshAddress = () => `198.18.${++serial >> 8}.${serial & 255}`;

/** Makes attempts as an application would. Outcomes go to `reportTo`, which may be another instance. */
export function loginsOn(api: Api, reportTo: Api = api) {
  const ok = ({ status, body }: Reply) => {
    if (status !== 200) throw new Error(`${status} ${JSON.stringify(body)}`);
    return body;
  };
  const ask = async (attempt: object) => ok(await api.post('/v1/attempts', attempt));
  const report = async (id: string, outcome: string) =>
    ok(await reportTo.post(`/v1/attempts/${id}/outcome`, { outcome }));
  /** Both calls. It gives the decision's fields, and over them those of the outcome's reply. */
  const login = async (attempt: object, outcome: string) => {
    const decision = await ask(attempt);
    return decision.decision === 'allow' ? { ...decision, ...(await report(decision.attemptId, outcome)) } : decision;
  };
  return {
    ask,
    report,
    login,
    succeed: (attempt: object) => login(attempt, 'success'),
    /** Asks, and cancels if allowed: a look that changes nothing. */
    probe: (attempt: object) => login(attempt, 'cancelled'),
    /** One failure after another. It gives the last reply. */
    async fail(attempt: object | ((index: number) => object), times = 1) {
      let last;
      for (let index = 0; index < times; index++) {
        last = await login(typeof attempt === 'function' ? attempt(index) : attempt, 'failure');
      }
      return last;
    },
    /** All at once. It gives how many met each fate: `allow`, or the reason of the refusal. */
    async burst(count: number, attempt: (index: number) => object, outcome: string) {
      const replies = await Promise.all(Array.from({ length: count }, (_, index) => login(attempt(index), outcome)));
      const fates: Record<string, number> = {};
      for (const { decision, reason = decision } of replies) fates[reason] = (fates[reason] ?? 0) + 1;
      return fates;
    },
  };
}
