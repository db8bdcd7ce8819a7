import { Injectable } from '@nestjs/common';
import { Problem } from '../../platform';
import type { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { usercodeOf } from '../account/mail-address';
import { Tokens } from '../account/tokens';
import { Checkpoint } from '../disclosure/checkpoint';
import { locked } from '../disclosure/refusals';
import { ReplyFloor } from '../disclosure/reply-floor';
import type { Visitor } from '../http/visitor';
import { noticeOf } from '../mail/letters';
import { Outbox } from '../mail/outbox';
import { Hasher } from '../passwords/hasher';
import type { Login } from '../sessions/sessions';
import { AccountSettings } from '../settings';
import { AccountLocks } from './account-locks';
import { secretOf, type Answer } from './answers';
import type { Recovered, RecoverRequest } from './recovery.dto';

export type QuestionSet = 'recovery' | 'helpdesk';

const WRONG = [401, 'Invalid email or answers'] as const;

@Injectable()
export class Recovery {
  constructor(
    private readonly accounts: Accounts,
    private readonly tokens: Tokens,
    private readonly hasher: Hasher,
    private readonly locks: AccountLocks,
    private readonly checkpoint: Checkpoint,
    private readonly floor: ReplyFloor,
    private readonly outbox: Outbox,
    private readonly settings: AccountSettings,
  ) {}

  /** No answers remove the set. */
  async store(login: Login, set: QuestionSet, answers: readonly Answer[], by: Visitor): Promise<void> {
    const questions = answers.map(({ question }) => question);
    const hash = answers.length === 0 ? null : await this.hasher.hash(secretOf(answers));
    const changes: Partial<Account> =
      set === 'recovery'
        ? { recoveryQuestions: questions, recoveryHash: hash }
        : { helpdeskQuestions: questions, helpdeskHash: hash };
    await this.accounts.change(login.account, async (account, transaction) => {
      await this.accounts.update(transaction, account, changes);
      // The old answers may have earned somebody a token.
      if (set === 'recovery') await this.tokens.void(transaction, account, 'reset');
      await this.accounts.announce(transaction, 'questions-changed', account, by, { set, count: answers.length });
      await this.outbox.post(transaction, account, noticeOf('questions'));
    });
  }

  /** Right answers earn a reset token. While any lock holds the usercode, none are checked. */
  async recover({ email, answers }: RecoverRequest, by: Visitor): Promise<Recovered> {
    const usercode = usercodeOf(email);
    const secret = secretOf(answers);
    const { proof } = await this.floor.onFailure(() =>
      this.checkpoint.pass({
        by,
        attempt: { action: 'recover', authenticator: 'recovery-answer', usercode, subjects: { account: usercode } },
        verify: async () => {
          const account = (await this.isOpen(usercode)) ? await this.accounts.findUsable(usercode) : null;
          return (await this.hasher.verify(account?.recoveryHash, secret)) ? account : null;
        },
        wrong: WRONG,
        decoy: () => this.isOpen(usercode).then(() => this.hasher.verify(null, secret)),
      }),
    );
    return this.accounts.change(proof, async (account, transaction) => {
      if (account.recoveryHash !== proof.recoveryHash) throw new Problem(...WRONG);
      return { token: await this.tokens.issue(transaction, account, 'reset') };
    });
  }

  /** A lock rejects with its 423, unless locks are hidden. */
  private async isOpen(usercode: string): Promise<boolean> {
    const wait = await this.locks.secondsLeft(usercode);
    if (wait !== undefined && !this.settings.hideLocks) throw locked(wait);
    return wait === undefined;
  }
}
