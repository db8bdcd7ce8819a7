import { BadRequestException } from '@nestjs/common';
import type { LoginRequest, ProtectLoginOptions } from './route';

const BLANK = /^[\s\p{Default_Ignorable_Code_Point}]*$/u;

/** Throws a 400 rather than let a login run under a name that was not counted. */
export function usercodeOf(request: LoginRequest, source: ProtectLoginOptions['usercode'] = 'username'): string {
  const name = typeof source === 'string' ? source : 'usercode';
  const value = typeof source === 'string' ? fieldOf(request.body, source) : source(request);
  if (typeof value !== 'string' || BLANK.test(value)) {
    throw new BadRequestException(
      `${name} must be a string that is not blank${name === source ? ', in the body' : ''}`,
    );
  }
  if (typeof source === 'string' && !queryAgrees(request, source, value)) {
    throw new BadRequestException(`${name} in the query string differs from ${name} in the body`);
  }
  return value;
}

/** undefined where the login might check something else: a constant hash would make every guess a forgiven repeat. */
export function secretOf(request: LoginRequest, field: string): string | undefined {
  const value = fieldOf(request.body, field);
  return typeof value === 'string' && value !== '' && queryAgrees(request, field, value) ? value : undefined;
}

function queryAgrees({ query }: LoginRequest, field: string, value: string): boolean {
  return [fieldOf(query, field), child(query, field)].every((other) => other === undefined || other === value);
}

/** A nested field is written as passport-local writes it: `user[email]`. */
function fieldOf(container: unknown, field: string): unknown {
  return field.replaceAll(']', '').split('[').reduce(child, container);
}

function child(parent: unknown, name: string): unknown {
  return typeof parent === 'object' && parent !== null ? (parent as Record<string, unknown>)[name] : undefined;
}
