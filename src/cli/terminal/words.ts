const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString('en')} ${number === 1 ? one : many}`;
}

/** In its largest unit and the next, such as `1 h 5 min`. */
export function duration(seconds: number): string {
  const whole = Math.max(0, Math.ceil(seconds));
  const parts = UNITS.map(([unit, size], place) => [
    Math.floor((whole % (UNITS[place - 1]?.[1] ?? Infinity)) / size),
    unit,
  ]);
  const first = parts.findIndex(([amount]) => amount !== 0);
  const shown = parts.slice(first, first + 2).filter(([amount]) => amount !== 0);
  return first < 0 ? '0 s' : shown.flat().join(' ');
}

/** In UTC, as the service's own sentences are. */
export function time(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')} UTC`;
}

export function timeAndDistance(iso: string): string {
  const seconds = (Date.parse(iso) - Date.now()) / 1000;
  return `${time(iso)} (${seconds > 0 ? `in ${duration(seconds)}` : `${duration(-seconds)} ago`})`;
}

/** A value from a document, without the quotes of JSON where it needs none. */
export function plain(value: unknown): string {
  if (value === undefined) return '-';
  if (typeof value === 'string') return value;
  const isList = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item !== 'object');
  return isList ? value.join(', ') : JSON.stringify(value);
}

/** The values of a nested document by their paths, such as `rules.user.limit`. */
export function flatten(document: object | null, prefix = ''): [path: string, value: unknown][] {
  return Object.entries(document ?? {}).flatMap(([name, value]: [string, unknown]): [string, unknown][] =>
    typeof value === 'object' && !Array.isArray(value) ? flatten(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}
