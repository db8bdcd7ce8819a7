import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Problem } from '../../platform';

const OURS = /^\/api\/auth(?:[/?]|$)/;

/** A problem with more to tell, such as the time left of a lock. */
export class DetailedProblem extends Problem {
  constructor(
    status: number,
    detail: string,
    private readonly members: object,
    headers?: Problem['headers'],
  ) {
    super(status, detail, headers);
  }

  override getResponse(): object {
    return { ...(super.getResponse() as object), ...this.members };
  }
}

/**
 * Under /api/auth an error is `{error, ...members}`. An exception filter on the controllers would miss a body that
 * cannot be parsed and a path that does not exist, so the service's own problem is rewritten on its way out.
 */
@Injectable()
export class ErrorBodies {
  // A hook reaches only the routes that are added after it, and Nest adds them before `onModuleInit`.
  constructor({ httpAdapter }: HttpAdapterHost) {
    httpAdapter.getInstance<FastifyInstance>().addHook('onSend', (request, reply, payload, done) => {
      done(null, OURS.test(request.routeOptions.url ?? request.url) ? rewrite(reply, payload) : payload);
    });
  }
}

function rewrite(reply: FastifyReply, payload: unknown): unknown {
  void reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
  if (!String(reply.getHeader('content-type')).startsWith('application/problem+json')) return payload;
  const { type, title, status, detail, ...members } = JSON.parse(payload as string) as Record<string, unknown>;
  void reply.type('application/json; charset=utf-8');
  return JSON.stringify({ error: detail, ...members });
}
