import type { FailureDetails, LockDetails, Referee } from '../../attempts';
import {
  Ledger,
  mayUnlock,
  splitSubjectKey,
  subjectKey,
  unlock,
  type Attempt,
  type Client,
  type DeviceClaims,
  type Outcome,
} from '../../engine';
import type { EffectivePolicy } from '../../policies';
import { isRefusals } from '../log/attempt-entries';
import type { AuditEntry, EntryWith } from '../log/audit.dto';
import { rowFor, top } from '../log/ranking';
import { MOST_SUBJECTS, type ReplayedSubject, type ReplayReport, type ReplayTotals } from './trials.dto';

type AttemptEntry = EntryWith<FailureDetails>;

const OUTCOMES: Readonly<Record<string, Outcome>> = {
  'attempt.succeeded': 'success',
  'attempt.failed': 'failure',
  'attempt.cancelled': 'cancelled',
};

export const REPLAYED_TYPES = [
  ...Object.keys(OUTCOMES),
  'attempt.refused',
  'lock.started',
  'lock.lifted',
  'counter.cleared',
];

/** The attempt of an entry. For a lock's entry, what decides its policy. */
export function attemptOf({ usercode, address, details }: AuditEntry): Attempt {
  const given = details as FailureDetails;
  return {
    ...given,
    server: given.server ?? undefined,
    usercode: usercode ?? undefined,
    address: address ?? undefined,
  };
}

/** Runs entries, oldest first, through the code that decides live attempts, on a ledger in memory. */
export class Replay {
  private readonly totals: ReplayTotals = {
    replayed: 0,
    notReplayed: 0,
    refused: 0,
    successesRefused: 0,
    locks: 0,
    recordedLocks: 0,
  };
  private readonly ledger = new Ledger(0);
  private readonly subjects = new Map<string, ReplayedSubject>();
  /** The log holds no secrets, so an entry's id stands for its wrong one, and a repeat takes that of the last. */
  private readonly lastWrong = new Map<string, string>();
  private lastSuccess: AuditEntry | undefined;

  constructor(private readonly referee: Referee) {}

  take(entry: AuditEntry, policy: EffectivePolicy): void {
    this.ledger.now = entry.at.getTime();
    const outcome = OUTCOMES[entry.type];
    if (outcome) this.attempt(entry as AttemptEntry, outcome, policy);
    else if (isRefusals(entry)) this.totals.notReplayed += entry.details.count;
    else if (entry.type === 'lock.started') this.totals.recordedLocks++;
    else if (!this.isOfLastSuccess(entry)) this.unlock(entry as EntryWith<LockDetails>, policy);

    for (const { kind, subject, counter } of this.ledger.takeLockChanges()) {
      if (kind !== 'started') continue;
      this.totals.locks++;
      this.rowOf(subject, counter.key.rule).locks++;
    }
  }

  result(): Pick<ReplayReport, 'totals' | 'subjectCount' | 'subjects'> {
    const subjects = top(
      this.subjects.values(),
      MOST_SUBJECTS,
      (row) => row.successesRefused,
      (row) => row.locks,
      (row) => row.refused,
    );
    return { totals: this.totals, subjectCount: this.subjects.size, subjects };
  }

  private attempt(entry: AttemptEntry, outcome: Outcome, policy: EffectivePolicy): void {
    const { authenticator, client = 'unfamiliar', repeat } = entry.details;
    const counter = `${authenticator} ${client} ${policy.usercode ?? ''}`;
    const secret = (repeat ? this.lastWrong.get(counter) : undefined) ?? entry.id;
    const hearing = this.referee.hear(attemptOf(entry), policy, secret);
    const ruling = hearing.ask(this.ledger, this.introduce(hearing.attempt, client));
    this.totals.replayed++;
    if (outcome === 'success') this.lastSuccess = entry;
    if (ruling.kind === 'admitted') {
      hearing.conclude(this.ledger, ruling.ticket, outcome);
      if (outcome === 'failure') this.lastWrong.set(counter, secret);
    } else if (ruling.kind === 'refused') {
      for (const counts of [this.totals, this.rowOf(ruling.refusal.subject, ruling.refusal.rule)]) {
        counts.refused++;
        if (outcome === 'success') counts.successesRefused++;
      }
    }
  }

  /** Has the ledger know the client as the service did, which may have been from a login long before the period. */
  private introduce({ usercode, address, authenticator }: Attempt, client: Client): DeviceClaims | undefined {
    if (usercode === undefined) return undefined;
    const { now } = this.ledger;
    const subject = subjectKey('user', usercode);
    const { counters, familiar } = this.ledger.record(subject);
    const addresses = client === 'address' && address !== undefined ? [[address, now] as const] : [];
    const acquaintance = { epoch: 0, until: Infinity, addresses };
    this.ledger.setRecord(subject, { counters, familiar: { ...familiar, [authenticator]: acquaintance } });
    return client === 'device' ? { [authenticator]: [0, Infinity] } : undefined;
  }

  /** Whether a success lifts a lock is for the candidate's rules to say. */
  private isOfLastSuccess({ type, at, keyId }: AuditEntry): boolean {
    return type === 'lock.lifted' && this.lastSuccess?.keyId === keyId && +this.lastSuccess.at === +at;
  }

  /** The candidate's rules may have other names, so an admin's unlock goes to all the counters of its subject. */
  private unlock({ details }: EntryWith<LockDetails>, policy: EffectivePolicy): void {
    const subject = subjectKey(details.detector, details.subject);
    for (const { key } of this.ledger.record(subject).counters) {
      const rule = policy.resolved.get(key.rule)?.rule;
      if (!rule || (details.server !== null && (key.server ?? details.server) !== details.server)) continue;
      const target = { bound: { name: key.rule, rule, subject }, key };
      this.ledger.age(target.bound, key);
      if (mayUnlock(this.ledger, target)) unlock(this.ledger, target);
    }
  }

  private rowOf(subject: string, rule: string | undefined): ReplayedSubject {
    const at = new Date(this.ledger.now);
    const first = {
      ...splitSubjectKey(subject),
      rules: [],
      locks: 0,
      refused: 0,
      successesRefused: 0,
      firstAt: at,
      lastAt: at,
    };
    const row = rowFor(this.subjects, subject, () => first);
    row.lastAt = at;
    if (rule !== undefined && !row.rules.includes(rule)) row.rules.push(rule);
    return row;
  }
}
