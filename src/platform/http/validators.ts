import { buildMessage, ValidateBy, type ValidationOptions } from 'class-validator';

const TIME = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?(Z|[+-](0\d|1[0-5]):?[0-5]\d)$/;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Whether both `new Date` and PostgreSQL take the value, and for the same instant. */
export function isTime(value: unknown): value is string {
  const day = typeof value === 'string' ? TIME.exec(value)?.[1] : undefined;
  if (day === undefined || day.startsWith('0000')) return false;
  const year = new Date(value as string).getUTCFullYear();
  // JavaScript reads 30 February as a day in March.
  return year >= 1 && year <= 9999 && new Date(day).toISOString().startsWith(day);
}

/** Whether PostgreSQL can store the value unchanged, as text and in JSON. */
export function isText(value: unknown, max: number): value is string {
  return typeof value === 'string' && value.length <= max && !value.includes('\0') && !LONE_SURROGATE.test(value);
}

export function IsTime(options?: ValidationOptions): PropertyDecorator {
  return rule('isTime', isTime, 'must be an ISO 8601 time with an offset, such as 2030-01-31T09:00:00Z', options);
}

export function IsText(max: number, options?: ValidationOptions): PropertyDecorator {
  const demand = `must be text of at most ${max} characters, without NUL or lone surrogates`;
  return rule('isText', (value) => isText(value, max), demand, options);
}

function rule(
  name: string,
  validate: (value: unknown) => boolean,
  demand: string,
  options?: ValidationOptions,
): PropertyDecorator {
  const defaultMessage = buildMessage((each) => `${each}$property ${demand}`, options);
  return ValidateBy({ name, validator: { validate, defaultMessage } }, options);
}
