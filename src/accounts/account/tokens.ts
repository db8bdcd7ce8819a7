import { createHash, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database, type Session, type Statement, type Transaction } from '../../platform';
import { Account } from './account.entity';

/** A `challenge` stands for a right password that still needs its second factor. */
export const TOKEN_SECONDS = { verification: 86_400, reset: 3600, challenge: 600 } as const;
export type Purpose = keyof typeof TOKEN_SECONDS;

export const CODE_SECONDS = 300;

const ISSUE: Statement = {
  name: 'accounts.tokens.issue',
  text: `INSERT INTO lockward.account_tokens (hash, account_id, purpose, expires_at)
    VALUES ($1, $2, $3, now() + make_interval(secs => $4))`,
};
const HOLDER: Statement = {
  name: 'accounts.tokens.holder',
  text: 'SELECT account_id AS id FROM lockward.account_tokens WHERE hash = $1 AND purpose = $2 AND expires_at > now()',
};
const TAKE: Statement = {
  name: 'accounts.tokens.take',
  text: 'DELETE FROM lockward.account_tokens WHERE hash = $1 AND purpose = $2 AND expires_at > now() RETURNING hash',
};
const VOID: Statement = {
  name: 'accounts.tokens.void',
  text: 'DELETE FROM lockward.account_tokens WHERE account_id = $1 AND purpose = coalesce($2, purpose)',
};
const ATTACH_CODE: Statement = {
  name: 'accounts.tokens.attach-code',
  text: `UPDATE lockward.account_tokens SET code_hash = $2, code_expires_at = now() + make_interval(secs => $3),
    expires_at = greatest(expires_at, CASE WHEN code_hash IS NULL THEN now() + make_interval(secs => $3) END)
    WHERE hash = $1`,
};
const HAS_CODE: Statement = {
  name: 'accounts.tokens.has-code',
  text: 'SELECT FROM lockward.account_tokens WHERE hash = $1 AND code_hash = $2 AND code_expires_at > now()',
};

export function newToken(): string {
  return randomBytes(32).toString('hex');
}

/** What is stored of a secret that is too long to guess, for which a slow hash would add nothing. */
export function digest(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

/** Single-use tokens. Lock the account before any call that takes a transaction. */
@Injectable()
export class Tokens {
  constructor(private readonly database: Database) {}

  async issue(transaction: Transaction, { id }: Account, purpose: Purpose): Promise<string> {
    const token = newToken();
    await transaction.query(ISSUE, [digest(token), id, purpose, TOKEN_SECONDS[purpose]]);
    return token;
  }

  /** The account of a live token, which stays unused. */
  async holder(token: string, purpose: Purpose): Promise<Account | null> {
    const [row] = await this.database.query<{ id: string }>(HOLDER, [digest(token), purpose]);
    return row ? this.database.manager.findOneBy(Account, { id: row.id, enabled: true }) : null;
  }

  /** Uses the token up. Of several requests in a race, it is true for one. */
  async take(transaction: Transaction, token: string, purpose: Purpose): Promise<boolean> {
    return (await transaction.query(TAKE, [digest(token), purpose])).length > 0;
  }

  /** Those of one purpose, or all. */
  async void(transaction: Transaction, { id }: Account, purpose?: Purpose): Promise<void> {
    await transaction.query(VOID, [id, purpose ?? null]);
  }

  /** It replaces the code before. Hashed with the challenge, which is not stored, six digits cannot be searched for. */
  async attachCode(transaction: Transaction, challenge: string, code: string): Promise<void> {
    await transaction.query(ATTACH_CODE, [digest(challenge), digest(challenge + code), CODE_SECONDS]);
  }

  async hasCode(session: Session, challenge: string, code: string): Promise<boolean> {
    return (await session.query(HAS_CODE, [digest(challenge), digest(challenge + code)])).length > 0;
  }
}
