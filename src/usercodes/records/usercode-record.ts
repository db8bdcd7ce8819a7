import { readAttributes, type GivenAttributes, type Suspension } from '../../attempts';
import { NEW_RULE } from '../../engine';
import { badField, requireName } from '../../platform';
import type { RulePatches } from '../../policies';
import { ATTRIBUTES, SETTING_NAMES, type Settings } from '../policy/attributes';
import type { UsercodeDto } from './usercode.dto';

/** What admins have said about a usercode. It is stored as JSON, so a change to this shape needs a migration. */
export interface UsercodeRecord {
  readonly policy: string | null;
  readonly rules: RulePatches;
  readonly attributes: Partial<Settings>;
  readonly aliases: readonly string[];
  readonly groups: readonly string[];
  readonly organization: string | null;
  readonly allowFrom: string | null;
  readonly allowUntil: string | null;
  readonly suspension: Suspension | null;
}

/** Every record is spread from this one, so that equal records have equal JSON. */
export const BLANK: UsercodeRecord = {
  policy: null,
  rules: {},
  attributes: {},
  aliases: [],
  groups: [],
  organization: null,
  allowFrom: null,
  allowUntil: null,
  suspension: null,
};

export type Given = GivenAttributes<typeof ATTRIBUTES>;

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a ?? null) === JSON.stringify(b ?? null);
}

export function givenAttributes({ attributes }: UsercodeDto, path: string): Given {
  return readAttributes(attributes ?? {}, ATTRIBUTES, `${path}attributes.`);
}

/** Nothing of the old record stays but its suspension, which only the attributes lift. */
export function replaced(before: UsercodeRecord | undefined, input: Readonly<UsercodeDto>, path = ''): UsercodeRecord {
  const record = patched({ ...BLANK, suspension: before?.suspension ?? null }, { ...input, rules: undefined }, path);
  return { ...record, rules: input.rules ?? {} };
}

/** Changes what `input` names. null takes a value back. `path` is put before the field that an error names. */
export function patched(before: UsercodeRecord, input: UsercodeDto, path = ''): UsercodeRecord {
  const name = (field: 'policy' | 'organization'): string | null => {
    const text = input[field];
    return text === undefined ? before[field] : text === null ? null : requireName(text, path + field);
  };
  const names = (field: 'aliases' | 'groups'): readonly string[] => {
    const list = input[field] === undefined ? before[field] : (input[field] ?? []);
    return [...new Set(list.map((text, index) => requireName(text, `${path}${field}[${String(index)}]`)))];
  };
  const time = (field: 'allowFrom' | 'allowUntil'): string | null => {
    const text = input[field];
    return text === undefined ? before[field] : text === null ? null : new Date(text).toISOString();
  };
  const record = {
    ...before,
    policy: name('policy'),
    rules: input.rules === null ? {} : mergedRules(before.rules, input.rules ?? {}),
    attributes: input.attributes === null ? {} : mergedSettings(before.attributes, givenAttributes(input, path)),
    aliases: names('aliases'),
    groups: names('groups'),
    organization: name('organization'),
    allowFrom: time('allowFrom'),
    allowUntil: time('allowUntil'),
  };
  if (record.allowFrom !== null && record.allowUntil !== null && record.allowUntil <= record.allowFrom) {
    throw badField(`${path}allowUntil`, 'must be later than allowFrom');
  }
  return record;
}

function mergedSettings(before: Partial<Settings>, given: Given): Partial<Settings> {
  const all = SETTING_NAMES.map((name) => [name, given[name] === undefined ? before[name] : given[name]] as const);
  return Object.fromEntries(all.filter(([, value]) => value != null));
}

/** What is not a rule's patch is passed on, for `PolicyReader` to refuse. */
function mergedRules(before: RulePatches, given: Readonly<Record<string, unknown>>): RulePatches {
  const rules = new Map<string, unknown>(Object.entries(before));
  for (const [name, patch] of Object.entries(given)) {
    if (patch === null) rules.delete(name);
    else if (typeof patch !== 'object' || Array.isArray(patch)) rules.set(name, patch);
    else rules.set(name, Object.fromEntries(Object.entries({ ...before[name], ...patch }).filter(isKept)));
  }
  return Object.fromEntries(rules) as RulePatches;
}

/** null takes a field back, but for those of which null is a value. */
function isKept([field, value]: [string, unknown]): boolean {
  return value !== null || (field !== 'detector' && ((NEW_RULE as Record<string, unknown>)[field] ?? null) === null);
}
