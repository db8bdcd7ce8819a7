import { Injectable } from '@nestjs/common';
import { Counters, type UnlockOptions } from '../../attempts';
import { subjectKey } from '../../engine';
import { Database, type Transaction } from '../../platform';
import { PolicyResolver } from '../../policies';

/** The locks of a name's usercode, whether or not it has an account. */
@Injectable()
export class AccountLocks {
  constructor(
    private readonly database: Database,
    private readonly resolver: PolicyResolver,
    private readonly counters: Counters,
  ) {}

  /** Until the last of them ends: null if one has no end, and undefined where there is none. */
  secondsLeft(email: string): Promise<number | null | undefined> {
    return this.database.transaction(async (transaction) => {
      const desk = await this.counters.read(transaction, await this.subjectsOf(transaction, email));
      const ends = this.counters
        .views(desk)
        .filter(({ locked }) => locked)
        .map(({ lockedUntil }) => (lockedUntil === null ? Infinity : Date.parse(lockedUntil)));
      if (ends.length === 0) return undefined;
      return ends.includes(Infinity) ? null : Math.ceil((Math.max(...ends) - desk.ledger.now) / 1000);
    });
  }

  async lift(transaction: Transaction, email: string, options: UnlockOptions): Promise<number> {
    return this.counters.unlock(transaction, await this.subjectsOf(transaction, email), options);
  }

  private async subjectsOf(transaction: Transaction, email: string): Promise<string[]> {
    const { usercode = email } = await this.resolver.resolveOne(transaction, { usercode: email });
    return [subjectKey('user', usercode), ...(await this.counters.subjectsUnder(transaction, 'userAddress', usercode))];
  }
}
