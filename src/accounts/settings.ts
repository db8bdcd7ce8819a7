import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { Inject, Injectable } from '@nestjs/common';
import { CONFIG, StartError, type Config } from '../platform';
import { isMailAddress } from './account/mail-address';
import { parseRange, type Range } from './http/client-address';

/** Node hashes on a pool of four threads, of which one must stay free for files and name lookups. */
const MOST_HASHES_BY_DEFAULT = 3;

/** The module's variables. A blank one is an absent one, and a bad one stops the start. */
@Injectable()
export class AccountSettings {
  /** Without a slash at the end. */
  readonly publicUrl: string | undefined;
  readonly smtpUrl: string | undefined;
  readonly mailFolder: string;
  readonly sender: { readonly header: string; readonly address: string };
  /** Ends in a slash. */
  readonly breachUrl: string | undefined;
  readonly trustedProxies: readonly Range[];
  readonly hideLocks: boolean;
  readonly replyFloorMs: number;
  readonly hashConcurrency: number;
  readonly hashQueue: number;

  constructor(@Inject(CONFIG) private readonly config: Config) {
    this.publicUrl = this.webUrl('LOCKWARD_PUBLIC_URL');
    this.smtpUrl = this.readSmtpUrl();
    this.mailFolder = resolve(this.text('LOCKWARD_MAIL_DIR') ?? join(config.dataDir, 'mail'));
    this.sender = this.readSender();
    this.breachUrl = this.webUrl('LOCKWARD_BREACH_URL')?.concat('/');
    this.trustedProxies = this.readProxies();
    this.hideLocks = this.isOn('LOCKWARD_HIDE_LOCKS');
    this.replyFloorMs = this.wholeNumber('LOCKWARD_REPLY_FLOOR_MS', 0, 5000) ?? 250;
    this.hashConcurrency =
      this.wholeNumber('LOCKWARD_HASH_CONCURRENCY', 1, 128) ?? Math.min(availableParallelism(), MOST_HASHES_BY_DEFAULT);
    this.hashQueue = this.wholeNumber('LOCKWARD_HASH_QUEUE', 0, 10_000) ?? 256;
  }

  private text(name: string): string | undefined {
    const value = this.config.env[name]?.trim();
    return value === '' ? undefined : value;
  }

  private isOn(name: string): boolean {
    const value = this.text(name)?.toLowerCase() ?? 'off';
    if (value !== 'on' && value !== 'off') throw new StartError(`${name} must be on or off`);
    return value === 'on';
  }

  private wholeNumber(name: string, min: number, max: number): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new StartError(`${name} must be a whole number from ${min} to ${max}`);
  }

  private webUrl(name: string): string | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    const url = /^https?:\/\/[^?#]{1,500}$/i.test(value) && URL.canParse(value) ? new URL(value) : undefined;
    if (url?.username === '' && url.password === '') return url.href.replace(/\/+$/, '');
    throw new StartError(`${name} must be an http or https URL without a user, a query or a fragment`);
  }

  private readSmtpUrl(): string | undefined {
    const value = this.text('LOCKWARD_SMTP_URL');
    if (value === undefined || (/^smtps?:\/\/[^/?#]/.test(value) && URL.canParse(value))) return value;
    throw new StartError('LOCKWARD_SMTP_URL must look like smtps://user:password@host:465, percent-encoded');
  }

  private readSender(): AccountSettings['sender'] {
    const value = this.text('LOCKWARD_MAIL_FROM');
    if (value === undefined) {
      const own = `lockward@${new URL(this.publicUrl ?? 'http://localhost').hostname}`;
      const address = isMailAddress(own) ? own : 'lockward@localhost';
      return { header: address, address };
    }
    const [, name, address = value] = /^"?([ !#-[\]-~]{1,100}?)"? *<(.+)>$/.exec(value) ?? [];
    if (!isMailAddress(address.toLowerCase())) {
      throw new StartError('LOCKWARD_MAIL_FROM must look like login@example.com or Name <login@example.com>, in ASCII');
    }
    return { header: name === undefined ? address : `"${name}" <${address}>`, address };
  }

  private readProxies(): Range[] {
    const entries = this.text('LOCKWARD_TRUSTED_PROXIES')?.split(/[\s,]+/) ?? [];
    return entries.filter(Boolean).map((entry) => {
      const range = parseRange(entry);
      if (range) return range;
      throw new StartError(`LOCKWARD_TRUSTED_PROXIES must list IP addresses and ranges, not ${JSON.stringify(entry)}`);
    });
  }
}
