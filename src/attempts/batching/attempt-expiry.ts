import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, Problem, SYSTEM } from '../../platform';
import { Attempts } from '../calls/attempts';
import { deleteOldClosed, findOverdue } from './attempt-store';

const OVERDUE_AT_ONCE = 256;
const DELETED_AT_ONCE = 5000;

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
      await Promise.all(ids.map((id) => this.attempts.report(id, 'failure', SYSTEM).catch(unlessClosed)));
      return ids.length === OVERDUE_AT_ONCE;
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
