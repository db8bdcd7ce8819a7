import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { ConnectionError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isUtf8 } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { badField, Problem, PROBLEM_JSON } from './problem';
import { sendProblem } from './problem.filter';

const BODY_LIMIT = 16 * 1024;
const ADMIN_BODY_LIMIT = 4 * 1024 * 1024;
/** Room for a name of 10,000 characters in the path, at twelve bytes each once percent-encoded. */
const HEAD_LIMIT = 128 * 1024;
const REQUEST_TIMEOUT_MS = 60_000;

export function createHttpAdapter(): FastifyAdapter {
  const adapter = new FastifyAdapter({
    bodyLimit: BODY_LIMIT,
    requestTimeout: REQUEST_TIMEOUT_MS,
    http: { maxHeaderSize: HEAD_LIMIT },
    routerOptions: { maxParamLength: HEAD_LIMIT },
    return503OnClosing: false,
    clientErrorHandler: refuseMalformedRequest,
    frameworkErrors: (_error: unknown, _request: unknown, reply: unknown): void => {
      sendProblem(reply as FastifyReply, badField('path', 'must be percent-encoded UTF-8'));
    },
  });
  addBodyParsers(adapter.getInstance<FastifyInstance>());
  return adapter;
}

/** Lets admin routes take large bodies, but only once `authenticate` has passed: guards run after the body is read. */
export function allowAdminBodies(
  fastify: FastifyInstance,
  authenticate: (request: FastifyRequest) => Promise<unknown>,
): void {
  fastify.addHook('onRoute', (route) => {
    if (!route.url.startsWith('/v1/admin/')) return;
    route.bodyLimit = ADMIN_BODY_LIMIT;
    route.onRequest = async (request, reply): Promise<void> => {
      void reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
      await authenticate(request);
    };
  });
}

function addBodyParsers(fastify: FastifyInstance): void {
  const add = (types: string | string[], parse: (bytes: Buffer, request: FastifyRequest) => unknown): void => {
    fastify.addContentTypeParser<Buffer>(types, { parseAs: 'buffer' }, (request, bytes, done) => {
      let body: unknown;
      try {
        body = bytes.length === 0 || request.is404 ? undefined : parse(bytes, request);
      } catch (error) {
        done(error as Problem);
        return;
      }
      done(null, body);
    });
  };
  fastify.removeAllContentTypeParsers();
  add(['application/json', 'application/merge-patch+json'], parseJson);
  add(['text/plain', 'application/octet-stream'], (bytes) => bytes);
  add('*', () => {
    throw new Problem(415, 'Content-Type must be application/json, or text/plain for a file');
  });
}

/** An admin's JSON may be a file. Windows PowerShell saves one as UTF-16, and a code page would garble its names. */
function adminText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
  if (!isUtf8(bytes)) throw badField('body', 'must be saved as UTF-8');
  return bytes.toString();
}

function parseJson(bytes: Buffer, { url }: FastifyRequest): unknown {
  const text = url.startsWith('/v1/admin/') ? adminText(bytes) : bytes.toString();
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    // The parser's own message quotes the body, which may hold a password.
    const position = / at position \d+/.exec((error as SyntaxError).message)?.[0] ?? '';
    throw badField('body', `is not valid JSON${position}`);
  }
}

function refuseMalformedRequest({ code }: ConnectionError, socket: Socket): void {
  const problem =
    code === 'HPE_HEADER_OVERFLOW'
      ? new Problem(431, `path and headers must be at most ${HEAD_LIMIT} bytes`)
      : code === 'ERR_HTTP_REQUEST_TIMEOUT'
        ? new Problem(408, `request must arrive within ${REQUEST_TIMEOUT_MS / 1000} seconds`)
        : new Problem(400, 'request is not valid HTTP');
  const status = problem.getStatus();
  const body = JSON.stringify(problem.getResponse());
  if (socket.writable) {
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\nContent-Type: ${PROBLEM_JSON}\r\n` +
        `Content-Length: ${body.length}\r\nConnection: close\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
