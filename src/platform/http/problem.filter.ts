import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException, Logger } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isUnavailable, reasonOf } from '../database/unavailable';
import { Problem, PROBLEM_JSON, shortened } from './problem';

const OUTAGE_LOG_INTERVAL_MS = 10_000;

@Catch()
export class ProblemFilter implements ExceptionFilter {
  private readonly logger = new Logger('Http');
  private outageLoggedAt = 0;

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const problem = this.problemOf(error, reply);
    // Once a reply has begun, only a broken connection can tell the caller that it is incomplete.
    if (reply.raw.headersSent) reply.raw.destroy();
    else sendProblem(reply, problem);
  }

  private problemOf(error: unknown, { request }: FastifyReply): Problem {
    if (error instanceof Problem) return error;
    if (error instanceof HttpException) {
      const status = error.getStatus();
      if (status === 413) return new Problem(413, `body must be at most ${request.routeOptions.bodyLimit} bytes`);
      return new Problem(status, shortened(error.message));
    }
    if (error === request.raw.errored) return new Problem(400, 'body was cut short');
    if (isUnavailable(error)) {
      this.logOutage(error);
      return new Problem(503, 'The database is unavailable', { 'retry-after': 1 });
    }
    // The route's pattern and the stack only: a URL, or the fields of a database error, may hold a secret.
    const route = `${request.method} ${request.routeOptions.url ?? ''}`;
    this.logger.error(`${route} failed: ${reasonOf(error)}`, (Object(error) as Partial<Error>).stack);
    return new Problem(500, 'The request failed. The cause is in the log of the service');
  }

  private logOutage(error: unknown): void {
    if (Date.now() - this.outageLoggedAt < OUTAGE_LOG_INTERVAL_MS) return;
    this.outageLoggedAt = Date.now();
    this.logger.warn(`The database is unavailable: ${reasonOf(error)}`);
  }
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  void reply
    // Fastify would hang up on a caller that is still sending, which then sees a reset and not this reply.
    .removeHeader('connection')
    .removeHeader('content-disposition')
    .status(problem.getStatus())
    .headers(problem.headers)
    .type(PROBLEM_JSON)
    .send(JSON.stringify(problem.getResponse()));
}
