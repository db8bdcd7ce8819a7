import { Injectable } from '@nestjs/common';
import { Keyring, Problem, type Transaction } from '../../platform';
import type { Author } from '../account/account-event';
import { secondFactorsOf } from '../account/account.dto';
import type { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { Checkpoint } from '../disclosure/checkpoint';
import type { Visitor } from '../http/visitor';
import { noticeOf } from '../mail/letters';
import { Links } from '../mail/links';
import { Outbox } from '../mail/outbox';
import { passwordCredentialOf, Sessions, type Login } from '../sessions/sessions';
import { newRecoveryCodes, newTotp, plainCode, totpStepOf } from './codes';
import type { FactorsChanged, TotpSecret } from './second-factors.dto';

type Factor = 'totp' | 'email-otp';

const WITHOUT = {
  totp: { totpSecret: null, totpPending: null },
  'email-otp': { mailedCodes: false },
} satisfies Record<Factor, Partial<Account>>;

/** Adds and removes second factors. The caller has checked the current password, except for `confirmTotp`. */
@Injectable()
export class Enrolment {
  constructor(
    private readonly accounts: Accounts,
    private readonly sessions: Sessions,
    private readonly checkpoint: Checkpoint,
    private readonly keyring: Keyring,
    private readonly outbox: Outbox,
    private readonly links: Links,
  ) {}

  /** It never replaces a TOTP: a session that is let in only to enrol could otherwise swap one out. */
  startTotp(login: Login): Promise<TotpSecret> {
    return this.accounts.change(login.account, async (account, transaction) => {
      if (account.totpSecret !== null) throw new Problem(409, 'TOTP is already set up. Remove it first');
      const totp = newTotp(new URL(this.links.base).hostname.replaceAll(':', '.'), account.email);
      await this.accounts.update(transaction, account, { totpPending: this.keyring.seal(totp.secret) });
      return totp;
    });
  }

  async confirmTotp(login: Login, code: string, by: Visitor): Promise<FactorsChanged> {
    const { email, totpPending } = login.account;
    if (totpPending === null) throw nothingToConfirm();
    const { proof: totpStep } = await this.checkpoint.pass({
      by,
      attempt: { action: 'activate', authenticator: 'totp', usercode: email, session: login.sessionId },
      verify: () => Promise.resolve(totpStepOf(this.keyring.open(totpPending), plainCode(code), 0) ?? null),
      wrong: [400, 'Invalid code'],
    });
    return this.accounts.change(login.account, async (account, transaction) => {
      if (account.totpPending !== totpPending) throw nothingToConfirm();
      await this.accounts.update(transaction, account, { totpSecret: totpPending, totpPending: null, totpStep });
      await this.sessions.promote(transaction, login.sessionId, 'totp-and-password');
      return this.added(transaction, account, 'totp', login, by);
    });
  }

  addMailedCodes(login: Login, by: Author): Promise<FactorsChanged> {
    return this.accounts.change(login.account, async (account, transaction) => {
      if (account.mailedCodes) return { secondFactors: secondFactorsOf(account) };
      await this.accounts.update(transaction, account, { mailedCodes: true });
      return this.added(transaction, account, 'email-otp', login, by);
    });
  }

  remove(login: Login, factor: Factor, by: Author): Promise<FactorsChanged> {
    return this.accounts.change(login.account, async (account, transaction) => {
      if (!secondFactorsOf(account).includes(factor)) throw new Problem(409, 'That second factor is not set up');
      await this.accounts.update(transaction, account, WITHOUT[factor]);
      if (!hasFactor(account)) await this.accounts.update(transaction, account, { recoveryCodes: [] });
      if (factor === 'totp') await this.sessions.demote(transaction, account, passwordCredentialOf(account));
      await this.accounts.announce(transaction, 'factor-removed', account, by, { factor });
      await this.outbox.post(transaction, account, noticeOf('factors'));
      return { secondFactors: secondFactorsOf(account) };
    });
  }

  replaceRecoveryCodes(login: Login, by: Author): Promise<FactorsChanged> {
    return this.accounts.change(login.account, async (account, transaction) => {
      if (!hasFactor(account)) throw new Problem(409, 'Recovery codes stand in for a second factor. Set one up first');
      const recoveryCodes = await this.issueRecoveryCodes(transaction, account, by);
      await this.outbox.post(transaction, account, noticeOf('factors'));
      return { secondFactors: secondFactorsOf(account), recoveryCodes };
    });
  }

  /** For an admin, when a user has lost them all. */
  removeAll(email: string, by: Author): Promise<void> {
    return this.accounts.manage(email, async (account, transaction) => {
      const factors = secondFactorsOf(account);
      if (factors.length === 0) return;
      await this.accounts.update(transaction, account, { ...WITHOUT.totp, ...WITHOUT['email-otp'], recoveryCodes: [] });
      await this.sessions.revoke(transaction, account, 'second-factors-removed', by);
      for (const factor of factors)
        await this.accounts.announce(transaction, 'factor-removed', account, by, { factor });
      await this.outbox.post(transaction, account, noticeOf('factors'));
    });
  }

  /** Other sessions end, since they got in without the factor. Codes made for a weaker factor are replaced. */
  private async added(
    transaction: Transaction,
    account: Account,
    factor: Factor,
    { sessionId }: Login,
    by: Author,
  ): Promise<FactorsChanged> {
    await this.sessions.end(transaction, account, 'second-factor-added', by, { except: sessionId });
    await this.accounts.announce(transaction, 'factor-added', account, by, { factor });
    await this.outbox.post(transaction, account, noticeOf('factors'));
    const keep = factor === 'email-otp' && account.recoveryCodes.length > 0;
    const recoveryCodes = keep ? undefined : await this.issueRecoveryCodes(transaction, account, by);
    return { secondFactors: secondFactorsOf(account), recoveryCodes };
  }

  private async issueRecoveryCodes(transaction: Transaction, account: Account, by: Author): Promise<string[]> {
    const { codes, hashes } = newRecoveryCodes();
    await this.accounts.update(transaction, account, { recoveryCodes: hashes });
    await this.accounts.announce(transaction, 'recovery-codes-issued', account, by);
    return codes;
  }
}

function hasFactor({ totpSecret, mailedCodes }: Account): boolean {
  return totpSecret !== null || mailedCodes;
}

function nothingToConfirm(): Problem {
  return new Problem(409, 'No TOTP is waiting to be confirmed');
}
