import * as http from 'node:http';
import * as https from 'node:https';
import { Inject, Injectable } from '@nestjs/common';
import { CONFIG, type Config, Keyring, StartError } from '../../platform';
import { HostGuard } from '../host-guard';
import type { Webhook } from '../subscriptions/webhook.entity';
import { signedHeaders } from './signature';

/** A reply is read only so that its connection can be used again. Nothing of it is kept but the status. */
const LONGEST_REPLY = 64 * 1024;
/** Shorter than the five seconds after which common servers close an idle connection. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };

export interface Receipt {
  /** null where no reply came. */
  readonly status: number | null;
  /** null for a 2xx. */
  readonly error: string | null;
  readonly retryAfter?: string;
}

/** Makes one try at one delivery. Node's HTTP client follows no redirect. */
@Injectable()
export class Courier {
  readonly timeoutSeconds: number;
  private readonly plain = new http.Agent(KEEP_ALIVE);
  private readonly secure = new https.Agent(KEEP_ALIVE);

  constructor(
    private readonly guard: HostGuard,
    private readonly keyring: Keyring,
    @Inject(CONFIG) { env }: Config,
  ) {
    const given = env.LOCKWARD_WEBHOOK_TIMEOUT_SECONDS?.trim() ?? '';
    this.timeoutSeconds = given === '' ? 15 : Number(given);
    if (!(this.timeoutSeconds >= 1 && this.timeoutSeconds <= 120)) {
      throw new StartError(`LOCKWARD_WEBHOOK_TIMEOUT_SECONDS must be from 1 to 120, not ${JSON.stringify(given)}`);
    }
  }

  /** Never rejects. */
  async send(webhook: Webhook, id: string, body: string): Promise<Receipt> {
    try {
      const url = new URL(this.keyring.open(webhook.sealedUrl));
      // The list may have shrunk since the webhook was made, or differ on this instance.
      const objection = this.guard.objection(url);
      if (objection !== undefined) return { status: null, error: `The URL ${objection}` };
      const now = new Date();
      return await this.post(url, signedHeaders(id, body, this.secretsOf(webhook, now), now), body);
    } catch (error) {
      return unanswered(error);
    }
  }

  /** Ends every try that is under way. */
  hangUp(): void {
    this.plain.destroy();
    this.secure.destroy();
  }

  private secretsOf({ sealedSecret, sealedPreviousSecret, previousSecretUntil }: Webhook, now: Date): string[] {
    const overlaps = sealedPreviousSecret !== null && previousSecretUntil !== null && previousSecretUntil > now;
    return (overlaps ? [sealedSecret, sealedPreviousSecret] : [sealedSecret]).map((each) => this.keyring.open(each));
  }

  private post(url: URL, signed: Record<string, string>, body: string): Promise<Receipt> {
    const headers = { ...signed, 'content-type': 'application/json', 'user-agent': 'Lockward' };
    const [client, agent] = url.protocol === 'https:' ? [https, this.secure] : [http, this.plain];
    return new Promise((resolve) => {
      let receipt: Receipt | undefined;
      const request = client.request(url, { method: 'POST', headers, agent }, (response) => {
        receipt = receiptOf(response);
        let length = 0;
        response.on('data', (chunk: Buffer) => {
          length += chunk.length;
          if (length > LONGEST_REPLY) request.destroy();
        });
      });
      // One limit for the whole exchange: an idle time-out would let a receiver drip bytes for ever.
      const timer = setTimeout(() => {
        receipt ??= { status: null, error: `No reply within ${this.timeoutSeconds} s` };
        request.destroy();
      }, this.timeoutSeconds * 1000);
      request.on('error', (error) => (receipt ??= unanswered(error)));
      request.on('close', () => {
        clearTimeout(timer);
        resolve(receipt ?? unanswered(undefined));
      });
      request.end(body);
    });
  }
}

function receiptOf({ statusCode: status = 0, headers }: http.IncomingMessage): Receipt {
  if (status >= 200 && status < 300) return { status, error: null };
  const redirect = status >= 300 && status < 400 ? ', and redirects are not followed' : '';
  return { status, error: `The receiver answered ${status}${redirect}`, retryAfter: headers['retry-after'] };
}

/** Only the code: a message may quote the URL. */
function unanswered(error: unknown): Receipt {
  const { code } = Object(error) as { code?: unknown };
  return { status: null, error: typeof code === 'string' ? `The request failed: ${code}` : 'The request failed' };
}
