import { Injectable } from '@nestjs/common';
import { REFUSAL_SAMPLES } from '../../attempts';
import { InTransaction, type DomainEvent, type Statement, type Transaction } from '../../platform';
import { rowsOf, storableJson } from './audit-rows';

const COLUMNS = 'at, type, usercode, address, actor, key_id, details, tally';
const GIVEN = `to_timestamp(at / 1000), type, usercode, address, actor, key, coalesce(details, '{}'), tally
  FROM json_to_recordset($1::json)
    AS given (at float8, type text, usercode text, address text, actor text, key uuid, details json, tally text)`;

const APPEND: Statement = {
  name: 'audit.append',
  text: `INSERT INTO lockward.audit_entries (${COLUMNS}) SELECT ${GIVEN}`,
};

const fewOfBoth = (field: string): string => `(
  SELECT coalesce(jsonb_agg(value ORDER BY place), '[]') FROM (
    SELECT value, min(ordinality) AS place
    FROM jsonb_array_elements((entry.details -> '${field}')::jsonb || (excluded.details -> '${field}')::jsonb) WITH ORDINALITY
    GROUP BY value ORDER BY place LIMIT ${REFUSAL_SAMPLES}) AS few)`;

// Ids follow the order of the events. Rows are locked in the order of their tallies, so that no two batches deadlock.
const APPEND_AND_MERGE: Statement = {
  name: 'audit.append-and-merge',
  text: `WITH numbered AS MATERIALIZED (SELECT nextval('lockward.audit_entries_id_seq'), ${GIVEN})
         INSERT INTO lockward.audit_entries AS entry (id, ${COLUMNS}) SELECT * FROM numbered ORDER BY tally COLLATE "C"
         ON CONFLICT (tally) WHERE tally IS NOT NULL DO UPDATE SET details = (entry.details::jsonb || jsonb_build_object(
           'count', (entry.details ->> 'count')::bigint + (excluded.details ->> 'count')::bigint,
           'addresses', ${fewOfBoth('addresses')},
           'usercodes', ${fewOfBoth('usercodes')}))::json`,
};

/** Writes each batch of events with one statement, in the transaction that caused them. */
@Injectable()
export class AuditWriter {
  @InTransaction()
  write(events: readonly DomainEvent[], transaction: Transaction): void {
    const rows = rowsOf(events);
    if (rows.length === 0) return;
    const statement = rows.some(({ tally }) => tally !== undefined) ? APPEND_AND_MERGE : APPEND;
    transaction.write(statement, [storableJson(rows)]);
  }
}
