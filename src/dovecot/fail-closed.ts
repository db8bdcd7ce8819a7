import { type ArgumentsHost, Catch, type ExceptionFilter, Injectable, Logger } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, RouteOptions } from 'fastify';
import type { Counter } from 'prom-client';
import { Metrics, reasonOf } from '../platform';
import type { Patience } from './logins';
import { FAULT, type PolicyReply, ROUTE } from './protocol';

export const DEADLINES = {
  /** Dovecot waits two seconds, the network included. */
  answerMs: 1400,
  /** Leaves time to store the reservation. */
  waitMs: 1200,
};
const LOG_INTERVAL_MS = 10_000;

const arrivals = new WeakMap<FastifyReply, number>();

/** Dovecot takes any other status than 200, or silence, as leave to go on. So every fault becomes a prompt refusal. */
@Injectable()
export class FailClosed {
  private readonly logger = new Logger('Dovecot');
  private readonly faults: Counter;
  private loggedAt = -Infinity;

  constructor({ httpAdapter }: HttpAdapterHost, metrics: Metrics) {
    this.faults = metrics.counter({
      name: 'lockward_dovecot_faults_total',
      help: 'Calls from Dovecot that were refused for a wrong key, a bad request or lack of time',
    });
    // Inside another application there is no HTTP server of ours.
    if (!(httpAdapter instanceof FastifyAdapter)) return;
    // The body is read before Nest sees a request, so the clock and the errors of reading need Fastify's own hooks.
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    fastify.addHook('onRoute', (route) => {
      if (route.url === ROUTE || route.url === `${ROUTE}/`) this.protect(route);
    });
    fastify.post(`${ROUTE}/`, (_request, reply) => {
      this.refuse(reply, 'auth_policy_server_url must not end in a slash');
    });
  }

  /** The cause goes to the log only: Dovecot would show it to whoever is logging in. */
  refuse(reply: FastifyReply, cause: unknown): void {
    if (reply.sent) return;
    answer(reply, FAULT);
    this.faults.inc();
    if (performance.now() - this.loggedAt < LOG_INTERVAL_MS) return;
    this.loggedAt = performance.now();
    this.logger.warn(`A call from Dovecot was refused: ${reasonOf(cause)}`);
  }

  private protect(route: RouteOptions): void {
    route.onRequest = (_request, reply, done): void => {
      arrivals.set(reply, performance.now());
      const timer = setTimeout(() => {
        this.refuse(reply, `there was no decision within ${DEADLINES.answerMs} ms`);
      }, DEADLINES.answerMs);
      reply.raw.once('close', () => {
        clearTimeout(timer);
      });
      done();
    };
    route.errorHandler = (error, _request, reply): void => {
      this.refuse(reply, error);
    };
  }
}

@Catch()
export class RefuseOnFault implements ExceptionFilter {
  constructor(private readonly failClosed: FailClosed) {}

  catch(error: unknown, host: ArgumentsHost): void {
    this.failClosed.refuse(host.switchToHttp().getResponse<FastifyReply>(), error);
  }
}

export function patienceOf(reply: FastifyReply): Patience {
  const { socket } = reply.request.raw;
  const waitUntil = (arrivals.get(reply) ?? performance.now()) + DEADLINES.waitMs;
  return {
    secondsLeft: () => Math.max(0, waitUntil - performance.now()) / 1000,
    isGone: () => reply.sent || socket.destroyed,
  };
}

export function answer(reply: FastifyReply, body: PolicyReply): void {
  // Fastify would hang up on a caller whose body is too large, which then sees a reset and not this reply.
  if (!reply.sent) void reply.removeHeader('connection').status(200).type('application/json').send(body);
}
