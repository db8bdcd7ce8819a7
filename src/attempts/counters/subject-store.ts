import { familiarityDueAt, Ledger, splitSubjectKey, type SubjectRecord } from '../../engine';
import type { Session, Statement, Transaction } from '../../platform';

// Advisory locks, unlike row locks, need no row and write nothing, so a refusal is a read-only transaction. Every
// transaction takes them in one statement and in one order, so none can deadlock. Keys whose hashes collide only
// take turns. The seed keeps our hashes apart from those of a host application in the same database.
const LOCK: Statement = {
  name: 'subjects.lock',
  text: `SELECT count(pg_advisory_xact_lock(hash))
         FROM (SELECT hashtextextended(key, 1819239275) AS hash FROM unnest($1::text[]) AS key ORDER BY 1) AS ordered`,
};
// A statement of its own, so that its snapshot and its clock are from after the wait for the locks.
const READ: Statement = {
  name: 'subjects.read',
  text: `SELECT floor(extract(epoch FROM clock_timestamp()) * 1000)::float8 AS now,
                (SELECT json_agg(json_build_array(key, state)) FROM lockward.subjects WHERE key = ANY($1::text[])) AS records`,
};
const SAVE: Statement = {
  name: 'subjects.save',
  text: `WITH emptied AS (DELETE FROM lockward.subjects WHERE key = ANY($2::text[]))
         INSERT INTO lockward.subjects (key, detector, state, failed_at, due_at, locked, forgettable)
         SELECT * FROM json_to_recordset($1)
           AS given (key text, detector text, state json, "failedAt" bigint, "dueAt" bigint, locked boolean, forgettable boolean)
         ON CONFLICT (key) DO UPDATE SET (state, failed_at, due_at, locked, forgettable) =
           (excluded.state, excluded.failed_at, excluded.due_at, excluded.locked, excluded.forgettable)`,
};

/** Loads the subjects, which nobody else can change until the transaction ends. Call it once in a transaction. */
export function lockSubjects(transaction: Transaction, subjects: readonly string[]): Promise<Ledger> {
  transaction.write(LOCK, [subjects]);
  return readSubjects(transaction, subjects);
}

/** The ledger's time is the database's, so instances need no agreed clock. */
export async function readSubjects(session: Session, subjects: readonly string[]): Promise<Ledger> {
  type Read = { now: number; records: [string, SubjectRecord][] | null };
  const [{ now, records }] = (await session.query<Read>(READ, [subjects])) as [Read];
  return new Ledger(now, new Map(records));
}

export function saveSubjects(transaction: Transaction, ledger: Ledger): void {
  if (ledger.changed.size === 0) return;
  const rows: object[] = [];
  const emptied: string[] = [];
  for (const key of ledger.changed) {
    const state = ledger.record(key);
    if (state.counters.length === 0 && !state.familiar) emptied.push(key);
    else rows.push(rowOf(key, state));
  }
  transaction.write(SAVE, [JSON.stringify(rows), emptied]);
}

/** The columns beside `state` are derived from it. They only lead lists and sweeps to the rows worth reading. */
function rowOf(key: string, state: SubjectRecord): object {
  let failedAt: number | undefined;
  let dueAt = familiarityDueAt(state);
  let locked = false;
  let forgettable = false;
  for (const { failures, lock, lasting, dueAt: counterDueAt = Infinity } of state.counters) {
    const at = failures.at(-1)?.at ?? lock?.at;
    if (at !== undefined) failedAt = Math.max(failedAt ?? 0, at);
    dueAt = Math.min(dueAt, counterDueAt);
    locked ||= lock !== undefined && !lock.logOnly;
    forgettable ||= at !== undefined && !lasting && (!lock || lock.logOnly === true);
  }
  const { detector } = splitSubjectKey(key);
  return { key, detector, state, failedAt, dueAt: dueAt === Infinity ? undefined : dueAt, locked, forgettable };
}
