import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, type Statement } from '../../platform';

const AT_ONCE = 500;

const sweep = (table: string, key: string, condition: string): Statement => ({
  name: `accounts.sweep.${table}`,
  text: `DELETE FROM lockward.${table} WHERE ${key} IN (
    SELECT ${key} FROM lockward.${table} old WHERE ${condition} LIMIT ${AT_ONCE} FOR UPDATE SKIP LOCKED) RETURNING 1`,
});

const SWEEPS = [
  sweep('account_tokens', 'hash', 'expires_at <= now()'),
  sweep('account_sessions', 'id', 'expires_at <= now()'),
  // An expired one stays in its owner's list for a while, to explain why a program has stopped working.
  sweep('account_app_passwords', 'id', "expires_at <= now() - interval '30 days'"),
  sweep(
    'accounts',
    'id',
    `signed_up AND NOT email_verified AND enabled AND created_at <= now() - interval '7 days'
      AND NOT EXISTS (SELECT FROM lockward.account_tokens WHERE account_id = old.id)`,
  ),
];

/** Deletes what has expired. Whether something has is always decided on reading. */
@Injectable()
export class AccountSweeper {
  constructor(
    private readonly database: Database,
    private readonly chores: Chores,
  ) {}

  @Interval(60_000)
  sweep(): Promise<void> {
    return this.chores.run('account sweep', async () => {
      let more = false;
      for (const statement of SWEEPS) if ((await this.database.query(statement)).length === AT_ONCE) more = true;
      return more;
    });
  }
}
