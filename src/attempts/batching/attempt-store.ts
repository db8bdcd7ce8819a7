import type { Attempt, DeviceClaims, Outcome, Standing } from '../../engine';
import type { Actor, Session, Statement, Transaction } from '../../platform';
import type { Ticket } from '../deciding/hearing';
import { ID_AT_AGE } from './attempt-id';

/** An attempt that awaits its outcome. */
export interface OpenAttempt {
  readonly attempt: Attempt;
  readonly ticket: Ticket;
  readonly actor: Actor;
}

/** What it takes to answer an outcome again. A device token is not stored: it is signed anew. */
export interface ClosedAttempt {
  readonly outcome: Outcome | 'timedOut';
  readonly standing: Standing;
  readonly device?: readonly [usercode: string, claims: DeviceClaims];
}

export interface Row<State> {
  readonly id: string;
  readonly state: State;
}

/** How long past its deadline an outcome can be sent again. */
const KEEP_CLOSED_MS = 3_600_000;

const TAKE: Statement = {
  name: 'attempts.take',
  text: 'DELETE FROM lockward.open_attempts WHERE id = ANY($1::uuid[]) RETURNING id, state',
};
const FIND_CLOSED: Statement = {
  name: 'attempts.find-closed',
  text: 'SELECT id, state FROM lockward.closed_attempts WHERE id = ANY($1::uuid[])',
};
const SAVE: Statement = {
  name: 'attempts.save',
  text: `WITH opened AS (
           INSERT INTO lockward.open_attempts SELECT * FROM json_to_recordset($1) AS given (id uuid, state json)
         )
         INSERT INTO lockward.closed_attempts SELECT * FROM json_to_recordset($2) AS given (id uuid, state json)`,
};
const OVERDUE: Statement = {
  name: 'attempts.overdue',
  text: `SELECT id FROM lockward.open_attempts WHERE id < ${ID_AT_AGE} ORDER BY id LIMIT $2`,
};
const DELETE_OLD: Statement = {
  name: 'attempts.delete-old',
  text: `WITH gone AS (
           DELETE FROM lockward.closed_attempts WHERE id = ANY(ARRAY(
             SELECT id FROM lockward.closed_attempts WHERE id < ${ID_AT_AGE} ORDER BY id LIMIT $2 FOR UPDATE SKIP LOCKED
           )) RETURNING 1
         )
         SELECT count(*)::int AS count FROM gone`,
};

/** Whoever deletes an open attempt settles it, so each is settled once however many outcomes race. */
export async function takeOpen(transaction: Transaction, ids: readonly string[]): Promise<Map<string, OpenAttempt>> {
  return byId(ids.length === 0 ? [] : await transaction.query<Row<OpenAttempt>>(TAKE, [ids]));
}

export async function findClosed(
  transaction: Transaction,
  ids: readonly string[],
): Promise<Map<string, ClosedAttempt>> {
  return byId(ids.length === 0 ? [] : await transaction.query<Row<ClosedAttempt>>(FIND_CLOSED, [ids]));
}

export function saveAttempts(
  transaction: Transaction,
  opened: readonly Row<OpenAttempt>[],
  closed: readonly Row<ClosedAttempt>[],
): void {
  if (opened.length + closed.length > 0) transaction.write(SAVE, [JSON.stringify(opened), JSON.stringify(closed)]);
}

export async function findOverdue(session: Session, limit: number): Promise<string[]> {
  return (await session.query<{ id: string }>(OVERDUE, [0, limit])).map(({ id }) => id);
}

export async function deleteOldClosed(session: Session, limit: number): Promise<number> {
  const [row] = await session.query<{ count: number }>(DELETE_OLD, [KEEP_CLOSED_MS, limit]);
  return row?.count ?? 0;
}

function byId<State>(rows: readonly Row<State>[]): Map<string, State> {
  return new Map(rows.map(({ id, state }) => [id, state]));
}
