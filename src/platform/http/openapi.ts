import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import type { FastifyInstance } from 'fastify';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { VERSION } from '../config/version';

const PROBLEM = {
  type: 'object',
  required: ['type', 'title', 'status', 'detail'],
  properties: {
    type: { type: 'string' },
    title: { type: 'string' },
    status: { type: 'integer' },
    detail: { type: 'string', description: 'Names the field and what is wrong with it' },
  },
};

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Lockward API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/docs/swagger-ui.css">
<div id="api"></div>
<script src="/docs/swagger-ui-bundle.js"></script>
<script src="/docs/start.js"></script>
</html>`;
const START = `SwaggerUIBundle({ url: '/openapi.json', dom_id: '#api', deepLinking: true, validatorUrl: null });`;
const POLICY = `default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'`;

/**
 * Each part is made at its first request, which keeps it out of the start. SwaggerModule.setup would load
 * `@fastify/static`, which Jest on Node 20 cannot: that would break the tests of whoever uses lockward/testing.
 */
export function serveOpenApi(app: INestApplication): void {
  const fastify = app.getHttpAdapter().getInstance() as FastifyInstance;
  const serve = (path: string, type: string, make: () => string | Buffer): void => {
    let content: string | Buffer | undefined;
    fastify.get(path, (_request, reply) => {
      content ??= make();
      return reply.type(`${type}; charset=utf-8`).header('content-security-policy', POLICY).send(content);
    });
  };
  serve('/openapi.json', 'application/json', () => JSON.stringify(buildDocument(app)));
  serve('/docs', 'text/html', () => PAGE);
  serve('/docs/', 'text/html', () => PAGE);
  serve('/docs/start.js', 'text/javascript', () => START);
  serve('/docs/swagger-ui-bundle.js', 'text/javascript', () => swaggerUiFile('swagger-ui-bundle.js'));
  serve('/docs/swagger-ui.css', 'text/css', () => swaggerUiFile('swagger-ui.css'));
}

function swaggerUiFile(name: string): Buffer {
  return readFileSync(createRequire(require.resolve('@nestjs/swagger')).resolve(`swagger-ui-dist/${name}`));
}

function buildDocument(app: INestApplication): OpenAPIObject {
  const outline = new DocumentBuilder()
    .setTitle('Lockward')
    .setDescription('Account lockout and intruder detection')
    .setVersion(VERSION)
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'API key' })
    .addSecurityRequirements('bearer')
    .build();
  const document = SwaggerModule.createDocument(app, outline);
  document.components = { ...document.components, schemas: { ...document.components?.schemas, Problem: PROBLEM } };
  for (const { get, put, post, patch, delete: remove } of Object.values(document.paths)) {
    for (const operation of [get, put, post, patch, remove]) {
      if (!operation) continue;
      operation.responses.default ??= {
        description: 'An error',
        content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
      };
    }
  }
  return document;
}
