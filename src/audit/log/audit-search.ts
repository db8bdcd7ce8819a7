import type { Statement } from '../../platform';

/** Each type in the log, with the times of its first and last entry. It hops along the primary key from type to type. */
export const TYPES: Statement = {
  name: 'audit.types',
  text: `WITH RECURSIVE known (type) AS (
           SELECT min(type) FROM lockward.audit_entries
           UNION ALL
           SELECT (SELECT min(type) FROM lockward.audit_entries WHERE type > known.type) FROM known WHERE type IS NOT NULL)
         SELECT type,
           (SELECT min(at) FROM lockward.audit_entries WHERE type = known.type) AS first,
           (SELECT max(at) FROM lockward.audit_entries WHERE type = known.type) AS last
         FROM known WHERE type IS NOT NULL`,
};

export interface TypeSpan {
  readonly type: string;
  readonly first: Date;
  readonly last: Date;
}

/**
 * The statements here walk an index in order and stop early. The planner cannot see that: it would compile them for
 * longer than they run, or gather and sort all the entries of a name that turns out to have millions.
 */
export const WALK_INDEXES: Statement = {
  name: 'audit.walk-indexes',
  text: `SELECT set_config('jit', 'off', true), set_config('enable_bitmapscan', 'off', true),
           set_config('enable_seqscan', 'off', true), set_config('plan_cache_mode', 'force_custom_plan', true)`,
};

/** As the column `week` has it. */
export const weekOf = (time: number): number => Math.floor(time / 604_800_000);

/** A page ends early past this much of stored details: one change of a long block list takes megabytes. */
const PAGE_BYTES = 2_000_000;

const HASHED = {
  usercode: 'usercode IS NOT NULL AND hashtext(usercode) = hashtext($1)',
  address: 'address IS NOT NULL AND hashtext(address) = hashtext($2)',
  both: 'usercode IS NOT NULL AND address IS NOT NULL AND hashtext(usercode || address) = hashtext($1 || $2)',
};

export type Index = keyof typeof HASHED | 'type';

/**
 * One page: week after week, the nearest entries of each type, merged. Its parameters are the usercode and the address
 * (or null), the types, the weeks in order, the least and the greatest time, the cursor's time and id, and the limit.
 * Names are compared in a way that no index serves, which leaves the planner only the index that is meant.
 */
export function searchStatement(index: Index, oldestFirst: boolean): Statement {
  const [direction, beyond] = oldestFirst ? ['ASC', '>'] : ['DESC', '<'];
  const order = `at ${direction}, id ${direction}`;
  const range =
    index === 'type'
      ? 'type = types.type'
      : `week = weeks.week AND ${HASHED[index]} AND hashtext(type) = hashtext(types.type)
         AND type IS NOT DISTINCT FROM types.type`;
  return {
    name: `audit.search-by-${index}-${direction}`,
    text: `
      SELECT id, at, type, usercode, address, actor, key_id AS "keyId",
        CASE WHEN sum(pg_column_size(details)) OVER (ORDER BY ${order}) - pg_column_size(details) < ${PAGE_BYTES}
          THEN details END AS details
      FROM (
        SELECT nearest.* FROM unnest($4::int[]) WITH ORDINALITY AS weeks (week, place), LATERAL (
          SELECT found.* FROM unnest($3::text[]) AS types (type), LATERAL (
            SELECT * FROM lockward.audit_entries
            WHERE ${range} AND at BETWEEN $5 AND $6 AND (at <> $7 OR id ${beyond} $8)
              AND ($1::text IS NULL OR usercode IS NOT DISTINCT FROM $1)
              AND ($2::text IS NULL OR address IS NOT DISTINCT FROM $2)
            ORDER BY ${index === 'type' ? order : `at ${direction}`} FETCH FIRST ($9::int) ROWS WITH TIES) AS found
          ORDER BY ${order} LIMIT $9) AS nearest
        ORDER BY place, ${order} LIMIT $9) AS page
      ORDER BY ${order}`,
  };
}
