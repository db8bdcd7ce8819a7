import { Problem, type Session, type Statement, type Transaction } from '../../platform';
import type { AffiliationKind } from '../groups/affiliation.entity';
import { isSame, type UsercodeRecord } from './usercode-record';

export interface Registered {
  readonly usercode: string;
  readonly record: UsercodeRecord;
}

export interface RecordChange {
  readonly usercode: string;
  /** undefined where there was no record, or is to be none. */
  readonly before: UsercodeRecord | undefined;
  readonly after: UsercodeRecord | undefined;
  /** Put before the field that an error names. */
  readonly path: string;
}

export interface RecordFilter {
  readonly q?: string;
  readonly policy?: string;
  readonly organization?: string;
  readonly group?: string;
}

const FOREIGN_KEY_VIOLATION = '23503';
/** No index finds part of a name, so one page looks at no more than this many records. */
const MAX_SCANNED = 10_000;

const FIND: Statement = {
  name: 'usercodes.find',
  text: `SELECT name, coalesce(alias_of, name) AS usercode,
                coalesce(record, (SELECT record FROM lockward.usercodes WHERE name = given.alias_of)) AS record
         FROM lockward.usercodes AS given WHERE name = ANY($1::text[])`,
};
const LOCK: Statement = { name: 'usercodes.lock', text: 'SELECT pg_advisory_xact_lock(1819239275, 20)' };
const DROP: Statement = { name: 'usercodes.drop', text: 'DELETE FROM lockward.usercodes WHERE name = ANY($1::text[])' };
const SAVE: Statement = {
  name: 'usercodes.save',
  text: `INSERT INTO lockward.usercodes (name, alias_of, record, policy, organization, groups)
         SELECT * FROM json_to_recordset($1)
           AS given (name text, "aliasOf" text, record json, policy text, organization text, groups text[])
         ON CONFLICT (name) DO UPDATE SET (record, policy, organization, groups) =
           (excluded.record, excluded.policy, excluded.organization, excluded.groups)`,
};
const SCANNED = `SELECT name, record FROM lockward.usercodes
                 WHERE name > $1 AND alias_of IS NULL AND ($2::text IS NULL OR policy = $2)
                   AND ($3::text IS NULL OR organization = $3) AND ($4::text IS NULL OR groups @> ARRAY[$4])
                 ORDER BY name`;
const LIST: Statement = {
  name: 'usercodes.list',
  text: `SELECT name AS usercode, record FROM (${SCANNED} LIMIT greatest(${String(MAX_SCANNED)}, $6::int)) AS scanned
         WHERE strpos(name, $5) > 0
            OR EXISTS (SELECT FROM json_array_elements_text(record -> 'aliases') AS alias WHERE strpos(alias, $5) > 0)
         ORDER BY name LIMIT $6`,
};
const LAST_SCANNED: Statement = {
  name: 'usercodes.last-scanned',
  text: `${SCANNED} OFFSET ${String(MAX_SCANNED - 1)} LIMIT 1`,
};
const MEMBER: Record<AffiliationKind, Statement> = {
  group: {
    name: 'usercodes.in-group',
    text: 'SELECT name FROM lockward.usercodes WHERE groups @> ARRAY[$1::text] LIMIT 1',
  },
  organization: {
    name: 'usercodes.in-organization',
    text: 'SELECT name FROM lockward.usercodes WHERE organization = $1 LIMIT 1',
  },
};

/** By the name asked for, which may be an alias. */
export async function findRecords(session: Session, names: readonly string[]): Promise<Map<string, Registered>> {
  const rows = names.length === 0 ? [] : await session.query<Registered & { name: string }>(FIND, [names]);
  return new Map(rows.map((row) => [row.name, row]));
}

/** Any name is a usercode, with a record or without. */
export async function findUsercode(
  session: Session,
  name: string,
): Promise<{ usercode: string; record?: UsercodeRecord }> {
  return (await findRecords(session, [name])).get(name) ?? { usercode: name };
}

/** `scannedTo` is where to go on, if the search stopped short of both `take` and the end. */
export async function listRecords(
  session: Session,
  { q = '', policy, organization, group }: RecordFilter,
  after: string,
  take: number,
): Promise<{ rows: Registered[]; scannedTo?: string }> {
  const scan = [after, policy, organization, group];
  const rows = await session.query<Registered>(LIST, [...scan, q, take]);
  const [last] = q === '' || rows.length === take ? [] : await session.query<{ name: string }>(LAST_SCANNED, scan);
  return { rows, scannedTo: last?.name };
}

export async function findMember(session: Session, kind: AffiliationKind, name: string): Promise<string | undefined> {
  return (await session.query<{ name: string }>(MEMBER[kind], [name]))[0]?.name;
}

/** Changes of records take turns. Attempts never wait for it. Take it after `Revision.bump`, and before any subject. */
export async function lockRecords(transaction: Transaction): Promise<void> {
  await transaction.query(LOCK);
}

/** Needs `lockRecords`. Names are freed before they are taken, so one call can move an alias. */
export async function saveRecords(transaction: Transaction, all: readonly RecordChange[]): Promise<void> {
  const changes = all.filter(({ before, after }) => !isSame(before, after));
  if (changes.length === 0) return;
  const freed = changes.flatMap(({ usercode, before, after }) =>
    after ? (before?.aliases.filter((alias) => !after.aliases.includes(alias)) ?? []) : usercode,
  );
  if (freed.length > 0) await transaction.query(DROP, [freed]);
  await requireFree(transaction, changes);

  const rows = changes.flatMap(({ usercode, before, after }): object[] => {
    if (!after) return [];
    const { policy, organization, groups } = after;
    return [
      { name: usercode, record: after, policy, organization, groups: groups.length > 0 ? groups : null },
      ...newAliases({ before, after }).map((name) => ({ name, aliasOf: usercode })),
    ];
  });
  await transaction.query(SAVE, [JSON.stringify(rows)]).catch((error: unknown) => {
    if ((error as { code?: string }).code !== FOREIGN_KEY_VIOLATION) throw error;
    throw new Problem(409, 'policy was deleted while this change was being made');
  });
}

function newAliases({ before, after }: Pick<RecordChange, 'before' | 'after'>): string[] {
  return after?.aliases.filter((alias) => !before?.aliases.includes(alias)) ?? [];
}

async function requireFree(transaction: Transaction, changes: readonly RecordChange[]): Promise<void> {
  const claims = changes.flatMap(({ usercode, before, after, path }) => [
    ...(after && !before ? [{ name: usercode, usercode, field: `${path}usercode` }] : []),
    ...newAliases({ before, after }).map((name) => ({ name, usercode, field: `${path}aliases` })),
  ]);
  const owners: Map<string, { usercode: string }> = await findRecords(
    transaction,
    claims.map(({ name }) => name),
  );
  for (const { name, usercode, field } of claims) {
    const owner = owners.get(name)?.usercode;
    if (owner !== undefined) {
      const taken = owner === name ? 'a registered usercode' : `an alias of ${owner}`;
      throw new Problem(409, `${field} names ${name}, which is already ${taken}`);
    }
    owners.set(name, { usercode });
  }
}
