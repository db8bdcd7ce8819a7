import { type ArgumentMetadata, Injectable, type PipeTransform, type Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { validate, type ValidationError } from 'class-validator';
import { badField, Problem, shortened } from './problem';

const DEEPEST_NESTING = 16;
/** class-transformer takes time in the square of an object's size. */
const MOST_FIELDS = 1000;
const MOST_COMPLAINTS = 5;
const NOT_CLASSES: readonly unknown[] = [undefined, Object, Function, Array, String, Number, Boolean];

/** Validates parameters whose type is a class. Those typed `unknown` or as an interface are the route's to check. */
@Injectable()
export class ValidationPipe implements PipeTransform {
  transform(value: unknown, { type, metatype, data }: ArgumentMetadata): unknown {
    if (type === 'custom') return value;
    if (type === 'query' && metatype === String && Array.isArray(value)) {
      throw badField(data ?? type, 'must be given only once');
    }
    if (metatype === (Buffer as unknown)) return bytesOf(value);
    const given = type === 'body' && data === undefined && value === undefined ? {} : value;
    if (type === 'body') checkDepth(given, 0);
    return NOT_CLASSES.includes(metatype) ? given : validated(metatype as Type<object>, given, data ?? type);
  }
}

function bytesOf(body: unknown): Buffer {
  if (body === undefined) return Buffer.alloc(0);
  if (Buffer.isBuffer(body)) return body;
  throw new Problem(415, 'Content-Type must be text/plain or application/octet-stream');
}

/** Checks a part of a body that the route took as `unknown`. `path` leads each field that an error names. */
export function validatedPart(dto: Type<object>, given: unknown, path: string): Promise<object> {
  return validated(dto, given, path, path);
}

async function validated(dto: Type<object>, given: unknown, name: string, path = ''): Promise<object> {
  if (Buffer.isBuffer(given)) throw new Problem(415, 'Content-Type must be application/json');
  if (typeof given !== 'object' || given === null || Array.isArray(given)) throw badField(name, 'must be an object');
  checkFields(given, path);
  const instance = plainToInstance(dto, { ...given });
  const errors = await validate(instance, { whitelist: true, forbidNonWhitelisted: true, forbidUnknownValues: false });
  if (errors.length === 0) return instance;
  throw new Problem(400, complaintsOf(errors, path).join('; '));
}

function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null || Buffer.isBuffer(value)) return;
  if (depth === DEEPEST_NESTING) throw badField('body', `must be nested at most ${DEEPEST_NESTING} levels deep`);
  for (const child of Object.values(value)) checkDepth(child, depth + 1);
}

/** class-transformer silently drops, or trips over, a field named like a member of Object. */
function checkFields(value: unknown, path: string): void {
  if (typeof value !== 'object' || value === null) return;
  const fields = Object.entries(value);
  if (!Array.isArray(value) && fields.length > MOST_FIELDS) {
    throw badField(path || 'body', `must have at most ${MOST_FIELDS} fields`);
  }
  for (const [name, child] of fields) {
    if (name in Object.prototype) throw badField(pathTo(path, name), 'is a reserved name');
    if (typeof child === 'object') checkFields(child, pathTo(path, name));
  }
}

function complaintsOf(errors: readonly ValidationError[], parent: string): string[] {
  return errors
    .slice(0, MOST_COMPLAINTS)
    .flatMap((error) => {
      const path = shortened(pathTo(parent, error.property));
      return complaintOf(error, path) ?? complaintsOf(error.children ?? [], path);
    })
    .slice(0, MOST_COMPLAINTS);
}

function complaintOf({ constraints = {}, property, value }: ValidationError, path: string): string | undefined {
  if ('whitelistValidation' in constraints) return `${path} is not a known field`;
  const { nestedValidation, ...own } = constraints;
  // Decorators run from the bottom up, so the last message is that of the first one written: the check of the type.
  const message = Object.values(own).at(-1);
  if (message === undefined) return nestedValidation === undefined ? undefined : `${path} must be an object`;
  if (value === undefined) return `${path} is required`;
  const lead = [`${property} `, `each value in ${property} `].find((start) => message.startsWith(start));
  if (lead === undefined) return `${path}: ${message}`;
  return `${lead.slice(0, -property.length - 1)}${path} ${message.slice(lead.length)}`;
}

function pathTo(parent: string, name: string): string {
  if (parent === '') return name;
  return /^\d+$/.test(name) ? `${parent}[${name}]` : `${parent}.${name}`;
}
