import { createHash } from 'node:crypto';
import { Injectable, Logger } from '@nestjs/common';
import { AccountSettings } from '../settings';

const WARNING = 'This password has appeared in data breaches. Consider choosing a different password.';
const TIMEOUT_MS = 3000;
const LARGEST_REPLY = 1024 * 1024;

/** Looks a password up by k-anonymity: only five digits of its SHA-1 leave the service. */
@Injectable()
export class Breaches {
  private readonly logger = new Logger(Breaches.name);
  private failing = false;

  constructor(private readonly settings: AccountSettings) {}

  /** Never rejects: a lookup that fails gives no warning. */
  async warningFor(password: string): Promise<string | undefined> {
    if (this.settings.breachUrl === undefined) return undefined;
    const hash = createHash('sha1').update(password).digest('hex').toUpperCase();
    try {
      const range = await download(this.settings.breachUrl + hash.slice(0, 5));
      this.failing = false;
      // The lines that pad a reply have a count of 0.
      return new RegExp(`^\\s*${hash.slice(5)}:0*[1-9]`, 'im').test(range) ? WARNING : undefined;
    } catch {
      if (!this.failing) this.logger.warn('LOCKWARD_BREACH_URL gives no usable reply, so passwords get no warning');
      this.failing = true;
      return undefined;
    }
  }
}

async function download(url: string): Promise<string> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const { ok, body } = await fetch(url, { signal, redirect: 'error', headers: { 'add-padding': 'true' } });
  let text = '';
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    text += Buffer.from(chunk).toString('latin1');
    if (text.length > LARGEST_REPLY) throw new Error('The reply is too large');
  }
  if (!ok) throw new Error('The reply is an error');
  return text;
}
