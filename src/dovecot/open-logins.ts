import { createHmac } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { deadlineOf } from '../attempts';
import { type Actor, ApiKeys, Chores, Database, Keyring, Problem, Revision, type Statement } from '../platform';
import type { PolicyRequest } from './protocol';

const DELETED_AT_ONCE = 5000;

const ADD: Statement = {
  name: 'dovecot.add',
  text: `INSERT INTO lockward.dovecot_logins (attempt_id, try_hash, name_hash, deadline) VALUES ($1, $2, $3, $4)`,
};
const JOIN: Statement = {
  name: 'dovecot.join',
  text: `UPDATE lockward.dovecot_logins SET joined = true WHERE attempt_id = (
           SELECT attempt_id FROM lockward.dovecot_logins WHERE try_hash = $1 AND NOT joined AND deadline > now()
           ORDER BY attempt_id LIMIT 1 FOR UPDATE SKIP LOCKED
         ) RETURNING attempt_id AS id`,
};
/** One that has not been joined goes last: its second allow may be on its way. */
const TAKE: Statement = {
  name: 'dovecot.take',
  text: `DELETE FROM lockward.dovecot_logins WHERE attempt_id = (
           SELECT attempt_id FROM lockward.dovecot_logins WHERE try_hash = $1 OR name_hash = $2
           ORDER BY try_hash = $1 DESC, deadline > now() DESC, joined DESC, attempt_id LIMIT 1 FOR UPDATE
         ) RETURNING attempt_id AS id`,
};
const REMOVE: Statement = { name: 'dovecot.remove', text: 'DELETE FROM lockward.dovecot_logins WHERE attempt_id = $1' };
/** A row outlasts its attempt, so that a late report does not count what the time-out has counted. */
const DELETE_OLD: Statement = {
  name: 'dovecot.delete-old',
  text: `DELETE FROM lockward.dovecot_logins WHERE attempt_id = ANY(ARRAY(
           SELECT attempt_id FROM lockward.dovecot_logins WHERE deadline < now() - interval '10 minutes'
           LIMIT ${DELETED_AT_ONCE} FOR UPDATE SKIP LOCKED
         )) RETURNING 1`,
};

/** Dovecot cannot carry an attempt's id from one call to the next, so this finds it again, on any instance. */
@Injectable()
export class OpenLogins {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly apiKeys: ApiKeys,
    private readonly keyring: Keyring,
    private readonly chores: Chores,
  ) {}

  async add(request: PolicyRequest, attemptId: string): Promise<void> {
    const deadline = new Date(deadlineOf(attemptId));
    await this.database.query(ADD, [attemptId, this.tryHash(request), this.nameHash(request), deadline]);
  }

  /** Whether this is the second allow of a try whose reservation is open. Each is joined only once. */
  async join(request: PolicyRequest, actor: Actor): Promise<boolean> {
    return (await this.find(JOIN, [this.tryHash(request)], actor)) !== undefined;
  }

  /** The attempt that a report is about. No other report gets it. */
  take(request: PolicyRequest, actor: Actor, { mayBeRenamed }: { mayBeRenamed: boolean }): Promise<string | undefined> {
    return this.find(TAKE, [this.tryHash(request), mayBeRenamed ? this.nameHash(request) : null], actor);
  }

  async remove(attemptId: string): Promise<void> {
    await this.database.query(REMOVE, [attemptId]);
  }

  @Interval(60_000)
  deleteOld(): Promise<void> {
    return this.chores.run(
      'delete old Dovecot logins',
      async () => (await this.database.query(DELETE_OLD)).length === DELETED_AT_ONCE,
    );
  }

  private find(statement: Statement, values: readonly unknown[], { keyId }: Actor): Promise<string | undefined> {
    return this.database.transaction(async (transaction) => {
      const [, rows] = await Promise.all([
        this.revision.refresh(transaction),
        transaction.query<{ id: string }>(statement, values),
      ]);
      if (keyId === null || !this.apiKeys.isLive(keyId)) {
        throw new Problem(401, 'Authorization holds a key that has been revoked');
      }
      return rows[0]?.id;
    });
  }

  private tryHash({ session_id, remote, server, login, pwhash }: PolicyRequest): Buffer {
    return this.hash([session_id, remote, server, login, pwhash]);
  }

  /** A passdb that renames the user changes both `login` and `pwhash` between the allow and the report. */
  private nameHash({ session_id, remote, server, orig_login }: PolicyRequest): Buffer | null {
    return session_id && orig_login ? this.hash([session_id, remote, server, orig_login]) : null;
  }

  private hash(parts: readonly (string | undefined)[]): Buffer {
    return createHmac('sha256', this.keyring.current('dovecot-login').key).update(JSON.stringify(parts)).digest();
  }
}
