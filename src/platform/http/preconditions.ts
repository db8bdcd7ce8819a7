import { createHash } from 'node:crypto';
import { createParamDecorator, UseInterceptors, type CallHandler, type ExecutionContext } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { tap } from 'rxjs';
import { Problem } from './problem';

/** Throws a 412 unless `current`, or its absence, is what the caller last read. Call it with the row locked. */
export type Precondition = (current: object | undefined) => void;

/** The request's `If-Match` or `If-None-Match: *`, with which two admins avoid overwriting each other. */
export const Expected = createParamDecorator((_: unknown, context: ExecutionContext): Precondition => {
  const { headers } = context.switchToHttp().getRequest<FastifyRequest>();
  return (current) => {
    const tags = headers['if-match']?.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
    if (tags && !(current && (tags.includes('*') || tags.includes(entityTag(current))))) {
      throw new Problem(412, 'If-Match does not match: somebody has changed this since you read it');
    }
    if (headers['if-none-match'] === '*' && current)
      throw new Problem(412, 'If-None-Match is *, but this exists already');
  };
});

/** Gives the reply an ETag, of the part of its body that `stored` picks. By default that is all but `warnings`. */
export function Tagged(stored = (body: object): object => ({ ...body, warnings: undefined })): MethodDecorator {
  return UseInterceptors({
    intercept: (context: ExecutionContext, next: CallHandler<object>) =>
      next.handle().pipe(
        tap((body) => {
          void context
            .switchToHttp()
            .getResponse<FastifyReply>()
            .header('etag', entityTag(stored(body)));
        }),
      ),
  });
}

function entityTag(value: object): string {
  return `"${createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 22)}"`;
}
