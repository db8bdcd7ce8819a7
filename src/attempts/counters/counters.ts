import { Injectable } from '@nestjs/common';
import { mayUnlock, newRule, splitSubjectKey, subjectKey, unlock, type BoundCounter, type Ledger } from '../../engine';
import {
  EventBus,
  joinNames,
  Problem,
  SYSTEM,
  type DomainEvent,
  type Session,
  type Statement,
  type Transaction,
} from '../../platform';
import { PolicyResolver, type EffectivePolicy } from '../../policies';
import { CounterCleared } from '../events';
import { viewOf, type CounterView } from './counter-view';
import { counterFacts, lockEvents, type Cause } from './lock-events';
import { lockSubjects, readSubjects, saveSubjects } from './subject-store';

/** Some subjects as of now, with each of their counters under the rule that governs it. */
export interface Desk {
  readonly ledger: Ledger;
  readonly counters: readonly BoundCounter[];
  /** The locks that had run out, and whose end nobody had announced yet. */
  readonly ended: readonly DomainEvent[];
}

export interface UnlockOptions extends Cause {
  /** Which of the subjects' counters to unlock. The default is all. */
  readonly only?: (counter: CounterView) => boolean;
  /** Leave a counter that no admin may unlock, rather than answer 409. */
  readonly passOver?: boolean;
}

const UNDER: Statement = {
  name: 'subjects.under',
  text: `SELECT key FROM lockward.subjects WHERE key >= $1 AND key < left($1, -1) || '}' ORDER BY failed_at DESC NULLS LAST LIMIT $2`,
};

/** Each subject in a transaction takes a slot in PostgreSQL's shared lock table. */
const MAX_SUBJECTS_UNDER = 1000;

/** Counters, apart from any attempt: reading, unlocking and adjusting them. Subjects are given by `subjectKey`. */
@Injectable()
export class Counters {
  constructor(
    private readonly resolver: PolicyResolver,
    private readonly events: EventBus,
  ) {}

  /** Takes no lock and stores nothing. */
  async read(transaction: Transaction, subjects: readonly string[]): Promise<Desk> {
    return this.bind(transaction, await readSubjects(transaction, subjects), subjects);
  }

  /** The counters that hold a failure or a wait. */
  views({ ledger, counters }: Desk): CounterView[] {
    return counters
      .map(({ bound, key }) => viewOf(bound.subject, ledger.counter(bound.subject, key), bound.rule))
      .filter(({ failures, locked, delayedUntil }) => failures > 0 || locked || delayedUntil !== null);
  }

  /**
   * Lets `work` change the subjects with the engine's functions, then stores them and publishes their lock events.
   * Attempts lock subjects before any row that a listener writes, so call it before changing such rows, and only once.
   */
  async change<Result>(
    transaction: Transaction,
    subjects: readonly string[],
    cause: Cause,
    work: (desk: Desk) => Result | Promise<Result>,
  ): Promise<Result> {
    const ledger = await lockSubjects(transaction, subjects);
    const desk = await this.bind(transaction, ledger, subjects);
    await this.events.publish(transaction, desk.ended);
    const result = await work(desk);
    saveSubjects(transaction, ledger);
    await this.events.publish(transaction, lockEvents(ledger, cause));
    return result;
  }

  /** Lifts the locks and clears the counts. It gives the number of locks lifted. */
  unlock(transaction: Transaction, subjects: readonly string[], options: UnlockOptions): Promise<number> {
    return this.change(transaction, subjects, options, async ({ ledger, counters }) => {
      let lifted = 0;
      const cleared: CounterCleared[] = [];
      for (const target of counters) {
        const { bound, key } = target;
        const counter = ledger.counter(bound.subject, key);
        if (options.only && !options.only(viewOf(bound.subject, counter, bound.rule))) continue;
        if (!mayUnlock(ledger, target)) {
          if (options.passOver) continue;
          throw new Problem(409, `adminUnlock is false for the rule ${bound.name}, so no admin can unlock this`);
        }
        if (unlock(ledger, target)) lifted++;
        else if (counter.failures.length > 0)
          cleared.push(new CounterCleared(counterFacts(bound.subject, counter, ledger.now, options)));
      }
      await this.events.publish(transaction, cleared);
      return lifted;
    });
  }

  /** The subjects of a detector that joins the usercode with another name: the 1,000 that failed last. */
  async subjectsUnder(session: Session, detector: string, usercode: string): Promise<string[]> {
    const prefix = subjectKey(detector, joinNames(usercode, ''));
    return (await session.query<{ key: string }>(UNDER, [prefix, MAX_SUBJECTS_UNDER])).map(({ key }) => key);
  }

  private async bind(transaction: Transaction, ledger: Ledger, subjects: readonly string[]): Promise<Desk> {
    const ended: DomainEvent[] = [];
    const stored = subjects.flatMap((subject) =>
      ledger.record(subject).counters.flatMap(({ key, origin }) => (origin ? [{ subject, key, origin }] : [])),
    );
    const policies = await this.resolver.resolve(
      transaction,
      stored.map(({ origin }) => origin),
    );
    const counters = stored.map(({ subject, key }, index): BoundCounter => {
      const { resolved, settings } = policies[index] as EffectivePolicy;
      const { detector } = splitSubjectKey(subject);
      const found = resolved.get(key.rule)?.rule;
      const rule = found?.detector === detector ? found : newRule({ detector, mode: 'off' });
      const bound = { name: key.rule, subject, rule: settings.enforce ? rule : { ...rule, mode: 'off' as const } };
      ledger.age(bound, key);
      ended.push(...lockEvents(ledger, { actor: SYSTEM, audited: settings.log.lockouts }));
      return { bound, key };
    });
    return { ledger, counters, ended };
  }
}
