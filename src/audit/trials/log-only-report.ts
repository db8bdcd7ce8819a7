import type { AttemptFlagged } from '../../attempts';
import { subjectKey } from '../../engine';
import type { AuditLog } from '../log/audit-log';
import type { EntryWith } from '../log/audit.dto';
import type { Period } from '../log/period';
import { rowFor, top } from '../log/ranking';
import { MOST_SUBJECTS, type LogOnlyReport, type LogOnlyRule, type Refused, type RefusedSubject } from './trials.dto';

const MOST_ENTRIES = 100_000;

/** What each `logOnly` rule would have refused, from the latest entries of the period. */
export async function logOnlyReport(log: AuditLog, period: Period): Promise<LogOnlyReport> {
  const byRule = new Map<string, Map<string, RefusedSubject>>();
  let cutAt: Date | undefined;
  for await (const { items, next } of log.pages({ ...period, types: ['attempt.flagged'] }, MOST_ENTRIES)) {
    for (const { at, details } of items as EntryWith<AttemptFlagged['details']>[]) {
      const { rule, detector, subject, outcome } = details;
      const first = { detector, subject, refused: 0, successesRefused: 0, firstAt: at, lastAt: at };
      const row = rowFor(
        rowFor(byRule, rule ?? '', () => new Map()),
        subjectKey(detector, subject),
        () => first,
      );
      row.refused++;
      if (outcome === 'success') row.successesRefused++;
      row.firstAt = at;
    }
    cutAt = next === null ? undefined : items.at(-1)?.at;
  }
  const rules = [...byRule].map(([rule, subjects]) => summary(rule, [...subjects.values()]));
  return { from: cutAt ?? period.from, to: period.to, truncated: cutAt !== undefined, rules: worstFirst(rules) };
}

function summary(rule: string, subjects: readonly RefusedSubject[]): LogOnlyRule {
  const sum = (field: keyof Refused): number => subjects.reduce((total, row) => total + row[field], 0);
  return {
    rule,
    refused: sum('refused'),
    successesRefused: sum('successesRefused'),
    subjectCount: subjects.length,
    subjects: worstFirst(subjects),
  };
}

function worstFirst<Row extends Refused>(rows: readonly Row[]): Row[] {
  return top(
    rows,
    MOST_SUBJECTS,
    (row) => row.successesRefused,
    (row) => row.refused,
  );
}
