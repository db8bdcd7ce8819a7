import type { Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { CONFIG, type Config } from '../../platform';
import { AccountSettings } from '../settings';

/** Links come from the configuration alone. From a Host header, a stranger could have a token sent to their site. */
@Injectable()
export class Links {
  private own: string | undefined;

  constructor(
    private readonly settings: AccountSettings,
    private readonly adapters: HttpAdapterHost,
    @Inject(CONFIG) private readonly config: Config,
  ) {
    adapters.listen$.subscribe(() => (this.own = this.ownUrl()));
  }

  get base(): string {
    return this.settings.publicUrl ?? this.own ?? this.ownUrl();
  }

  to(page: 'verify-email' | 'reset-password', token: string): string {
    return `${this.base}/api/auth/${page}?token=${token}`;
  }

  /** It is remembered, since a server that is draining its last requests no longer tells its port. */
  private ownUrl(): string {
    const { host } = this.config;
    const { port } = (this.adapters.httpAdapter.getHttpServer() as Server).address() as AddressInfo;
    const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
    return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
  }
}
