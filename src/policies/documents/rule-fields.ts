import type { SchemaObject } from '@nestjs/swagger';
import { AUTHENTICATORS, CHOICES, MAX_SECONDS, type Rule, type Tier } from '../../engine';

/** For rules, detectors and actions. */
export const NAME_PATTERN = /^[A-Za-z][A-Za-z0-9_-]{0,63}$/;

export const MAX_COUNT = 1_000_000_000;
const MAX_LIST = 100;

/** One description of a field's values serves the check, its error message and OpenAPI. */
export interface Kind {
  readonly expected: string;
  readonly schema: SchemaObject;
  accepts(value: unknown): boolean;
}

function number(type: 'integer' | 'number', minimum: number, maximum: number): Kind {
  return {
    expected: `a ${type === 'integer' ? 'whole ' : ''}number from ${String(minimum)} to ${String(maximum)}`,
    schema: { type, minimum, maximum },
    accepts: (value) =>
      typeof value === 'number' &&
      value >= minimum &&
      value <= maximum &&
      (type === 'number' || Number.isInteger(value)),
  };
}

function oneOf(values: readonly string[]): Kind {
  return {
    expected: `${values.length > 1 ? 'one of ' : ''}${values.map((value) => `"${value}"`).join(', ')}`,
    schema: { type: 'string', enum: [...values] },
    accepts: (value) => typeof value === 'string' && values.includes(value),
  };
}

function either(first: Kind, second: Kind): Kind {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    schema: { oneOf: [first.schema, second.schema] },
    accepts: (value) => first.accepts(value) || second.accepts(value),
  };
}

function orNull(kind: Kind): Kind {
  return {
    expected: `null or ${kind.expected}`,
    schema: { ...kind.schema, nullable: true },
    accepts: (value) => value === null || kind.accepts(value),
  };
}

function listOf(kind: Kind, minItems = 0): Kind {
  return {
    expected: `a list of ${String(minItems)} to ${String(MAX_LIST)} items, each ${kind.expected}`,
    schema: { type: 'array', items: kind.schema, minItems, maxItems: MAX_LIST },
    accepts: (value) =>
      Array.isArray(value) &&
      value.length >= minItems &&
      value.length <= MAX_LIST &&
      value.every((item) => kind.accepts(item)),
  };
}

const flag: Kind = {
  expected: 'true or false',
  schema: { type: 'boolean' },
  accepts: (value) => typeof value === 'boolean',
};
const name: Kind = {
  expected: 'a name of up to 64 letters, digits, - and _',
  schema: { type: 'string', pattern: NAME_PATTERN.source },
  accepts: (value) => typeof value === 'string' && NAME_PATTERN.test(value),
};
const count = number('integer', 1, MAX_COUNT);
const seconds = number('number', 0, MAX_SECONDS);
const period: Kind = {
  expected: 'a number of seconds above 0, up to 10 years',
  schema: { ...seconds.schema, exclusiveMinimum: true },
  accepts: (value) => seconds.accepts(value) && value !== 0,
};
const authenticators = listOf(oneOf(AUTHENTICATORS), 1);
const tierSeconds = either(period, oneOf(['untilUnlocked']));
const tierList = listOf(
  {
    expected: `{at, seconds}, where at is a count that rises from item to item and seconds is ${tierSeconds.expected}`,
    schema: {
      type: 'object',
      required: ['at', 'seconds'],
      properties: { at: count.schema, seconds: tierSeconds.schema },
    },
    accepts: (value) => {
      const tier = (value ?? {}) as Partial<Tier>;
      return Object.keys(tier).length === 2 && count.accepts(tier.at) && tierSeconds.accepts(tier.seconds);
    },
  },
  1,
);
const tiers: Kind = {
  ...tierList,
  accepts: (value) =>
    tierList.accepts(value) && (value as Tier[]).every(({ at }, index, all) => at > (all[index - 1]?.at ?? 0)),
};

export const RULE_FIELDS: Readonly<Record<keyof Rule, Kind>> = {
  detector: name,
  mode: oneOf(CHOICES.mode),
  actions: orNull(listOf(name, 1)),
  authenticators: orNull(authenticators),
  separateBy: listOf(oneOf(['server', 'authenticator'])),
  refuses: either(oneOf(['matching', 'all']), authenticators),
  counts: oneOf(CHOICES.counts),
  countsRefused: flag,
  limit: number('integer', 0, MAX_COUNT),
  lockOn: oneOf(CHOICES.lockOn),
  window: oneOf(CHOICES.window),
  windowSeconds: orNull(period),
  lockSeconds: either(period, oneOf(['untilUnlocked', 'window'])),
  backoff: oneOf(CHOICES.backoff),
  backoffFactor: number('number', 1, 1000),
  maxLockSeconds: orNull(period),
  tiers: orNull(tiers),
  delaySeconds: orNull(listOf(seconds)),
  captchaAfter: orNull(number('integer', 0, MAX_COUNT)),
  hardLimit: orNull(count),
  afterLock: oneOf(CHOICES.afterLock),
  whileLocked: oneOf(CHOICES.whileLocked),
  onSuccess: oneOf(CHOICES.onSuccess),
  clearAfterSeconds: seconds,
  clearedBy: orNull(listOf(name)),
  adminUnlock: flag,
  familiar: flag,
  forgiveRepeats: number('integer', 0, 50),
};

/** For an `@ApiProperty` that holds rules by name. */
export const RULES_SCHEMA = {
  type: 'object',
  description: 'Rules by name. A field that is left out comes from the tier below.',
  additionalProperties: {
    type: 'object',
    additionalProperties: false,
    properties: Object.fromEntries(Object.entries(RULE_FIELDS).map(([field, { schema }]) => [field, schema])),
  },
} as const;
