import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { cleared, forgetAcquaintances, type Counter, type Rule } from '../../engine';
import { Chores, Database, Revision, SYSTEM, type Statement } from '../../platform';
import { Detectors, ServerConfigs } from '../../policies';
import { Counters } from './counters';

const AT_ONCE = 200;
const DAY = 86_400_000;
const NOW = 'floor(extract(epoch FROM now()) * 1000)::bigint';

// One instance sweeps at a time. More would be safe, but would only queue for the same subjects.
const TAKE_TURN: Statement = {
  name: 'sweep.take-turn',
  text: 'SELECT pg_try_advisory_xact_lock(1819239275, 2) AS ours',
};
const DUE: Statement = {
  name: 'sweep.due',
  text: `SELECT key FROM lockward.subjects WHERE due_at <= ${NOW} ORDER BY due_at LIMIT ${String(AT_ONCE)}`,
};
const IDLE: Statement = {
  name: 'sweep.idle',
  text: `SELECT key FROM lockward.subjects
         WHERE detector = ANY($1::text[]) AND failed_at <= ${NOW} - $2::bigint AND forgettable LIMIT ${String(AT_ONCE)}`,
};

/** Announces ended locks and deletes what has lapsed. No decision depends on it: each read ages what it reads. */
@Injectable()
export class CounterSweeper {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
    private readonly detectors: Detectors,
    private readonly counters: Counters,
    private readonly chores: Chores,
  ) {}

  @Interval(1000)
  sweepDue(): void {
    void this.chores.run('sweep counters', () => this.sweep('due'));
  }

  @Interval(5000)
  sweepIdle(): void {
    void this.chores.run('forget idle counters', () => this.sweep('idle'));
  }

  private sweep(which: 'due' | 'idle'): Promise<boolean> {
    return this.database.transaction(async (transaction) => {
      const [[turn]] = await Promise.all([
        transaction.query<{ ours: boolean }>(TAKE_TURN),
        this.revision.refresh(transaction),
      ]);
      const idleAfter = Math.ceil(this.serverConfigs.baseline().settings.forgetAfterDays * DAY) || Infinity;
      if (!turn?.ours || (which === 'idle' && idleAfter === Infinity)) return false;
      const rows = await (which === 'due'
        ? transaction.query<{ key: string }>(DUE)
        : transaction.query<{ key: string }>(IDLE, [[...this.detectors.all.keys()], idleAfter]));
      if (rows.length === 0) return false;

      const subjects = rows.map(({ key }) => key);
      await this.counters.change(transaction, subjects, { actor: SYSTEM }, ({ ledger, counters }) => {
        for (const { bound, key } of counters) {
          // A copy even where nothing changes, since its rule may have: the ledger then works out when it is due anew.
          ledger.update(bound, key, (counter) =>
            isIdle(counter, bound.rule, ledger.now - idleAfter)
              ? { ...cleared(counter), lock: undefined }
              : { ...counter },
          );
        }
        for (const subject of subjects) forgetAcquaintances(ledger, subject, ledger.now);
      });
      return rows.length === AT_ONCE;
    });
  }
}

function isIdle({ failures, lock }: Counter, { hardLimit }: Rule, since: number): boolean {
  return (
    hardLimit === null && (!lock || lock.logOnly === true) && (failures.at(-1)?.at ?? lock?.at ?? Infinity) <= since
  );
}
