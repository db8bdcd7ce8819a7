import { Injectable } from '@nestjs/common';
import { Keyring, Problem, type Transaction } from '../../platform';
import type { SecondFactor } from '../account/account.dto';
import type { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { digest, Tokens } from '../account/tokens';
import { Checkpoint } from '../disclosure/checkpoint';
import type { Visitor } from '../http/visitor';
import { mailSubject, Quotas } from '../limits/quotas';
import { codeLetter } from '../mail/letters';
import { Outbox } from '../mail/outbox';
import { passwordCredentialOf, Sessions } from '../sessions/sessions';
import type { LoginReply } from '../sessions/sessions.dto';
import { newMailedCode, plainCode, totpStepOf } from './codes';
import type { SecondFactorRequest } from './second-factors.dto';

/** The second step of a login. */
@Injectable()
export class Challenges {
  constructor(
    private readonly accounts: Accounts,
    private readonly tokens: Tokens,
    private readonly checkpoint: Checkpoint,
    private readonly quotas: Quotas,
    private readonly sessions: Sessions,
    private readonly keyring: Keyring,
    private readonly outbox: Outbox,
  ) {}

  async mailCode(challenge: string, by: Visitor): Promise<void> {
    const seen = await this.holder(challenge, by);
    if (!seen.mailedCodes) throw new Problem(409, 'Mailed codes are not set up for this account');
    await this.quotas.mailCode(seen.email, by);
    await this.accounts.change(seen, async (account, transaction) => {
      const code = newMailedCode();
      await this.tokens.attachCode(transaction, challenge, code);
      await this.outbox.post(transaction, account, codeLetter(code));
    });
  }

  async answer({ challenge, method, code, deviceToken }: SecondFactorRequest, by: Visitor): Promise<LoginReply> {
    const seen = await this.holder(challenge, by);
    const subjects = { account: seen.email, ...(method === 'email-otp' && mailSubject('code', seen.email)) };
    const passed = await this.checkpoint.pass({
      by,
      attempt: { usercode: seen.email, authenticator: method, deviceToken, subjects },
      verify: () =>
        this.accounts.change(seen, async (account, transaction) => {
          const usedUp = await this.check(transaction, account, method, plainCode(code), challenge);
          if (!usedUp || !(await this.tokens.take(transaction, challenge, 'challenge'))) return null;
          if (method !== 'email-otp') await this.accounts.update(transaction, account, usedUp);
          return account;
        }),
      wrong: [401, 'Invalid code'],
    });
    const account = passed.proof;
    // A mailed code is no rung of the ladder: whoever reads the mailbox can also reset the password.
    const withTotp = method !== 'email-otp' && account.totpSecret !== null;
    const credential = withTotp ? 'totp-and-password' : passwordCredentialOf(account);
    return this.sessions.start(account, { credential, secondFactor: method, deviceToken: passed.deviceToken }, by);
  }

  /** For a right code, the change to the account that uses it up. A mailed one goes with its challenge. */
  private async check(
    transaction: Transaction,
    account: Account,
    method: SecondFactor,
    code: string,
    challenge: string,
  ): Promise<Partial<Account> | undefined> {
    switch (method) {
      case 'totp': {
        if (account.totpSecret === null) return undefined;
        const totpStep = totpStepOf(this.keyring.open(account.totpSecret), code, account.totpStep);
        return totpStep === undefined ? undefined : { totpStep };
      }
      case 'email-otp':
        return account.mailedCodes && (await this.tokens.hasCode(transaction, challenge, code)) ? {} : undefined;
      case 'recovery-code': {
        const recoveryCodes = account.recoveryCodes.filter((hash) => hash !== digest(code));
        return recoveryCodes.length < account.recoveryCodes.length ? { recoveryCodes } : undefined;
      }
    }
  }

  /** A challenge that leads nowhere is a wrong token, and counts against the address. */
  private async holder(challenge: string, by: Visitor): Promise<Account> {
    const account = await this.tokens.holder(challenge, 'challenge');
    if (account) return account;
    const { proof } = await this.checkpoint.pass<never>({
      by,
      attempt: { action: 'use-token' },
      verify: () => Promise.resolve(null),
      wrong: [401, 'Invalid or expired challenge'],
    });
    return proof;
  }
}
