import { denial, type Referee } from '../attempts';
import {
  Ledger,
  mayUnlock,
  milliseconds,
  subjectKey,
  total,
  unlock,
  type Attempt,
  type BoundCounter,
  type DeviceClaims,
} from '../engine';
import { badField, joinNames } from '../platform';
import type { EffectivePolicy } from '../policies';
import type { AttemptStep, UnlockStep } from './read-steps';
import type { AttemptResult, UnlockResult } from './simulation.dto';

/** A step reads every counter of its subjects, so this bound is what keeps a simulation linear in its steps. */
const MAX_COUNTERS = 1000;
const ALLOWED = { decision: 'allow', reason: null, detector: null, rule: null } as const;

/** What the database and the clients would remember, kept in memory. Steps must come in the order of their times. */
export class Timeline {
  private readonly ledger = new Ledger(0);
  /** What the token of each device says, for each usercode. */
  private readonly tokens = new Map<string, DeviceClaims>();
  /** The `userAddress` subjects of each usercode, which an unlock covers too. */
  private readonly pairs = new Map<string, Set<string>>();

  constructor(
    private readonly referee: Referee,
    private readonly policy: EffectivePolicy,
  ) {}

  /** `path` is put before the field that an error names. */
  attempt({ at, attempt, secretHash, outcome, device }: AttemptStep, path = ''): AttemptResult {
    const { ledger } = this;
    const { usercode } = attempt;
    const ofUsercode = (text: string | undefined): string | undefined => usercode && text && joinNames(usercode, text);
    const holder = ofUsercode(device);
    const hearing = this.referee.hear(attempt, { ...this.policy, usercode }, ofUsercode(secretHash));
    ledger.now = milliseconds(at);

    const ruling = hearing.ask(ledger, holder === undefined ? undefined : this.tokens.get(holder));
    if (ruling.kind === 'full') throw new Error('A reservation has outlived its step');
    const conclusion = ruling.kind === 'admitted' ? hearing.conclude(ledger, ruling.ticket, outcome) : undefined;
    if (conclusion?.claims && holder !== undefined) this.tokens.set(holder, conclusion.claims);
    this.tidy(attempt, path);
    const { decision, reason, detector, rule } = ruling.kind === 'refused' ? denial(ruling.refusal, null) : ALLOWED;
    return {
      decision,
      reason,
      detector,
      rule,
      ...(conclusion ?? ruling).standing,
      failures: this.failures(attempt),
    };
  }

  /** As for an admin, one counter that may not be unlocked leaves all as they are. */
  unlock({ at, unlock: usercode }: UnlockStep): UnlockResult {
    const { ledger } = this;
    ledger.now = milliseconds(at);
    const targets: BoundCounter[] = [];
    for (const subject of [subjectKey('user', usercode), ...(this.pairs.get(usercode) ?? [])]) {
      for (const { key } of ledger.record(subject).counters) {
        const rule = this.policy.resolved.get(key.rule)?.rule;
        if (!rule) continue;
        const target = { bound: { name: key.rule, rule, subject }, key };
        ledger.age(target.bound, key);
        if (!mayUnlock(ledger, target)) return { unlocked: false };
        targets.push(target);
      }
    }
    this.pairs.delete(usercode);
    return { unlocked: targets.map((target) => unlock(ledger, target)).includes(true) };
  }

  private failures(attempt: Attempt): number {
    const rule = this.policy.resolved.get('user')?.rule;
    const subject = rule && this.referee.subjectOf(rule.detector, attempt);
    if (!rule || subject === undefined) return 0;
    const counters = this.ledger.currentCounters({ name: 'user', rule, subject });
    return counters.reduce((sum, { failures }) => sum + total(failures), 0);
  }

  private tidy(attempt: Attempt, path: string): void {
    const { ledger } = this;
    for (const subject of ledger.changed) {
      if (ledger.record(subject).counters.length > MAX_COUNTERS) {
        throw badField(`${path}server`, `gives one subject more than ${MAX_COUNTERS} counters: use fewer servers`);
      }
      if (attempt.usercode !== undefined && subject.startsWith(subjectKey('userAddress', ''))) {
        this.pairs.set(attempt.usercode, (this.pairs.get(attempt.usercode) ?? new Set<string>()).add(subject));
      }
    }
    ledger.changed.clear();
    ledger.takeLockChanges();
  }
}
