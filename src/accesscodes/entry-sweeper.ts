import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Counters } from '../attempts';
import { Chores, Database, Revision, SYSTEM, type Statement } from '../platform';
import { ServerConfigs } from '../policies';
import { subjectOf, type Names } from './entry';

const AT_ONCE = 200;
const IS_IDLE = `NOT chosen AND suspension IS NULL AND touched_at <= now() - $1::float8 * interval '1 day'`;
const NAMED = `(usercode, accesscode) IN (SELECT * FROM json_to_recordset($2) AS given (usercode text, accesscode text))`;

const IDLE: Statement = {
  name: 'accesscodes.idle',
  text: `SELECT usercode, accesscode FROM lockward.accesscode_entries WHERE ${IS_IDLE} LIMIT ${String(AT_ONCE)}`,
};
const FORGET: Statement = {
  name: 'accesscodes.forget',
  text: `DELETE FROM lockward.accesscode_entries WHERE ${IS_IDLE} AND ${NAMED}`,
};
const POSTPONE: Statement = {
  name: 'accesscodes.postpone',
  text: `UPDATE lockward.accesscode_entries SET touched_at = now() WHERE ${IS_IDLE} AND ${NAMED}`,
};

/** A guesser can make up any number of accesscodes. Their entries go once their counters have been forgotten. */
@Injectable()
export class EntrySweeper {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
    private readonly counters: Counters,
    private readonly chores: Chores,
  ) {}

  @Interval(5000)
  sweepIdle(): void {
    void this.chores.run('forget idle accesscode entries', () => this.sweep());
  }

  private sweep(): Promise<boolean> {
    return this.database.transaction(async (transaction) => {
      await this.revision.refresh(transaction);
      const days = this.serverConfigs.baseline().settings.forgetAfterDays;
      const idle = days === 0 ? [] : await transaction.query<Names>(IDLE, [days]);
      if (idle.length === 0) return false;
      const gone = await this.counters.change(
        transaction,
        [...new Set(idle.map(subjectOf))],
        { actor: SYSTEM },
        ({ ledger }) => idle.filter((names) => ledger.record(subjectOf(names)).counters.length === 0),
      );
      await transaction.query(FORGET, [days, JSON.stringify(gone)]);
      await transaction.query(POSTPONE, [days, JSON.stringify(idle)]);
      return gone.length > 0 && idle.length === AT_ONCE;
    });
  }
}
