import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Problem } from '../http/problem';
import { ACCESS, type Access, ADMIN_ONLY, type IdentifiedRequest, type Identity, type Role } from './access';
import { ApiKeys } from './api-keys';

@Injectable()
export class KeyGuard implements CanActivate {
  constructor(private readonly keys: ApiKeys) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const { roles, checkedInTransaction } =
      accessOf(context.getHandler()) ?? accessOf(context.getClass()) ?? ADMIN_ONLY;
    if (roles === null) return true;
    const request = context.getArgByIndex<IdentifiedRequest>(0);
    if (checkedInTransaction) request.identity ??= this.keys.cached(request.headers.authorization);
    if (request.identity) return admit(request.identity, roles);
    return this.authenticate(request).then((identity) => admit(identity, roles));
  }

  async authenticate(request: IdentifiedRequest): Promise<Identity> {
    const { authorization } = request.headers;
    const identity = await this.keys.identify(authorization);
    if (identity) return (request.identity = identity);
    const wrong =
      authorization === undefined ? 'is required: send "Bearer KEY"' : 'must be "Bearer KEY" with a live key';
    throw new Problem(401, `Authorization ${wrong}`, { 'www-authenticate': 'Bearer' });
  }
}

function accessOf(target: object): Access | undefined {
  return Reflect.getMetadata(ACCESS, target) as Access | undefined;
}

function admit({ role }: Identity, roles: readonly Role[]): true {
  if (roles.includes(role)) return true;
  throw new Problem(403, `Authorization has a key with the role ${role}, and this route needs ${roles.join(' or ')}`);
}
