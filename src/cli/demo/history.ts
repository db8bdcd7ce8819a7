import type { INestApplicationContext } from '@nestjs/common';
import { Counters, type Hearing, LockStarted, Referee } from '../../attempts';
import { type Refused, RefusalTally } from '../../attempts/batching/refusal-tally';
import { lockEvents } from '../../attempts/counters/lock-events';
import { outcomeEvents } from '../../attempts/deciding/outcome-events';
import { type BoundRule, Ledger, subjectKey } from '../../engine';
import { type Actor, Database, type DomainEvent, EventBus, Revision, SYSTEM } from '../../platform';
import { type EffectivePolicy, PolicyResolver } from '../../policies';
import type { Application } from './population';
import type { Visit } from './traffic';

/** A batch of events must be stored well within the time limit of a statement. */
const EVENTS_AT_ONCE = 500;

/** Decides past attempts as the service would have, so that the audit log, the counters and the locks agree. */
export async function writeHistory(
  app: INestApplicationContext,
  visits: readonly Visit[],
  actors: Readonly<Record<Application, Actor>>,
): Promise<void> {
  const [database, referee, bus] = [app.get(Database), app.get(Referee), app.get(EventBus)];
  const attempts = visits.map(({ request }) => referee.read(request).attempt);
  const policies = await database.transaction(async (transaction) => {
    await app.get(Revision).refresh(transaction);
    return app.get(PolicyResolver).resolve(transaction, attempts);
  });
  const hearings = attempts.map((attempt, index) => referee.hear(attempt, policies[index] as EffectivePolicy));

  const past = new Past();
  for (const [index, visit] of visits.entries())
    past.decide(visit, hearings[index] as Hearing, actors[visit.application]);
  past.advanceTo(Date.now());

  const refusals = await database.transaction((transaction) =>
    Promise.resolve(app.get(RefusalTally).count(transaction, past.refusals)),
  );
  const events = [...past.events, ...refusals].sort((a, b) => +a.at - +b.at);
  for (let first = 0; first < events.length; first += EVENTS_AT_ONCE) {
    await database.transaction((transaction) => bus.publish(transaction, events.slice(first, first + EVENTS_AT_ONCE)));
  }
  const subjects = [...past.ledger.changed];
  await database.transaction((transaction) =>
    app.get(Counters).change(transaction, subjects, { actor: SYSTEM }, ({ ledger }) => {
      for (const subject of subjects) ledger.setRecord(subject, past.ledger.record(subject));
    }),
  );
}

/** A ledger in memory whose clock follows the visits, and all that happens on it. */
class Past {
  readonly ledger = new Ledger(0);
  readonly events: DomainEvent[] = [];
  readonly refusals: Refused[] = [];
  private locks: { readonly until: number; readonly bound: BoundRule }[] = [];

  decide({ at: time, outcome }: Visit, hearing: Hearing, actor: Actor): void {
    this.advanceTo(time);
    const at = new Date(time);
    const ruling = hearing.ask(this.ledger, undefined);
    if (ruling.kind === 'refused') this.refusals.push({ hearing, refusal: ruling.refusal, actor, at });
    if (ruling.kind === 'admitted') {
      const conclusion = hearing.conclude(this.ledger, ruling.ticket, outcome);
      this.events.push(...outcomeEvents(hearing, ruling.ticket, conclusion, { outcome, timedOut: false, actor, at }));
    }
    for (const event of lockEvents(this.ledger, { actor })) {
      this.events.push(event);
      if (event instanceof LockStarted) this.awaitEnd(event, hearing.policy);
    }
  }

  /** Each lock ends at its own time, as it does when the service sweeps. */
  advanceTo(time: number): void {
    for (const { until, bound } of this.locks.filter((lock) => lock.until <= time)) {
      this.ledger.now = until;
      this.ledger.currentCounters(bound);
      this.events.push(...lockEvents(this.ledger, { actor: SYSTEM }));
    }
    this.locks = this.locks.filter(({ until }) => until > time);
    this.ledger.now = time;
  }

  private awaitEnd({ details }: LockStarted, policy: EffectivePolicy): void {
    const rule = policy.resolved.get(details.rule)?.rule;
    if (!rule || details.lockedUntil === null) return;
    const bound = { name: details.rule, rule, subject: subjectKey(details.detector, details.subject) };
    this.locks.push({ until: new Date(details.lockedUntil).getTime(), bound });
  }
}
