import type { SchemaObject } from '@nestjs/swagger';
import { badField, isTime, storableText } from '../../platform';
import { MAX_COUNT } from '../../policies';

interface ValueOf {
  flag: boolean;
  count: number;
  /** ISO 8601, or 0 for none. */
  time: string | 0;
}

export type AttributeKind = keyof ValueOf;
/** The kind of each attribute, by its name in capitals. */
export type AttributeKinds = Readonly<Record<string, AttributeKind>>;
export type AttributeValues<Kinds extends AttributeKinds> = { readonly [Name in keyof Kinds]: ValueOf[Kinds[Name]] };
/** null takes back a value that an admin has set. */
export type GivenAttributes<Kinds extends AttributeKinds> = {
  readonly [Name in keyof Kinds]?: ValueOf[Kinds[Name]] | null;
};

type Schema = Pick<SchemaObject, 'minimum' | 'maximum' | 'oneOf'> & { type?: 'boolean' | 'integer' };

const KINDS: Record<AttributeKind, { expected: string; schema: Schema; accepts(value: unknown): boolean }> = {
  flag: { expected: 'true or false', schema: { type: 'boolean' }, accepts: (value) => typeof value === 'boolean' },
  count: {
    expected: `a whole number from 0 to ${String(MAX_COUNT)}`,
    schema: { type: 'integer', minimum: 0, maximum: MAX_COUNT },
    accepts: (value) => typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= MAX_COUNT,
  },
  time: {
    expected: '0 or an ISO 8601 time with an offset',
    schema: {
      oneOf: [
        { type: 'string', format: 'date-time' },
        { type: 'integer', enum: [0] },
      ],
    },
    accepts: (value) => value === 0 || isTime(value),
  },
};

/** Checks each name and value. `path` is put before the attribute that an error names. */
export function readAttributes<Kinds extends AttributeKinds>(
  given: object,
  kinds: Kinds,
  path: string,
): GivenAttributes<Kinds> {
  for (const [name, value] of Object.entries(given)) {
    const kind = Object.hasOwn(kinds, name) ? kinds[name] : undefined;
    if (!kind) throw badField(path + storableText(name), `is not one of ${Object.keys(kinds).join(', ')}`);
    if (value !== null && !KINDS[kind].accepts(value)) throw badField(path + name, `must be ${KINDS[kind].expected}`);
  }
  return given;
}

/** The `properties` of an OpenAPI object that holds these attributes. */
export function attributeProperties(kinds: AttributeKinds): Record<string, Schema> {
  return Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, KINDS[kind].schema]));
}
