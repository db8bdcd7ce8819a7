import { Injectable } from '@nestjs/common';
import type { Transaction } from '../../platform';
import type { Account } from '../account/account.entity';
import { Tokens } from '../account/tokens';
import { resetLetter, verificationLetter } from '../mail/letters';
import { Links } from '../mail/links';
import { Outbox } from '../mail/outbox';

/** Earlier links stay good: anybody can ask for a new one, and must not be able to void the one in the owner's hand. */
@Injectable()
export class LinkMailer {
  constructor(
    private readonly tokens: Tokens,
    private readonly links: Links,
    private readonly outbox: Outbox,
  ) {}

  async verification(transaction: Transaction, account: Account): Promise<void> {
    const token = await this.tokens.issue(transaction, account, 'verification');
    await this.outbox.post(transaction, account, verificationLetter(this.links.to('verify-email', token)));
  }

  async reset(transaction: Transaction, account: Account): Promise<void> {
    const token = await this.tokens.issue(transaction, account, 'reset');
    await this.outbox.post(transaction, account, resetLetter(this.links.to('reset-password', token)));
  }
}
