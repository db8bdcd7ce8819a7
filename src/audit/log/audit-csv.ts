import { stringify } from 'csv-stringify/sync';
import type { AuditEntry } from './audit.dto';

const COLUMNS: readonly (keyof AuditEntry)[] = ['id', 'at', 'type', 'usercode', 'address', 'actor', 'keyId', 'details'];

// Some spreadsheets trim a cell, and in many countries they start a new one at each semicolon, whatever the quotes say.
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])|^(?=[\t\r])/g;
const SEMICOLON_BEFORE_FORMULA = /;(?=[\s"]*[=+\-@＝＋－＠])/g;

export const CSV_HEADER = `${COLUMNS.join(',')}\r\n`;

/** Lines in the format of RFC 4180, with no cell that a spreadsheet would run. */
export function csvLines(entries: readonly AuditEntry[]): string {
  const records = entries.map(({ id, at, type, usercode, address, actor, keyId, details }) => [
    id,
    at.toISOString(),
    ...[type, usercode, address, actor].map((text) => text?.replace(FORMULA_START, "$1'")),
    keyId,
    // The escape leaves the JSON's value as it was.
    JSON.stringify(details).replace(SEMICOLON_BEFORE_FORMULA, '\\u003b'),
  ]);
  return stringify(records, { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ });
}
