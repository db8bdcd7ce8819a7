import { Body, Get, Post } from '@nestjs/common';
import { UnlockReply } from '../../attempts';
import { Allow, Caller, Database, Problem, type Actor } from '../../platform';
import type { Account } from '../account/account.entity';
import { Accounts, noSuchAccount } from '../account/accounts';
import { Checkpoint } from '../disclosure/checkpoint';
import { AdminController, EmailParam, Operation } from '../http/routes';
import { Hasher } from '../passwords/hasher';
import { AccountLocks } from './account-locks';
import { secretOf } from './answers';
import { CallerAnswers, HelpdeskQuestions } from './recovery.dto';

@AdminController('accounts/:email')
@Allow('helpdesk')
export class HelpdeskController {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly hasher: Hasher,
    private readonly checkpoint: Checkpoint,
    private readonly locks: AccountLocks,
  ) {}

  @Get('helpdesk-questions')
  @Operation('Read the questions to ask a caller', HelpdeskQuestions)
  async questions(@EmailParam() email: string): Promise<HelpdeskQuestions> {
    return { questions: (await this.find(email)).helpdeskQuestions };
  }

  /** The attempt names no usercode, or the very lock that the user calls about could refuse it. */
  @Post('verify-caller')
  @Operation("Check a caller's answers, and if they are right unlock the account", UnlockReply)
  async verify(@EmailParam() email: string, @Body() body: CallerAnswers, @Caller() actor: Actor): Promise<UnlockReply> {
    const account = await this.find(email);
    if (account.helpdeskHash === null) throw new Problem(409, 'email names an account without help-desk questions');
    const by = { actor };
    const reason = body.reason ?? undefined;
    await this.checkpoint.pass({
      by,
      attempt: { action: 'recover', authenticator: 'recovery-answer', subjects: { accountHelpdesk: email } },
      verify: async () => {
        if (await this.hasher.verify(account.helpdeskHash, secretOf(body.answers))) return account;
        // If this rejected, the wrong guess would be cancelled. `attempt.failed` records it in any case.
        await this.database
          .transaction((transaction) => this.accounts.announce(transaction, 'caller-rejected', account, by, { reason }))
          .catch(() => undefined);
        return null;
      },
      wrong: [422, 'answers do not match'],
    });
    return this.database.transaction(async (transaction) => {
      const unlocked = await this.locks.lift(transaction, email, { actor, reason });
      await this.accounts.announce(transaction, 'caller-verified', account, by, { reason, unlocked });
      return { unlocked };
    });
  }

  private async find(email: string): Promise<Account> {
    return (await this.accounts.find(email)) ?? noSuchAccount();
  }
}
