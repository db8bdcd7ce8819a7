import { Injectable, Logger } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, Keyring, type Statement, type Transaction } from '../../platform';
import type { Account } from '../account/account.entity';
import type { Letter } from './letters';
import { Postman, type Mail } from './postman';

const AT_ONCE = 10;
const LONGEST_PAUSE_SECONDS = 300;

const ADD: Statement = {
  name: 'accounts.outbox.add',
  text: 'INSERT INTO lockward.account_outbox (sealed, expires_at) VALUES ($1, now() + make_interval(secs => $2))',
};
/** Pushing `due_at` out keeps other instances off the mail, and gives it back if this one dies. */
const CLAIM: Statement = {
  name: 'accounts.outbox.claim',
  text: `UPDATE lockward.account_outbox SET due_at = now() + interval '2 minutes', tries = tries + 1 WHERE id IN (
      SELECT id FROM lockward.account_outbox WHERE due_at <= now() ORDER BY due_at LIMIT ${AT_ONCE} FOR UPDATE SKIP LOCKED)
    RETURNING id, sealed, tries, expires_at <= now() AS expired`,
};
const POSTPONE: Statement = {
  name: 'accounts.outbox.postpone',
  text: 'UPDATE lockward.account_outbox SET due_at = now() + make_interval(secs => $2) WHERE id = $1',
};
const REMOVE: Statement = { name: 'accounts.outbox.remove', text: 'DELETE FROM lockward.account_outbox WHERE id = $1' };

interface Waiting {
  readonly id: string;
  readonly sealed: string;
  readonly tries: number;
  readonly expired: boolean;
}

/** Mail waits here, sealed, until its transaction has committed and a mail server has taken it. */
@Injectable()
export class Outbox {
  private readonly logger = new Logger(Outbox.name);

  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly chores: Chores,
    private readonly postman: Postman,
  ) {}

  /** A device has no mailbox, and gets nothing. */
  async post(transaction: Transaction, account: Account, { subject, text, seconds }: Letter): Promise<void> {
    if (account.kind === 'device') return;
    const mail: Mail = { to: account.email, subject, text };
    await transaction.query(ADD, [this.keyring.seal(JSON.stringify(mail)), seconds]);
    transaction.afterCommit(() => setImmediate(() => void this.flush()));
  }

  @Interval(1000)
  flush(): Promise<void> {
    return this.chores.run('account mail', async () => {
      const due = await this.database.query<Waiting>(CLAIM);
      await Promise.all(due.map((waiting) => this.send(waiting)));
      return due.length > 0;
    });
  }

  private async send({ id, sealed, tries, expired }: Waiting): Promise<void> {
    try {
      if (expired) this.logger.warn(`Mail ${id} was given up: it could not be sent while it was of use`);
      else await this.postman.deliver(id, JSON.parse(this.keyring.open(sealed)) as Mail);
    } catch (error) {
      // Only codes are logged: a server's reply may quote the mail.
      const { code = 'error', responseCode = 0, command } = error as Partial<SmtpError>;
      const cause = responseCode ? `${code} ${responseCode}` : code;
      // A refused login or sender is the operator's to mend, and the mail is still wanted then.
      const final = responseCode >= 500 && (command === 'RCPT TO' || command === 'DATA');
      this.logger.warn(`Mail ${id} was not sent (${cause}), and ${final ? 'is given up' : 'will be tried again'}`);
      if (!final) {
        await this.database.query(POSTPONE, [id, Math.min(2 ** (tries - 1), LONGEST_PAUSE_SECONDS)]);
        return;
      }
    }
    await this.database.query(REMOVE, [id]);
  }
}

interface SmtpError {
  readonly code: string;
  readonly responseCode: number;
  readonly command: string;
}
