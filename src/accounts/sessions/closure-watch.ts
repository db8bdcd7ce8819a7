import { Injectable } from '@nestjs/common';
import { InTransaction, type DomainEvent, type Statement, type Transaction } from '../../platform';
import { PolicyResolver } from '../../policies';
import { closingOf } from './terms';

/** A login that is under way either sees the change or is seen by it, since it holds the same lock. */
const LOCK: Statement = {
  name: 'accounts.closures.lock',
  text: `SELECT id, email FROM lockward.accounts WHERE id IN (
      SELECT id FROM lockward.accounts WHERE email = ANY($1)
      UNION SELECT account_id FROM lockward.account_sessions WHERE usercode = ANY($1))
    ORDER BY id FOR UPDATE`,
};
const MOVE: Statement = {
  name: 'accounts.closures.move',
  text: `UPDATE lockward.account_sessions SET usercode = terms.usercode, closes_at = to_timestamp(terms.closes / 1000)
    FROM unnest($1::uuid[], $2::text[], $3::float8[]) AS terms (id, usercode, closes)
    WHERE account_id = terms.id AND closes_at > clock_timestamp()`,
};

/** Keeps each live session's end in step with its usercode's suspension and validity dates. */
@Injectable()
export class ClosureWatch {
  constructor(private readonly resolver: PolicyResolver) {}

  @InTransaction('usercode.changed')
  async follow(events: readonly DomainEvent[], transaction: Transaction): Promise<void> {
    const accounts = await transaction.query<{ id: string; email: string }>(LOCK, [events.flatMap(namesIn)]);
    if (accounts.length === 0) return;
    const policies = await this.resolver.resolve(
      transaction,
      accounts.map(({ email }) => ({ usercode: email })),
    );
    const usercodes = policies.map(({ usercode }) => usercode);
    await transaction.query(MOVE, [accounts.map(({ id }) => id), usercodes, policies.map(closingOf)]);
  }
}

/** An account's address may be the usercode, or have just become one of its aliases. */
function namesIn({ usercode, details }: DomainEvent): string[] {
  const { after } = details as { after?: { aliases?: string[] } | null };
  return [...(usercode === null ? [] : [usercode]), ...(after?.aliases ?? [])];
}
