import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, Problem, SYSTEM, type Statement } from '../../platform';
import { Attempts } from '../calls/attempts';
import { deleteOldClosed, findOverdue } from './attempt-store';

const OVERDUE_AT_ONCE = 256;
const DELETED_AT_ONCE = 5000;

// Instances that settled the same attempts at once would wait for each other's rows, in no fixed order.
const TAKE_TURN: Statement = {
  name: 'expiry.take-turn',
  text: 'SELECT pg_try_advisory_xact_lock(1819239275, 1001) AS ours',
};

@Injectable()
export class AttemptExpiry {
  constructor(
    private readonly database: Database,
    private readonly attempts: Attempts,
    private readonly chores: Chores,
  ) {}

  /** A late outcome settles its attempt as timed out, so this only has to send one. */
  @Interval(250)
  expireReservations(): void {
    void this.chores.run('expire reservations', async () => {
      const ids = await findOverdue(this.database, OVERDUE_AT_ONCE);
      if (ids.length === 0) return false;
      return this.database.transaction(async (transaction) => {
        const [turn] = await transaction.query<{ ours: boolean }>(TAKE_TURN);
        if (!turn?.ours) return false;
        await Promise.all(ids.map((id) => this.attempts.report(id, 'failure', SYSTEM).catch(unlessClosed)));
        return ids.length === OVERDUE_AT_ONCE;
      });
    });
  }

  @Interval(10_000)
  deleteOld(): void {
    void this.chores.run(
      'delete old attempts',
      async () => (await deleteOldClosed(this.database, DELETED_AT_ONCE)) === DELETED_AT_ONCE,
    );
  }
}

function unlessClosed(error: unknown): void {
  if (!(error instanceof Problem && [404, 409, 410].includes(error.getStatus()))) throw error;
}
