import { isIPv6 } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { CONFIG, type Config, StartError } from '../platform';

const ENTRY = /^(\[[\da-f:.]+\]|[\p{L}\p{M}\p{N}._-]+)(?::(\d{1,5}))?$/iu;
const DEFAULT_PORTS: Readonly<Record<string, string>> = { 'http:': '80', 'https:': '443' };

/** The operator, not whoever holds an admin key, decides where the service may connect. */
@Injectable()
export class HostGuard {
  /** Each is `host` or `host:port`, with the host as the URL standard spells it. */
  private readonly allowed: ReadonlySet<string>;

  constructor(@Inject(CONFIG) { env }: Config) {
    const entries = (env.LOCKWARD_WEBHOOK_HOSTS ?? '').split(',').map((entry) => entry.trim());
    this.allowed = new Set(entries.filter((entry) => entry !== '').map(readEntry));
  }

  /** Why the URL must not be called, if so. Connect with this same object, so that no second parser can disagree. */
  objection({ protocol, hostname, port }: URL): string | undefined {
    const defaultPort = DEFAULT_PORTS[protocol];
    if (defaultPort === undefined) return 'must start with http:// or https://';
    const target = `${hostname}:${port || defaultPort}`;
    if (this.allowed.has(hostname) || this.allowed.has(target)) return undefined;
    return `leads to ${target}, which LOCKWARD_WEBHOOK_HOSTS does not name`;
  }
}

function readEntry(entry: string): string {
  const [, host, port] = ENTRY.exec(isIPv6(entry) ? `[${entry}]` : entry) ?? [];
  if (host === undefined || !URL.canParse(`http://${host}:${port ?? ''}`) || Number(port) === 0) {
    // The entry is not quoted: a whole URL pasted here may hold a password.
    throw new StartError(
      'LOCKWARD_WEBHOOK_HOSTS must be a comma-separated list of host or host:port, without schemes, paths or wildcards',
    );
  }
  const { hostname } = new URL(`http://${host}`);
  return port === undefined ? hostname : `${hostname}:${Number(port)}`;
}
