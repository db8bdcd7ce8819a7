import { AUTHENTICATORS, OUTCOMES, type Attempt, type Authenticator, type Outcome } from '../../engine';
import {
  badField,
  canonicalAddress,
  canonicalDestination,
  canonicalName,
  Problem,
  sessionHash,
  storableText,
} from '../../platform';
import type { AttemptRequest } from './attempt.dto';

// The two attempt calls are checked by hand: class-validator would take a good part of their time.

/** A request in its canonical form, with the two fields that must not be stored set apart. */
export interface AttemptInput {
  readonly attempt: Attempt;
  readonly secretHash: string | undefined;
  readonly deviceToken: string | undefined;
}

type Fields = Readonly<Record<string, unknown>>;

const SUBJECT_FIELDS = [
  'usercode',
  'address',
  'attribute',
  'tokenDestination',
  'session',
  'fingerprint',
  'subjects',
] as const;
const FIELDS: readonly (keyof AttemptRequest)[] = [
  ...SUBJECT_FIELDS,
  'accesscode',
  'action',
  'authenticator',
  'server',
  'organization',
  'deviceToken',
  'secretHash',
  'userAgent',
];

/** `customDetectors` are the names that `subjects` may hold. `path` is put before the field that an error names. */
export function readAttempt(request: unknown, customDetectors: readonly string[], path = ''): AttemptInput {
  const body = readObject(request, FIELDS, path);
  const text = (field: keyof AttemptRequest, canonical: (value: string) => string): string | undefined =>
    readText(body, field, path, canonical);

  const usercode = text('usercode', canonicalName);
  const accesscode = text('accesscode', canonicalName);
  // With a blank usercode the logon names nobody, but its address still counts.
  if (accesscode !== undefined && body.usercode == null) throw badField(`${path}accesscode`, 'needs a usercode');
  const addressText = text('address', asGiven);
  const address = addressText === undefined ? undefined : canonicalAddress(addressText);
  if (addressText !== undefined && !address) throw badField(`${path}address`, 'must be one IP address or host name');
  const action = text('action', asGiven) ?? 'login';

  const attempt: Attempt = {
    action,
    authenticator: readAuthenticator(text('authenticator', asGiven), action, accesscode, path),
    usercode,
    accesscode: usercode === undefined ? undefined : accesscode,
    address: address?.address,
    exactAddress: address?.exactAddress,
    attribute: readAttribute(body.attribute, `${path}attribute.`),
    tokenDestination: text('tokenDestination', canonicalDestination),
    session: text('session', sessionHash),
    fingerprint: text('fingerprint', storableText),
    subjects: readSubjects(body.subjects, customDetectors, `${path}subjects.`),
    server: text('server', canonicalName),
    organization: text('organization', canonicalName),
    userAgent: text('userAgent', storableText),
  };
  if (SUBJECT_FIELDS.every((field) => attempt[field] === undefined)) {
    throw new Problem(
      400,
      `${path ? path.slice(0, -1) : 'An attempt'} needs a subject: one of ${SUBJECT_FIELDS.join(', ')}`,
    );
  }
  return { attempt, secretHash: text('secretHash', asGiven), deviceToken: text('deviceToken', asGiven) };
}

export function readOutcome(request: unknown): Outcome {
  const { outcome } = readObject(request, ['outcome'], '');
  const known = OUTCOMES.find((each) => each === outcome);
  if (!known) throw badField('outcome', `must be one of ${OUTCOMES.join(', ')}`);
  return known;
}

function readObject(value: unknown, fields: readonly string[], path: string): Fields {
  if (value === undefined) return {};
  if (typeof value !== 'object' || value === null || Array.isArray(value) || Buffer.isBuffer(value)) {
    throw badField(path ? path.slice(0, -1) : 'The body', 'must be a JSON object');
  }
  for (const field in value)
    if (!fields.includes(field)) throw badField(path + storableText(field), 'is not a known field');
  return value as Fields;
}

function readText(body: Fields, field: string, path: string, canonical: (value: string) => string): string | undefined {
  const value = body[field];
  if (value == null) return undefined;
  if (typeof value !== 'string') throw badField(path + field, 'must be a string');
  const trimmed = value.trim();
  return (trimmed && canonical(trimmed)) || undefined;
}

function readAuthenticator(
  given: string | undefined,
  action: string,
  accesscode: string | undefined,
  path: string,
): Authenticator {
  if (given === undefined) {
    if (action === 'login') return accesscode === undefined ? 'password' : 'accesscode';
    return action === 'use-token' ? 'token' : 'other';
  }
  const known = AUTHENTICATORS.find((each) => each === given);
  if (!known) throw badField(`${path}authenticator`, `must be one of ${AUTHENTICATORS.join(', ')}`);
  return known;
}

function readAttribute(given: unknown, path: string): Attempt['attribute'] {
  if (given == null || given === '') return undefined;
  const fields = readObject(given, ['name', 'value'], path);
  const name = readText(fields, 'name', path, canonicalName);
  const value = readText(fields, 'value', path, canonicalName);
  if (name === undefined && value !== undefined) throw badField(`${path}name`, 'is required');
  if (name !== undefined && !('value' in fields)) throw badField(`${path}value`, 'is required');
  return name === undefined || value === undefined ? undefined : { name, value };
}

function readSubjects(given: unknown, detectors: readonly string[], path: string): Attempt['subjects'] {
  if (given == null || given === '') return undefined;
  const fields = readObject(given, detectors, path);
  const entries = Object.keys(fields).flatMap((name) => {
    const value = readText(fields, name, path, storableText);
    return value === undefined ? [] : [[name, value] as const];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function asGiven(value: string): string {
  return value;
}
