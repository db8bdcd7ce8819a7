import { isRefusals, refusalsOfEach } from '../log/attempt-entries';
import type { AuditEntry } from '../log/audit.dto';
import { rowFor, top } from '../log/ranking';
import type { Overview, Pressure } from './overview.dto';

type Names = 'usercodes' | 'addresses';
type Row = Pressure & { readonly name: string; readonly others: Set<string> };

const LENGTH = 10;

/** From entries of failures and refusals, newest first. */
export function topLists(entries: readonly AuditEntry[]): Pick<Overview, 'topUsercodes' | 'topAddresses'> {
  return {
    topUsercodes: ranked(entries, 'usercodes', 'addresses').map(({ name, others, ...pressure }) => ({
      usercode: name,
      addresses: others.size,
      ...pressure,
    })),
    topAddresses: ranked(entries, 'addresses', 'usercodes').map(({ name, others, ...pressure }) => ({
      address: name,
      usercodes: others.size,
      ...pressure,
    })),
  };
}

function ranked(entries: readonly AuditEntry[], by: Names, against: Names): Row[] {
  const rows = new Map<string, Row>();
  for (const entry of entries) {
    for (const name of namesIn(entry, by)) {
      const row = rowFor(rows, name, () => ({
        name,
        others: new Set<string>(),
        failures: 0,
        refusals: 0,
        lastAt: entry.at,
      }));
      if (isRefusals(entry)) row.refusals += refusalsOfEach(entry, by);
      else row.failures++;
      for (const other of namesIn(entry, against)) row.others.add(other);
    }
  }
  return top(rows.values(), LENGTH, ({ failures, refusals }) => failures + refusals);
}

function namesIn(entry: AuditEntry, names: Names): readonly string[] {
  if (isRefusals(entry)) return entry.details[names];
  const name = names === 'usercodes' ? entry.usercode : entry.address;
  return name === null ? [] : [name];
}
