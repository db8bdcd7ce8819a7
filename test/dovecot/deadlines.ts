import { DEADLINES } from '../../src/dovecot/fail-closed';

export const SHIPPED = { ...DEADLINES };
const PATIENT = { answerMs: 25_000, waitMs: 20_000 };

/** The route refuses at its deadline whatever the cause, and a machine that stalls is one. So tests move it away. */
export function useLongDeadlines() {
  beforeAll(() => void Object.assign(DEADLINES, PATIENT));
}

/** For a call that is to run out of time. */
export async function withShippedDeadlines<Result>(work: () => Promise<Result>) {
  Object.assign(DEADLINES, SHIPPED);
  try {
    return await work();
  } finally {
    Object.assign(DEADLINES, PATIENT);
  }
}
