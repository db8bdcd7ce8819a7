import type { Suspension } from '../attempts';
import { subjectKey } from '../engine';
import { joinNames } from '../platform';

/** An entry of ACLOGONINFO, or of ACVIOLINFO. */
export type EntryKind = 'logon' | 'violation';

export const KINDS: readonly EntryKind[] = ['logon', 'violation'];

/** The rule whose count and limit each kind of entry shows. */
export const RULE_OF = { logon: 'accesscode', violation: 'accesscodeViolations' } as const;

export interface Names {
  readonly usercode: string;
  readonly accesscode: string;
}

/** What an entry holds besides its count, which is the counter's. */
export interface Entry extends Names {
  readonly kind: EntryKind;
  readonly limit: number;
  /** An admin set the limit. Otherwise it is a copy of the default as it was when the entry was made. */
  readonly chosen: boolean;
  /** An ACVIOLINFO entry whose count is above 0, which a logon does not delete. */
  readonly counting: boolean;
  readonly suspension: Suspension | null;
}

/** ACDEFLOGONLIMIT and ACDEFVIOLLIMIT. */
export type Defaults = Readonly<Record<EntryKind, number>>;

export function subjectOf({ usercode, accesscode }: Names): string {
  return subjectKey('accesscode', joinNames(usercode, accesscode));
}

export function newEntry({ usercode, accesscode }: Names, kind: EntryKind, limit: number): Entry {
  return { usercode, accesscode, kind, limit, chosen: false, counting: false, suspension: null };
}

/** One accesscode's entries. */
export type Entries = Readonly<Partial<Record<EntryKind, Entry>>>;

export function bySubject(entries: readonly Entry[]): Map<string, Entries> {
  const map = new Map<string, Entries>();
  for (const entry of entries) map.set(subjectOf(entry), { ...map.get(subjectOf(entry)), [entry.kind]: entry });
  return map;
}
