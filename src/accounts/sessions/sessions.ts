import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { Database, decodeCursor, pageOf, Problem, type Page, type PageQuery, type Transaction } from '../../platform';
import type { Author } from '../account/account-event';
import { secondFactorsOf, viewOf, type SecondFactor } from '../account/account.dto';
import { Account } from '../account/account.entity';
import { Accounts, type Seen } from '../account/accounts';
import { digest, newToken, Tokens } from '../account/tokens';
import { DetailedProblem } from '../http/error-bodies';
import type { Visitor } from '../http/visitor';
import { meets, type Credential } from '../second-factors/ladder';
import { DEMOTE, END, HAS_APP_PASSWORD, INSERT, LIST, PROMOTE, TOUCH, TRIM } from './session-store';
import type { LoginReply, SessionView } from './sessions.dto';
import { TermsReader } from './terms';

const SESSION_SECONDS = 86_400;
const ENROLMENT_SECONDS = 900;
const MOST_SESSIONS = 100;

/** What a login has proved. */
export interface Grant {
  readonly credential: Credential;
  readonly secondFactor?: SecondFactor;
  readonly appPassword?: { readonly id: string; readonly expiresAt: Date };
  readonly deviceToken: string | undefined;
}

/** A live session, as of this request. */
export interface Login {
  readonly account: Account;
  readonly sessionId: string;
  readonly credential: Credential;
  readonly appPasswordId: string | null;
  readonly minimum: Credential;
}

export function passwordCredentialOf({ kind }: Account): Credential {
  return kind === 'device' ? 'generated-password' : 'password';
}

export function tooWeak(minimumCredential: Credential, members: object = {}): Problem {
  return new DetailedProblem(403, 'A stronger credential is required', { minimumCredential, ...members });
}

@Injectable()
export class Sessions {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly tokens: Tokens,
    private readonly terms: TermsReader,
  ) {}

  /**
   * Every login ends here. Where more is needed it rejects with a 403 that holds the next step, so that no
   * application can take half a login for a whole one.
   */
  async start(seen: Seen, grant: Grant, by: Visitor): Promise<LoginReply> {
    const reply = await this.accounts.change(seen, (account, transaction) =>
      this.open(transaction, account, grant, by),
    );
    if (reply instanceof Problem) throw reply;
    return reply;
  }

  /** Notes the request as the session's latest. */
  identify(token: string, { address, userAgent }: Visitor): Promise<Login | undefined> {
    return this.database.transaction(async (transaction) => {
      type Row = Omit<Login, 'account' | 'minimum'> & { accountId: string };
      const [row] = await transaction.query<Row>(TOUCH, [digest(token), address, userAgent ?? null]);
      const account = row && (await transaction.manager.findOneBy(Account, { id: row.accountId, enabled: true }));
      if (!account) return undefined;
      const { closesAt, minimum } = await this.terms.read(transaction, account.email);
      if (closesAt > Date.now()) return { ...row, account, minimum };
      // Another module's policy source may close a usercode without an event.
      await transaction.query(END, [account.id, row.sessionId, null]);
      return undefined;
    });
  }

  /** Newest first. */
  async list({ id }: Account, { limit, after }: PageQuery, current: string | null = null): Promise<Page<SessionView>> {
    const [at = null, last = null] = decodeCursor(after, ['time', 'uuid']) ?? [];
    const rows = await this.database.query<SessionView>(LIST, [id, current, at, last, limit + 1]);
    return pageOf(rows, limit, (session) => [session.createdAt.toISOString(), session.id]);
  }

  /** Gives the number ended. With `only`, none is a 404. */
  async end(
    transaction: Transaction,
    account: Account,
    reason: string,
    by: Author,
    { only, except }: { only?: string; except?: string } = {},
  ): Promise<number> {
    const valid = only === undefined || isUUID(only);
    const rows = valid ? await transaction.query<{ id: string }>(END, [account.id, only ?? null, except ?? null]) : [];
    if (only !== undefined && rows.length === 0) throw new Problem(404, 'id names no live session of this account');
    const sessions = rows.map(({ id }) => id);
    if (rows.length > 0) await this.accounts.announce(transaction, 'sessions-ended', account, by, { reason, sessions });
    return rows.length;
  }

  /** Voids all that earlier proofs have earned: sessions, links, challenges, and requests still under way. */
  async revoke(transaction: Transaction, account: Account, reason: string, by: Author): Promise<void> {
    await this.accounts.update(transaction, account, { epoch: account.epoch + 1, totpPending: null });
    await this.tokens.void(transaction, account);
    await this.end(transaction, account, reason, by);
  }

  /** The session has just shown a stronger credential. One that was only for enrolling becomes a whole one. */
  async promote(transaction: Transaction, sessionId: string, credential: Credential): Promise<void> {
    const rows = await transaction.query(PROMOTE, [sessionId, credential, SESSION_SECONDS]);
    if (rows.length === 0) throw new Problem(401, 'The session has just ended. Log in again');
  }

  async demote(transaction: Transaction, { id }: Account, credential: Credential): Promise<void> {
    await transaction.query(DEMOTE, [id, credential]);
  }

  /** A problem is returned rather than thrown, since what it holds must be committed. */
  private async open(
    transaction: Transaction,
    account: Account,
    { credential, secondFactor, appPassword, deviceToken }: Grant,
    by: Visitor,
  ): Promise<LoginReply | Problem> {
    const { usercode, closesAt, minimum } = await this.terms.read(transaction, account.email);
    if (closesAt <= Date.now()) return new Problem(403, 'Account is not available');
    if (appPassword && (await transaction.query(HAS_APP_PASSWORD, [appPassword.id])).length === 0) {
      return new Problem(401, 'The application password has just been revoked');
    }
    const methods = secondFactorsOf(account);
    if (methods.length > 0 && !secondFactor && !appPassword) {
      const challenge = await this.tokens.issue(transaction, account, 'challenge');
      const onlyTotp = account.totpSecret !== null && !meets(credential, minimum);
      const offered = methods.filter((method) => !onlyTotp || method !== 'email-otp');
      return new DetailedProblem(403, 'A second factor is required', { challenge, methods: offered, deviceToken });
    }
    const enough = meets(credential, minimum);
    if (!enough && (appPassword || account.totpSecret !== null)) return tooWeak(minimum, { deviceToken });

    const token = newToken();
    const appPasswordId = appPassword?.id ?? null;
    const [{ id, expiresAt }] = (await transaction.query(INSERT, [
      ...[digest(token), account.id, appPasswordId, usercode, credential, by.address, by.userAgent ?? null],
      ...[enough ? SESSION_SECONDS : ENROLMENT_SECONDS, appPassword?.expiresAt ?? null, closesAt],
    ])) as [{ id: string; expiresAt: Date }];
    await transaction.query(TRIM, [account.id, MOST_SESSIONS, id]);
    const details = { session: id, credential, secondFactor, appPasswordId, enrolmentOnly: !enough };
    await this.accounts.announce(transaction, 'session-started', account, by, details);
    if (!enough) return tooWeak(minimum, { enrolmentToken: token, deviceToken });
    return { token, expiresAt, deviceToken, user: viewOf(account) };
  }
}
