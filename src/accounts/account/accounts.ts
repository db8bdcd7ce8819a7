import { Injectable } from '@nestjs/common';
import { countedAddress, Database, EventBus, Problem, type Session, type Transaction } from '../../platform';
import { AccountEvent, type Author, type Happening } from './account-event';
import { Account } from './account.entity';

/** An account as a request last saw it. */
export type Seen = Pick<Account, 'id' | 'epoch'>;

/**
 * The accounts' rows. Every transaction that writes an account's tokens, sessions or application passwords locks the
 * account first, which puts a login and whatever would end it in a definite order.
 */
@Injectable()
export class Accounts {
  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
  ) {}

  find(email: string, session: Session = this.database): Promise<Account | null> {
    return session.manager.findOneBy(Account, { email });
  }

  /** Only one that may log in. To an outsider the others do not exist. */
  async findUsable(email: string): Promise<Account | null> {
    const account = await this.find(email);
    return account?.enabled && account.emailVerified ? account : null;
  }

  lock({ manager }: Transaction, where: { id: string } | { email: string }): Promise<Account | null> {
    return manager.findOne(Account, { where, lock: { mode: 'pessimistic_write' } });
  }

  /** Runs `work` on the locked account, unless what the caller has proved stopped counting meanwhile. */
  change<Result>(seen: Seen, work: (account: Account, transaction: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (transaction) => {
      const account = await this.lock(transaction, { id: seen.id });
      if (account?.epoch !== seen.epoch) throw new Problem(401, 'The account has just changed. Log in again');
      return work(account, transaction);
    });
  }

  /** For admins: runs `work` on the locked account, or answers 404. */
  manage<Result>(
    email: string,
    work: (account: Account, transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return this.database.transaction(async (transaction) =>
      work((await this.lock(transaction, { email })) ?? noSuchAccount(), transaction),
    );
  }

  /** Writes the row, and keeps `account` in step with it. */
  async update({ manager }: Session, account: Account, changes: Partial<Account>): Promise<void> {
    await manager.update(Account, { id: account.id }, changes);
    Object.assign(account, changes);
  }

  announce(
    transaction: Transaction,
    happening: Happening,
    { email }: Pick<Account, 'email'>,
    { actor, address }: Author,
    details: object = {},
  ): Promise<void> {
    const facts = { actor, usercode: email, address: address && countedAddress(address), details };
    return this.events.publish(transaction, [new AccountEvent(happening, facts)]);
  }
}

export function noSuchAccount(): never {
  throw new Problem(404, 'email names no account');
}
