import { age, dueAt, isEmpty, sameKey, type Counter, type CounterKey } from './counter';
import type { Rule } from './rule';

/** Where one usercode has logged in with one authenticator. */
export interface Acquaintance {
  /** Device tokens name it, so a new epoch voids them all. */
  readonly epoch: number;
  /** When the last token that names this epoch expires. */
  readonly until: number;
  /** Each with the time of its latest login, latest first. */
  readonly addresses: readonly (readonly [address: string, at: number])[];
}

/** All that is known about one subject. It is stored as JSON, so a change to this shape needs a migration. */
export interface SubjectRecord {
  readonly counters: readonly Counter[];
  /** By authenticator. Only a usercode has it. */
  readonly familiar?: Readonly<Record<string, Acquaintance>>;
}

/** A rule, and the subject that its detector found. */
export interface BoundRule {
  readonly name: string;
  readonly rule: Rule;
  /** From `subjectKey`. */
  readonly subject: string;
}

export interface LockChange {
  readonly kind: 'started' | 'ended' | 'lifted';
  readonly subject: string;
  /** As it was while locked. */
  readonly counter: Counter;
}

const NO_RECORD: SubjectRecord = { counters: [] };

export function subjectKey(detector: string, subject: string): string {
  return `${detector}:${subject}`;
}

export function splitSubjectKey(key: string): { detector: string; subject: string } {
  const colon = key.indexOf(':');
  return { detector: key.slice(0, colon), subject: key.slice(colon + 1) };
}

/** The working copy on which the engine runs: some subjects' records, the time, and what has changed. */
export class Ledger {
  readonly changed = new Set<string>();
  private lockChanges: LockChange[] = [];

  constructor(
    public now: number,
    private readonly records = new Map<string, SubjectRecord>(),
  ) {}

  record(subject: string): SubjectRecord {
    return this.records.get(subject) ?? NO_RECORD;
  }

  setRecord(subject: string, record: SubjectRecord): void {
    if (record.counters.length === 0 && !record.familiar) this.records.delete(subject);
    else this.records.set(subject, record);
    this.changed.add(subject);
  }

  /** An empty counter where there is none. */
  counter(subject: string, key: CounterKey): Counter {
    return (
      this.record(subject).counters.find((counter) => sameKey(counter.key, key)) ?? { key, failures: [], reserved: 0 }
    );
  }

  /** The rule's counters for the subject, brought up to the present. */
  currentCounters(bound: BoundRule): readonly Counter[] {
    const counters: Counter[] = [];
    for (const counter of this.record(bound.subject).counters) {
      if (counter.key.rule !== bound.name) continue;
      const aged = age(counter, bound.rule, this.now);
      counters.push(aged === counter ? counter : this.update(bound, counter.key, () => aged));
    }
    return counters;
  }

  /** Brings one counter up to the present. */
  age(bound: BoundRule, key: CounterKey): Counter {
    return this.update(bound, key, (counter) => age(counter, bound.rule, this.now));
  }

  /** Changes one counter, and notes a lock that starts or goes. */
  update({ subject, rule }: BoundRule, key: CounterKey, change: (counter: Counter) => Counter): Counter {
    const before = this.counter(subject, key);
    const after = change(before);
    if (after === before) return before;
    const due = dueAt(after, rule);
    const lasting = rule.hardLimit !== null && after.failures.length > 0 ? true : undefined;
    this.replace(subject, { ...after, dueAt: due === Infinity ? undefined : due, lasting });
    if (after.lock && !after.lock.logOnly && !before.lock)
      this.lockChanges.push({ kind: 'started', subject, counter: after });
    if (before.lock && !before.lock.logOnly && !after.lock) {
      const ended = before.lock.until !== null && before.lock.until <= this.now;
      this.lockChanges.push({ kind: ended ? 'ended' : 'lifted', subject, counter: before });
    }
    return after;
  }

  /** Needs no rule, since the one that handed out the reservation may be gone by now. */
  release(subject: string, key: CounterKey): void {
    const counter = this.counter(subject, key);
    if (counter.reserved > 0) this.replace(subject, { ...counter, reserved: counter.reserved - 1 });
  }

  /** The lock changes since the last call, in order. */
  takeLockChanges(): readonly LockChange[] {
    const changes = this.lockChanges;
    this.lockChanges = [];
    return changes;
  }

  private replace(subject: string, counter: Counter): void {
    const { counters, familiar } = this.record(subject);
    const others = counters.filter(({ key }) => !sameKey(key, counter.key));
    if (!isEmpty(counter)) others.push(counter);
    this.setRecord(subject, { counters: others, familiar });
  }
}
