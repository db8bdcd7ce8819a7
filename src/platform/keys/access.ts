import { applyDecorators, createParamDecorator, type ExecutionContext, SetMetadata } from '@nestjs/common';
import { ApiExtension, ApiSecurity } from '@nestjs/swagger';
import type { Actor } from '../events/domain-event';

export const ROLES = ['client', 'auditor', 'helpdesk', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export interface Identity {
  readonly actor: Actor;
  readonly role: Role;
}

export interface Access {
  /** null lets anybody in. */
  readonly roles: readonly Role[] | null;
  readonly checkedInTransaction: boolean;
}

export interface IdentifiedRequest {
  readonly headers: { readonly authorization?: string };
  identity?: Identity;
}

export const ACCESS = 'lockward:access';

const ADMITTED: Record<Role | 'any', readonly Role[]> = {
  any: ROLES,
  client: ['client', 'admin'],
  auditor: ['auditor', 'helpdesk', 'admin'],
  helpdesk: ['helpdesk', 'admin'],
  admin: ['admin'],
};
const ANONYMOUS: Actor = { name: 'anonymous', keyId: null };

export const ADMIN_ONLY: Access = { roles: ADMITTED.admin, checkedInTransaction: false };

/**
 * The least role that may call a route or a controller. Without it, or `@Public`, that is admin.
 *
 * With `checkedInTransaction` the guard trusts its cache and saves a round trip. The route must then ask
 * `ApiKeys.isLive` after `Revision.refresh`, or a revoked key would still work.
 */
export function Allow(role: Role | 'any', { checkedInTransaction = false } = {}): MethodDecorator & ClassDecorator {
  const access: Access = { roles: ADMITTED[role], checkedInTransaction };
  return applyDecorators(SetMetadata(ACCESS, access), ApiExtension('x-roles', access.roles));
}

/** The route needs no key. It has no effect under /v1/admin. */
export function Public(): MethodDecorator & ClassDecorator {
  const access: Access = { roles: null, checkedInTransaction: false };
  return applyDecorators(SetMetadata(ACCESS, access), ApiSecurity({}));
}

/** The `Actor` behind the request's key. */
export function callerOf(request: IdentifiedRequest): Actor {
  return request.identity?.actor ?? ANONYMOUS;
}

/** The same, as a parameter. */
export const Caller = createParamDecorator((_: unknown, context: ExecutionContext): Actor =>
  callerOf(context.getArgByIndex(0)),
);
