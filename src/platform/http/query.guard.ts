import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { ROUTE_ARGS_METADATA } from '@nestjs/common/constants';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum';
import type { FastifyRequest } from 'fastify';
import { storableText } from '../canonical/names';
import { badField } from './problem';

/** Refuses a query on an admin's change that takes none, or a `dryRun=true` on the wrong route would be carried out. */
@Injectable()
export class QueryGuard implements CanActivate {
  canActivate(context: ExecutionContext): true {
    const { method, url, query } = context.getArgByIndex<FastifyRequest>(0);
    if (method === 'GET' || method === 'HEAD' || !url.startsWith('/v1/admin/')) return true;
    const [name] = Object.keys(query as object);
    if (name === undefined || takesQuery(context)) return true;
    throw badField(storableText(name), 'is not a known field: this route takes no query');
  }
}

/** Nest keeps a handler's parameters under `TYPE:INDEX`. */
function takesQuery(context: ExecutionContext): boolean {
  const parameters: unknown = Reflect.getMetadata(ROUTE_ARGS_METADATA, context.getClass(), context.getHandler().name);
  return Object.keys(parameters ?? {}).some((key) => key.startsWith(`${RouteParamtypes.QUERY}:`));
}
