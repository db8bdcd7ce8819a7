import type { FailureDetails, RefusalDetails } from '../../attempts';
import type { AuditEntry, EntryWith } from './audit.dto';

export type Failure = EntryWith<FailureDetails>;
export type Refusals = EntryWith<RefusalDetails>;

export const isFailure = (entry: AuditEntry): entry is Failure => entry.type === 'attempt.failed';
export const isRefusals = (entry: AuditEntry): entry is Refusals => entry.type === 'attempt.refused';

/** How many of an entry's refusals are surely of each name that it lists: all where it lists one, and else one. */
export function refusalsOfEach({ details }: Refusals, names: 'usercodes' | 'addresses'): number {
  return details[names].length > 1 ? 1 : details.count;
}
