import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import {
  badField,
  Database,
  decodeCursor,
  pageOf,
  Problem,
  type Page,
  type PageQuery,
  type Statement,
  type Transaction,
} from '../../platform';
import type { Author } from '../account/account-event';
import type { Account } from '../account/account.entity';
import { Accounts, type Seen } from '../account/accounts';
import { usercodeOf } from '../account/mail-address';
import { digest, newToken } from '../account/tokens';
import { Checkpoint } from '../disclosure/checkpoint';
import { ReplyFloor } from '../disclosure/reply-floor';
import type { LoginRequest } from '../flows/flows.dto';
import { WRONG_LOGIN } from '../flows/password-login';
import type { Visitor } from '../http/visitor';
import { noticeOf } from '../mail/letters';
import { Outbox } from '../mail/outbox';
import { Hasher } from '../passwords/hasher';
import { Sessions } from '../sessions/sessions';
import type { LoginReply } from '../sessions/sessions.dto';
import { AppPassword } from './app-password.entity';
import type { AppPasswordRequest, AppPasswordView, IssuedAppPassword } from './app-passwords.dto';

const DAY = 86_400_000;
const USUAL_DAYS = 90;
const MOST_DAYS = 1827;
const MOST_HELD = 20;

const USE: Statement = {
  name: 'accounts.app-passwords.use',
  text: `UPDATE lockward.account_app_passwords app SET last_used_at = now() FROM lockward.accounts account
    WHERE account.email = $1 AND account.enabled AND account.email_verified
      AND app.account_id = account.id AND app.hash = $2 AND app.expires_at > now()
    RETURNING account.id, account.epoch, app.id AS "appPasswordId", app.expires_at AS "expiresAt"`,
};

/** Generated passwords for programs, which cannot show a second factor. Each expires and is revoked on its own. */
@Injectable()
export class AppPasswords {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly sessions: Sessions,
    private readonly checkpoint: Checkpoint,
    private readonly floor: ReplyFloor,
    private readonly hasher: Hasher,
    private readonly outbox: Outbox,
  ) {}

  async logIn({ email, password, deviceToken }: LoginRequest, by: Visitor): Promise<LoginReply> {
    const usercode = usercodeOf(email);
    const use = async (hash: string): Promise<(Seen & { appPasswordId: string; expiresAt: Date }) | null> =>
      (await this.database.query<Seen & { appPasswordId: string; expiresAt: Date }>(USE, [usercode, hash]))[0] ?? null;
    const passed = await this.floor.onFailure(() =>
      this.checkpoint.pass({
        by,
        attempt: { usercode, authenticator: 'app-password', deviceToken, secretHash: this.hasher.secretHash(password) },
        verify: () => use(digest(password)),
        wrong: WRONG_LOGIN,
        decoy: () => use(''),
      }),
    );
    const appPassword = { id: passed.proof.appPasswordId, expiresAt: passed.proof.expiresAt };
    const grant = { credential: 'generated-password', appPassword, deviceToken: passed.deviceToken } as const;
    return this.sessions.start(passed.proof, grant, by);
  }

  async create(
    transaction: Transaction,
    account: Account,
    request: AppPasswordRequest,
    by: Author,
  ): Promise<IssuedAppPassword> {
    const createdAt = new Date();
    const expiresAt = new Date(request.expiresAt ?? createdAt.getTime() + USUAL_DAYS * DAY);
    if (expiresAt <= createdAt || expiresAt.getTime() > createdAt.getTime() + MOST_DAYS * DAY) {
      throw badField('expiresAt', 'must be in the future, and at most 5 years away');
    }
    const held = await transaction.manager.findBy(AppPassword, { accountId: account.id });
    if (held.length >= MOST_HELD) {
      throw new Problem(409, `An account may have at most ${MOST_HELD} application passwords. Revoke one first`);
    }
    const view = { id: randomUUID(), name: request.name, createdAt, expiresAt, lastUsedAt: null };
    const password = newToken();
    await transaction.manager.insert(AppPassword, { ...view, accountId: account.id, hash: digest(password) });
    const details = { id: view.id, name: view.name, expiresAt };
    await this.accounts.announce(transaction, 'app-password-created', account, by, details);
    await this.outbox.post(transaction, account, noticeOf('appPassword'));
    return { ...view, password };
  }

  /** Oldest first. */
  async list(account: Account, { limit, after }: PageQuery): Promise<Page<AppPasswordView>> {
    const query = this.database.manager.createQueryBuilder(AppPassword, 'app').where({ accountId: account.id });
    if (after !== undefined) {
      const [at, id] = decodeCursor(after, ['time', 'uuid']);
      query.andWhere('(app.created_at, app.id) > (:at, :id)', { at, id });
    }
    const rows = await query
      .orderBy({ 'app.created_at': 'ASC', 'app.id': 'ASC' })
      .limit(limit + 1)
      .getMany();
    const views = rows.map(({ accountId, hash, ...view }) => view);
    return pageOf(views, limit, ({ createdAt, id }) => [createdAt.toISOString(), id]);
  }

  /** Its sessions end with it. */
  async revoke(transaction: Transaction, account: Account, id: string, by: Author): Promise<void> {
    const found = isUUID(id) && (await transaction.manager.findOneBy(AppPassword, { id, accountId: account.id }));
    if (!found) throw new Problem(404, 'id names no application password of this account');
    await transaction.manager.delete(AppPassword, { id });
    await this.accounts.announce(transaction, 'app-password-revoked', account, by, { id: found.id, name: found.name });
  }

  async revokeAll(transaction: Transaction, account: Account, by: Author): Promise<void> {
    const held = await transaction.manager.findBy(AppPassword, { accountId: account.id });
    for (const { id } of held) await this.revoke(transaction, account, id, by);
  }
}
