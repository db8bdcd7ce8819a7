import { liftLock, mayUnlock, setCount, total, type Authenticator, type BoundCounter, type Origin } from '../../engine';
import { badField, Problem } from '../../platform';
import type { Closure, EffectivePolicy } from '../../policies';
import type { Desk } from '../counters/counters';

/** The code of a suspension that ends by itself, which is how a lock shows. */
export const AUTOMATIC = 4;

/** One that an admin has set. Only the automatic code can have an end. */
export interface Suspension {
  readonly code: number;
  readonly until: string | null;
}

/** An admin's suspension and the locks together, as the attributes show them. */
export interface SuspensionState {
  readonly suspended: boolean;
  readonly code: number;
  readonly time: string | 0;
}

type Wish = { readonly [Field in keyof SuspensionState]?: SuspensionState[Field] | null };

export function closureOf({ until }: Suspension, detector: string): Closure {
  return { reason: 'suspended', detector, until: until === null ? undefined : Date.parse(until) };
}

/** One subject's counters as attributes see them: a count for each rule, and whether the subject is suspended. */
export class Tally {
  constructor(
    private readonly desk: Desk,
    private readonly subject: string,
    /** The rules whose locks show as a suspension. */
    private readonly suspending: readonly string[],
  ) {}

  count(rule: string): number {
    const { counters } = this.desk.ledger.record(this.subject);
    return total(counters.flatMap(({ key, failures }) => (key.rule === rule ? failures : [])));
  }

  /** When the last live lock ends: Infinity where it never does, and 0 without one. */
  lockEnd(): number {
    const ends = this.targets(this.suspending).map(({ bound, key }) => {
      const { lock } = this.desk.ledger.counter(this.subject, key);
      return lock && bound.rule.mode === 'enforce' ? (lock.until ?? Infinity) : 0;
    });
    return Math.max(0, ...ends);
  }

  /** null once its time has run out. */
  live(suspension: Suspension | null): Suspension | null {
    return suspension?.until != null && Date.parse(suspension.until) <= this.desk.ledger.now ? null : suspension;
  }

  state(stored: Suspension | null): SuspensionState {
    const suspension = this.live(stored);
    const end = Math.max(this.lockEnd(), suspension ? (closureOf(suspension, '').until ?? Infinity) : 0);
    if (end === 0) return { suspended: false, code: 0, time: 0 };
    return {
      suspended: true,
      code: suspension?.code ?? AUTOMATIC,
      time: end < Infinity ? new Date(end).toISOString() : 0,
    };
  }

  /**
   * Carries out a change of the three suspension attributes, and gives the admin's suspension that holds afterwards.
   * `field` names the first of them.
   */
  suspend(stored: Suspension | null, wish: Wish, field: string): Suspension | null {
    const suspension = this.live(stored);
    const now = this.state(suspension);
    if (!(wish.suspended ?? now.suspended)) {
      if (wish.suspended == null && (wish.code || wish.time))
        throw badField(field, 'must be true to give it a code or an end');
      const locked = this.targets(this.suspending).filter(
        ({ key }) => this.desk.ledger.counter(this.subject, key).lock,
      );
      this.requireUnlockable(locked, field);
      for (const target of locked) liftLock(this.desk.ledger, target);
      return null;
    }
    // A code of 0 on its own is a step of a manual reactivation. It must not make a lock everlasting.
    if (wish.suspended == null && !wish.code && wish.time == null) return suspension;
    const code = wish.code ?? suspension?.code ?? (wish.time ? AUTOMATIC : 0);
    if (code !== AUTOMATIC) return { code, until: null };
    const time = wish.time ? new Date(wish.time).toISOString() : (wish.time ?? now.time);
    if (now.code === AUTOMATIC && time === now.time) return suspension;
    return this.live({ code, until: time || null });
  }

  /** `policy` is that of `origin`. It starts and lifts no lock. */
  setCount(
    { name, authenticator }: { name: string; authenticator: Authenticator },
    count: number | null | undefined,
    { origin, policy, field }: { origin: Origin; policy: EffectivePolicy; field: string },
  ): void {
    if (count == null || count === this.count(name)) return;
    const { ledger } = this.desk;
    const targets = this.targets([name]);
    this.requireUnlockable(targets, field);
    // A count that exists stays under the server and the organisation that it came from.
    const [first] = targets;
    const rule = first?.bound.rule ?? policy.resolved.get(name)?.rule;
    if (!rule) throw badField(field, `cannot be set, since this usercode has no rule ${name}`);
    const earlier = first && ledger.counter(this.subject, first.key).origin;
    setCount(ledger, { name, rule, subject: this.subject }, earlier ?? origin, authenticator, count);
  }

  private targets(rules: readonly string[]): BoundCounter[] {
    return this.desk.counters.filter(({ bound }) => bound.subject === this.subject && rules.includes(bound.name));
  }

  private requireUnlockable(targets: readonly BoundCounter[], field: string): void {
    const firm = targets.find((target) => !mayUnlock(this.desk.ledger, target));
    if (firm)
      throw new Problem(409, `${field} cannot be changed, since adminUnlock is false for the rule ${firm.bound.name}`);
  }
}
