import type { Session, Statement, Transaction } from '../platform';
import { bySubject, type Entries, type Entry, type Names } from './entry';

const COLUMNS = 'usercode, accesscode, kind, "limit", chosen, counting, suspension';
const NAMED = '(usercode, accesscode) IN (SELECT * FROM unnest($1::text[], $2::text[]))';

const FIND: Statement = {
  name: 'accesscodes.find',
  text: `SELECT ${COLUMNS} FROM lockward.accesscode_entries WHERE ${NAMED}`,
};
const UNDER: Statement = {
  name: 'accesscodes.under',
  text: `SELECT accesscode FROM lockward.accesscode_entries WHERE usercode = $1 GROUP BY accesscode
         ORDER BY bool_or(chosen OR suspension IS NOT NULL) DESC, max(touched_at) DESC LIMIT $2`,
};
const DROP: Statement = { name: 'accesscodes.drop', text: `DELETE FROM lockward.accesscode_entries WHERE ${NAMED}` };
const INSERT: Statement = {
  name: 'accesscodes.insert',
  text: `INSERT INTO lockward.accesscode_entries (${COLUMNS})
         SELECT ${COLUMNS} FROM json_populate_recordset(NULL::lockward.accesscode_entries, $1)`,
};

/** By subject. */
export async function findEntries(session: Session, names: readonly Names[]): Promise<Map<string, Entries>> {
  return bySubject(names.length === 0 ? [] : await session.query<Entry>(FIND, columnsOf(names)));
}

/** The usercode's accesscodes that have an entry: those that an admin has set first, then the latest. */
export async function accesscodesOf(session: Session, usercode: string, take: number): Promise<string[]> {
  return (await session.query<Names>(UNDER, [usercode, take])).map(({ accesscode }) => accesscode);
}

/** Leaves these accesscodes with just these entries. Their subjects must be locked. */
export async function replaceEntries(
  transaction: Transaction,
  names: readonly Names[],
  entries: readonly Entry[],
): Promise<void> {
  await transaction.query(DROP, columnsOf(names));
  if (entries.length > 0) await transaction.query(INSERT, [JSON.stringify(entries)]);
}

function columnsOf(names: readonly Names[]): string[][] {
  return [names.map(({ usercode }) => usercode), names.map(({ accesscode }) => accesscode)];
}
