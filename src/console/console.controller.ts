import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Public } from '../platform';
import { type Asset, Assets } from './assets';

const HEADERS = {
  'content-security-policy': [
    `default-src 'none'`,
    ...['script', 'style', 'img', 'font', 'connect'].map((kind) => `${kind}-src 'self'`),
    `base-uri 'none'`,
    `form-action 'none'`,
    `frame-ancestors 'none'`,
    `require-trusted-types-for 'script'`,
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-resource-policy': 'same-origin',
  vary: 'accept-encoding',
};

/** The files hold no data, so they need no key. */
@Public()
@ApiExcludeController()
@Controller('console')
export class ConsoleController {
  constructor(private readonly assets: Assets) {}

  /** Each name holds a hash of its content. */
  @Get('assets/:name')
  async asset(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.assets.get(name), 'public, max-age=31536000, immutable');
  }

  /** The browser tells the pages apart. */
  @Get(['', '*'])
  async page(@Res() reply: FastifyReply): Promise<void> {
    send(reply, await this.assets.get('index.html'), 'no-store');
  }
}

function send(reply: FastifyReply, { type, bytes, gzipped }: Asset, caching: string): void {
  const zip = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(reply.request.headers['accept-encoding'] ?? '');
  void reply
    .headers({ ...HEADERS, 'cache-control': caching, ...(zip && { 'content-encoding': 'gzip' }) })
    .type(type)
    .send(zip ? gzipped : bytes);
}
