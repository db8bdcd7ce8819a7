import { Injectable } from '@nestjs/common';
import { Database } from '../../platform';
import { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { usercodeOf } from '../account/mail-address';
import { Checkpoint } from '../disclosure/checkpoint';
import { ReplyFloor } from '../disclosure/reply-floor';
import type { Visitor } from '../http/visitor';
import { Hasher } from '../passwords/hasher';
import { passwordCredentialOf, Sessions } from '../sessions/sessions';
import type { LoginReply } from '../sessions/sessions.dto';
import type { LoginRequest } from './flows.dto';

export const WRONG_LOGIN = [401, 'Invalid email or password'] as const;

@Injectable()
export class PasswordLogin {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly hasher: Hasher,
    private readonly checkpoint: Checkpoint,
    private readonly floor: ReplyFloor,
    private readonly sessions: Sessions,
  ) {}

  /**
   * An unverified account's right password is a failure like any other. As a success it would let a stranger's sign-up
   * clear the counters of a usercode that other applications use; with a reply of its own, signing up and then logging
   * in would tell whether the address had been free.
   */
  async logIn({ email, password, deviceToken }: LoginRequest, by: Visitor): Promise<LoginReply> {
    const usercode = usercodeOf(email);
    const passed = await this.floor.onFailure(() =>
      this.checkpoint.pass({
        by,
        attempt: { usercode, authenticator: 'password', deviceToken },
        verify: async () => {
          const account = await this.accounts.findUsable(usercode);
          return (await this.hasher.verify(account?.passwordHash, password)) ? account : null;
        },
        wrong: WRONG_LOGIN,
        decoy: () => this.hasher.verify(null, password),
      }),
    );
    const account = passed.proof;
    await this.upgrade(account, password, by);
    const grant = { credential: passwordCredentialOf(account), deviceToken: passed.deviceToken };
    return this.sessions.start(account, grant, by);
  }

  /** It replaces only the hash that was verified, so a change of password in the meantime stands. */
  private async upgrade(account: Account, password: string, by: Visitor): Promise<void> {
    const { id, passwordHash: old } = account;
    if (old === null || !this.hasher.isImported(old)) return;
    // Under a flood the next login will do it.
    const passwordHash = await this.hasher.hash(password).catch(() => undefined);
    if (passwordHash === undefined) return;
    await this.database.transaction(async (transaction) => {
      const { affected } = await transaction.manager.update(Account, { id, passwordHash: old }, { passwordHash });
      if (affected) await this.accounts.announce(transaction, 'password-upgraded', account, by);
    });
  }
}
