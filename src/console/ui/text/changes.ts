type Fields = Readonly<Record<string, unknown>>;

export interface Change {
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isEmpty(value: unknown): boolean {
  return value == null || (Array.isArray(value) && value.length === 0);
}

function field(fields: unknown, name: string): unknown {
  return isFields(fields) && Object.hasOwn(fields, name) ? fields[name] : undefined;
}

function namesIn(...values: unknown[]): string[] {
  return [...new Set(values.filter(isFields).flatMap((fields) => Object.keys(fields)))];
}

/** Each value that differs between two documents. */
export function changesBetween(before: unknown, after: unknown, path = ''): Change[] {
  if ([before, after].every((each) => each == null || isFields(each)) && (before ?? after)) {
    return namesIn(before, after)
      .filter((name) => (before && after) || !isEmpty(field(before ?? after, name)))
      .flatMap((name) => changesBetween(field(before, name), field(after, name), path ? `${path}.${name}` : name));
  }
  return JSON.stringify(before) === JSON.stringify(after) ? [] : [{ path, before, after }];
}

/** `theirs`, with what was changed from `base` to `mine`. Where both changed one value, mine holds. */
export function merged(base: unknown, mine: unknown, theirs: unknown): unknown {
  if (changesBetween(base, mine).length === 0) return theirs;
  if (!isFields(mine) || !isFields(theirs)) return mine;
  const entries = namesIn(theirs, mine).map((name) => [
    name,
    merged(field(base, name), field(mine, name), field(theirs, name)),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function without<Value>(fields: Readonly<Record<string, Value>>, name: string): Record<string, Value> {
  return Object.fromEntries(Object.entries(fields).filter(([each]) => each !== name));
}

export function plainValue(value: unknown): string {
  if (isEmpty(value)) return 'none';
  if (Array.isArray(value)) return value.map(plainValue).join(', ');
  return typeof value === 'string' ? value : JSON.stringify(value);
}
