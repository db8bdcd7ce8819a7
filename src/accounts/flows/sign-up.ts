import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database, type Statement, type Transaction } from '../../platform';
import type { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { mailAddressOf } from '../account/mail-address';
import { Tokens } from '../account/tokens';
import { Checkpoint } from '../disclosure/checkpoint';
import { ReplyFloor } from '../disclosure/reply-floor';
import type { Visitor } from '../http/visitor';
import { mailSubject, Quotas } from '../limits/quotas';
import { ALREADY_REGISTERED } from '../mail/letters';
import { Outbox } from '../mail/outbox';
import { Breaches } from '../passwords/breaches';
import { Hasher } from '../passwords/hasher';
import { PasswordRules } from '../passwords/password-rules';
import type { Registered, RegisterRequest } from './flows.dto';
import { LinkMailer } from './link-mailer';

const INSERT: Statement = {
  name: 'accounts.sign-up',
  text: `INSERT INTO lockward.accounts (id, email, password_hash, first_name, last_name, signed_up)
    VALUES ($1, $2, $3, $4, $5, true) ON CONFLICT (email) DO NOTHING RETURNING id`,
};

interface Application {
  readonly id: string;
  readonly email: string;
  readonly request: RegisterRequest;
  readonly mayMail: boolean;
  readonly by: Visitor;
}

@Injectable()
export class SignUp {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly tokens: Tokens,
    private readonly rules: PasswordRules,
    private readonly hasher: Hasher,
    private readonly breaches: Breaches,
    private readonly quotas: Quotas,
    private readonly checkpoint: Checkpoint,
    private readonly floor: ReplyFloor,
    private readonly linkMailer: LinkMailer,
    private readonly outbox: Outbox,
  ) {}

  /** The reply is the same whether or not the address is taken. Only its mailbox learns which. */
  async register(request: RegisterRequest, by: Visitor): Promise<Registered> {
    const { password, firstName, lastName } = request;
    const user = { id: randomUUID(), email: mailAddressOf(request.email) };
    await this.rules.require(password, { email: user.email, firstName, lastName }, 'stranger');
    await this.quotas.signUp(by);
    const mayMail = await this.quotas.mayMailLink('signup', user.email, by);
    const [breachWarning] = await Promise.all([
      this.breaches.warningFor(password),
      this.floor.always(() => this.apply({ ...user, request, mayMail, by })),
    ]);
    return { success: true, user, breachWarning };
  }

  async resend(typed: string, by: Visitor): Promise<void> {
    const email = mailAddressOf(typed);
    await this.floor.always(async () => {
      if (!(await this.quotas.mayMailLink('verification', email, by))) return;
      await this.database.transaction(async (transaction) => {
        const account = await this.accounts.lock(transaction, { email });
        if (account?.enabled && !account.emailVerified) await this.linkMailer.verification(transaction, account);
      });
    });
  }

  /** It tells whether the account has a password. One without is sent a link to choose it. */
  async verify(token: string, by: Visitor): Promise<boolean> {
    const seen = await this.tokens.holder(token, 'verification');
    const subjects = seen && mailSubject('verification', seen.email);
    const { proof } = await this.checkpoint.pass({
      by,
      attempt: { action: 'use-token', usercode: seen?.email, tokenDestination: seen?.email, subjects },
      verify: () =>
        this.database.transaction(async (transaction) => {
          const account = seen && (await this.accounts.lock(transaction, { id: seen.id }));
          if (!account || !(await this.tokens.take(transaction, token, 'verification'))) return null;
          await this.accounts.update(transaction, account, { emailVerified: true });
          await this.tokens.void(transaction, account, 'verification');
          await this.accounts.announce(transaction, 'verified', account, by);
          if (account.passwordHash === null) await this.linkMailer.reset(transaction, account);
          return account;
        }),
      wrong: [400, 'Invalid or expired verification token'],
    });
    return proof.passwordHash !== null;
  }

  /** Each way through costs one slow hash. */
  private async apply(application: Application): Promise<void> {
    const { email, request } = application;
    const seen = await this.accounts.find(email);
    if (seen) {
      const samePassword = await this.hasher.verify(isPending(seen) ? seen.passwordHash : null, request.password);
      await this.database.transaction((transaction) => this.repeat(transaction, application, samePassword));
      return;
    }
    const hash = await this.hasher.hash(request.password);
    const created = await this.database.transaction((transaction) => this.create(transaction, application, hash));
    if (!created) await this.apply(application);
  }

  private async create(transaction: Transaction, application: Application, hash: string): Promise<boolean> {
    const { id, email, request, mayMail, by } = application;
    await transaction.query(INSERT, [id, email, hash, request.firstName ?? null, request.lastName ?? null]);
    const account = await this.accounts.lock(transaction, { id });
    if (!account) return false;
    await this.accounts.announce(transaction, 'registered', account, by, { id });
    if (mayMail) await this.linkMailer.verification(transaction, account);
    return true;
  }

  /**
   * Of two sign-ups with different passwords, either may be a stranger's, and the owner cannot tell their links apart.
   * So neither password is kept, and whoever verifies the address chooses one then.
   */
  private async repeat(
    transaction: Transaction,
    { email, mayMail }: Application,
    samePassword: boolean,
  ): Promise<void> {
    const account = await this.accounts.lock(transaction, { email });
    if (!account) return;
    if (isPending(account) && !samePassword) {
      await this.accounts.update(transaction, account, { passwordHash: null, firstName: null, lastName: null });
    }
    if (!mayMail || !account.enabled) return;
    if (account.emailVerified) await this.outbox.post(transaction, account, ALREADY_REGISTERED);
    else await this.linkMailer.verification(transaction, account);
  }
}

function isPending({ signedUp, emailVerified }: Account): boolean {
  return signedUp && !emailVerified;
}
