import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '../../platform';
import type { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { mailAddressOf } from '../account/mail-address';
import { Tokens } from '../account/tokens';
import { AppPasswords } from '../administration/app-passwords';
import { Checkpoint } from '../disclosure/checkpoint';
import { ReplyFloor } from '../disclosure/reply-floor';
import type { Visitor } from '../http/visitor';
import { Quotas } from '../limits/quotas';
import { noticeOf } from '../mail/letters';
import { Outbox } from '../mail/outbox';
import { Hasher } from '../passwords/hasher';
import { PasswordRules } from '../passwords/password-rules';
import { CurrentPassword } from '../sessions/current-password';
import { Sessions, type Login } from '../sessions/sessions';
import type { ChangeRequest, ResetRequest } from './flows.dto';
import { LinkMailer } from './link-mailer';

const WRONG_TOKEN = [400, 'Invalid or expired reset token'] as const;

/** The two ways to a new password: knowing the old one, and holding a reset token. */
@Injectable()
export class PasswordChanges {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly tokens: Tokens,
    private readonly sessions: Sessions,
    private readonly appPasswords: AppPasswords,
    private readonly currentPassword: CurrentPassword,
    private readonly rules: PasswordRules,
    private readonly hasher: Hasher,
    private readonly quotas: Quotas,
    private readonly checkpoint: Checkpoint,
    private readonly floor: ReplyFloor,
    private readonly linkMailer: LinkMailer,
    private readonly outbox: Outbox,
  ) {}

  async change(login: Login, { currentPassword, newPassword, deviceToken }: ChangeRequest, by: Visitor): Promise<void> {
    await this.currentPassword.require(login, { password: currentPassword, deviceToken }, by);
    const hash = await this.judgeAndHash(newPassword, login.account);
    await this.accounts.change(login.account, (account, transaction) =>
      this.store(transaction, account, hash, 'password-changed', by),
    );
  }

  async forgot(typed: string, by: Visitor): Promise<void> {
    const email = mailAddressOf(typed);
    await this.floor.always(async () => {
      if (!(await this.quotas.mayMailLink('reset', email, by))) return;
      await this.database.transaction(async (transaction) => {
        const account = await this.accounts.lock(transaction, { email });
        if (account?.enabled) await this.linkMailer.reset(transaction, account);
        await this.accounts.announce(transaction, 'reset-requested', { email }, by, { mailed: !!account?.enabled });
      });
    });
  }

  async validate(token: string, by: Visitor): Promise<void> {
    const seen = await this.tokens.holder(token, 'reset');
    const attempt = { action: 'use-token', usercode: seen?.email };
    await this.checkpoint.pass({ by, attempt, verify: () => Promise.resolve(seen), wrong: WRONG_TOKEN });
  }

  /**
   * The attempt's authenticator is the token, which a lock on the password does not refuse, and its success clears that
   * lock. A weak password cancels the attempt and leaves the token unused.
   */
  async reset({ token, password }: ResetRequest, by: Visitor): Promise<void> {
    const seen = await this.tokens.holder(token, 'reset');
    const { proof } = await this.checkpoint.pass({
      by,
      attempt: { action: 'reset-password', authenticator: 'token', usercode: seen?.email },
      verify: async () => seen && this.redeem(seen, token, await this.judgeAndHash(password, seen), by),
      wrong: WRONG_TOKEN,
    });
    await this.quotas.linkUsed('reset', proof.email, by);
  }

  /**
   * A reset may follow a break-in, so the ways back in that an intruder could have left go too. Second factors stay, or
   * a mailbox would beat them.
   */
  private redeem({ id }: Account, token: string, hash: string, by: Visitor): Promise<Account | null> {
    return this.database.transaction(async (transaction) => {
      const account = await this.accounts.lock(transaction, { id });
      if (!account || !(await this.tokens.take(transaction, token, 'reset'))) return null;
      if (!account.emailVerified) {
        await this.accounts.update(transaction, account, { emailVerified: true });
        await this.accounts.announce(transaction, 'verified', account, by);
      }
      await this.store(transaction, account, hash, 'password-reset', by);
      await this.accounts.update(transaction, account, { recoveryQuestions: [], recoveryHash: null });
      await this.appPasswords.revokeAll(transaction, account, by);
      return account;
    });
  }

  private async judgeAndHash(password: string, owner: Account): Promise<string> {
    await this.rules.require(password, owner);
    return this.hasher.hash(password);
  }

  private async store(
    transaction: Transaction,
    account: Account,
    passwordHash: string,
    happening: 'password-changed' | 'password-reset',
    by: Visitor,
  ): Promise<void> {
    await this.accounts.update(transaction, account, { passwordHash });
    await this.accounts.announce(transaction, happening, account, by);
    await this.sessions.revoke(transaction, account, happening, by);
    await this.outbox.post(transaction, account, noticeOf(happening === 'password-reset' ? 'reset' : 'password'));
  }
}
