import { randomBytes, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ArrayContains, In, MoreThan } from 'typeorm';
import {
  badField,
  Database,
  decodeCursor,
  EventBus,
  pageOf,
  Problem,
  type Actor,
  type Page,
  type Precondition,
  type Statement,
  type Transaction,
} from '../../platform';
import { AccountEvent } from '../account/account-event';
import { viewOf, type AccountView } from '../account/account.dto';
import { Account } from '../account/account.entity';
import { Accounts } from '../account/accounts';
import { DEVICE_DOMAIN, mailAddressOf } from '../account/mail-address';
import { Hasher } from '../passwords/hasher';
import { Sessions } from '../sessions/sessions';
import type { AccountChanges, AccountsQuery, DeviceWithPassword, NewAccount } from './administration.dto';
import { AppPasswords } from './app-passwords';

const NEXT_SERIAL: Statement = {
  name: 'accounts.next-serial',
  text: "SELECT nextval('lockward.account_device_serials') AS serial",
};
const MATCHES = "strpos(lower(concat_ws(' ', account.email, account.first_name, account.last_name)), lower(:q)) > 0";

type Draft = Partial<Account> & Pick<Account, 'email'>;

/** What admins do with accounts. */
@Injectable()
export class Directory {
  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
    private readonly accounts: Accounts,
    private readonly sessions: Sessions,
    private readonly appPasswords: AppPasswords,
    private readonly hasher: Hasher,
  ) {}

  async list({ q, role, kind, enabled, limit, after }: AccountsQuery): Promise<Page<AccountView>> {
    const [last = ''] = decodeCursor(after, ['string']) ?? [];
    const query = this.database.manager.createQueryBuilder(Account, 'account').where({ email: MoreThan(last) });
    if (q?.trim()) query.andWhere(MATCHES, { q: q.trim() });
    if (role) query.andWhere({ roles: ArrayContains([role]) });
    if (kind) query.andWhere({ kind });
    if (enabled) query.andWhere({ enabled: enabled === 'true' });
    const rows = await query
      .orderBy('account.email')
      .limit(limit + 1)
      .getMany();
    return pageOf(rows.map(viewOf), limit, ({ email }) => [email]);
  }

  /** All of them, or on bad input none. It gives those created: an address that has an account is left as it is. */
  add(requests: readonly NewAccount[], pathOf: (index: number) => string, actor: Actor): Promise<Account[]> {
    const drafts = new Map<string, Draft>();
    requests.forEach(({ passwordHash, emailVerified = true, ...request }, index) => {
      const path = pathOf(index);
      const email = mailAddressOf(request.email, `${path}email`);
      if (drafts.has(email)) throw badField(`${path}email`, 'is given twice');
      const stored = passwordHash == null ? null : this.hasher.adopt(passwordHash.trim(), `${path}passwordHash`);
      drafts.set(email, { ...fieldsOf(request), email, emailVerified, passwordHash: stored });
    });
    return this.database.transaction((transaction) => this.insert(transaction, [...drafts.values()], actor));
  }

  async addDevice(roles: string[] | undefined, actor: Actor): Promise<DeviceWithPassword> {
    const { password, passwordHash } = await this.generatePassword();
    return this.database.transaction(async (transaction) => {
      const [{ serial }] = (await transaction.query(NEXT_SERIAL)) as [{ serial: string }];
      const email = `device-${serial.padStart(4, '0')}${DEVICE_DOMAIN}`;
      const draft = { ...fieldsOf({ roles }), email, kind: 'device', emailVerified: true, passwordHash } as const;
      const [account] = (await this.insert(transaction, [draft], actor)) as [Account];
      return Object.assign(viewOf(account), { password });
    });
  }

  /** It is a device's reset, so the application passwords that the old password could have made go too. */
  async replaceDevicePassword(email: string, actor: Actor): Promise<DeviceWithPassword> {
    const { password, passwordHash } = await this.generatePassword();
    return this.accounts.manage(email, async (account, transaction) => {
      if (account.kind !== 'device') throw new Problem(409, 'email names a person, who resets their own password');
      await this.accounts.update(transaction, account, { passwordHash });
      await this.accounts.announce(transaction, 'password-changed', account, { actor });
      await this.sessions.revoke(transaction, account, 'password-changed', { actor });
      await this.appPasswords.revokeAll(transaction, account, { actor });
      return Object.assign(viewOf(account), { password });
    });
  }

  change(email: string, request: AccountChanges, actor: Actor, expect: Precondition): Promise<AccountView> {
    return this.accounts.manage(email, async (account, transaction) => {
      expect(viewOf(account));
      const changed = Object.entries(fieldsOf(request)).filter(
        ([field, value]) => JSON.stringify(value) !== JSON.stringify(account[field as keyof Account]),
      );
      if (changed.length === 0) return viewOf(account);
      const before = Object.fromEntries(changed.map(([field]) => [field, account[field as keyof Account]]));
      const after: Partial<Account> = Object.fromEntries(changed);
      await this.accounts.update(transaction, account, after);
      await this.accounts.announce(transaction, 'changed', account, { actor }, { before, after });
      if (after.enabled === false) await this.sessions.revoke(transaction, account, 'disabled', { actor });
      return viewOf(account);
    });
  }

  remove(email: string, actor: Actor, expect: Precondition): Promise<void> {
    return this.accounts.manage(email, async (account, transaction) => {
      expect(viewOf(account));
      await this.sessions.end(transaction, account, 'removed', { actor });
      await transaction.manager.delete(Account, { id: account.id });
      await this.accounts.announce(transaction, 'removed', account, { actor }, { id: account.id });
    });
  }

  private async insert(transaction: Transaction, drafts: readonly Draft[], actor: Actor): Promise<Account[]> {
    if (drafts.length === 0) return [];
    const { manager } = transaction;
    // In one order, so that two imports cannot deadlock.
    const rows = drafts.map((draft) => ({ ...draft, id: randomUUID() })).sort((a, b) => (a.email < b.email ? -1 : 1));
    await manager.createQueryBuilder().insert().into(Account).values(rows).orIgnore().updateEntity(false).execute();
    const created = await manager.findBy(Account, { id: In(rows.map(({ id }) => id)) });
    const events = created.map(
      ({ id, email, kind, roles, enabled }) =>
        new AccountEvent('created', { actor, usercode: email, details: { id, kind, roles, enabled } }),
    );
    await this.events.publish(transaction, events);
    return created;
  }

  private async generatePassword(): Promise<{ password: string; passwordHash: string }> {
    const password = randomBytes(16).toString('hex');
    return { password, passwordHash: await this.hasher.hash(password) };
  }
}

/** Only those that were given. */
function fieldsOf({ roles, enabled, firstName, lastName }: AccountChanges): Partial<Account> {
  const fields = { roles: roles && [...new Set(roles)], enabled, firstName, lastName };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
