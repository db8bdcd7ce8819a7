import type { Hearing, Referee } from '../attempts';
import {
  failuresToWait,
  isRateLimit,
  Ledger,
  matches,
  threshold,
  total,
  waitEnd,
  type Attempt,
  type BoundRule,
  type Counter,
  type Rule,
} from '../engine';
import type { EffectivePolicy } from '../policies';
import type { Work } from './pacer';

const DAY = 86_400_000;
/** Enough for a lock every 30 seconds. The rest of a busier day is extrapolated. */
const MAX_ROUNDS = 3000;
/** Bounds the search under a policy of very many rules. */
const MAX_DAYS = 40;

/** No canonical name has a capital, so it is on no list. With no address, it stands for one that is new each time. */
const GUESS: Attempt = { action: 'login', authenticator: 'password', usercode: 'Anyone' };

/** By rule: the count at which the guesser stops and waits for it to lapse. Other rules' locks are run into. */
type Ceilings = ReadonlyMap<string, number>;

/**
 * The most passwords that can be tried on one usercode in its first 24 hours, found by playing that day on the engine
 * under each strategy. Infinity where the waits run out.
 */
export function* patientGuesser(referee: Referee, policy: EffectivePolicy): Work<number> {
  const rules = policy.active.flatMap(([name, rule]): BoundRule[] => {
    const subject = referee.subjectOf(rule.detector, GUESS);
    const limits = rule.mode === 'enforce' && matches(rule, 'login', 'password') && failuresToWait(rule, 0) < Infinity;
    return limits && subject !== undefined ? [{ name, rule, subject }] : [];
  });
  const active = rules.map(({ name, rule }) => [name, rule] as const);
  const hearing = referee.hear(GUESS, { ...policy, active, usercode: GUESS.usercode });

  let best = { ceilings: new Map<string, number>(), guesses: yield* playDay(hearing, rules, new Map()) };
  let days = 1;
  // The shortest window first: caution under a longer one pays only once the guesser is no longer held up by that.
  for (const { name, rule } of rules.toSorted((a, b) => (a.rule.windowSeconds ?? 0) - (b.rule.windowSeconds ?? 0))) {
    let previous = 0;
    for (const ceiling of ceilingsFor(rule)) {
      if (best.guesses === Infinity || days++ >= MAX_DAYS) return best.guesses;
      const ceilings = new Map(best.ceilings).set(name, ceiling);
      const guesses = yield* playDay(hearing, rules, ceilings);
      if (guesses > best.guesses) best = { ceilings, guesses };
      if (guesses < previous * 0.9 && ceiling >= threshold(rule) && !rule.tiers) break;
      previous = guesses;
    }
  }
  return best.guesses;
}

/** Just short of each count at which things get worse, in rising order. */
function ceilingsFor(rule: Rule): number[] {
  if (rule.window === 'none' || (rule.windowSeconds ?? Infinity) * 1000 >= DAY) return [];
  const first = threshold(rule);
  const growing = rule.afterLock === 'keep' && rule.backoff !== 'none' && !isRateLimit(rule);
  const worse = [
    failuresToWait(rule, 0),
    first,
    rule.hardLimit ?? Infinity,
    ...(rule.tiers ?? []).map(({ at }) => at),
    ...(growing ? [1, 2, 3, 4, 6, 8, 12, 20].map((n) => first + n * (rule.backoff === 'multiples' ? first : 1)) : []),
  ];
  return [...new Set(worse)]
    .filter((count) => count > 1 && count < Infinity)
    .map((count) => count - 1)
    .sort((a, b) => a - b);
}

function* playDay(hearing: Hearing, rules: readonly BoundRule[], ceilings: Ceilings): Work<number> {
  const ledger = new Ledger(0);
  let guesses = 0;
  let halfway = { guesses, at: 0 };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    let next = nextChance(ledger, rules, ceilings);
    while (next.at > ledger.now) {
      if (next.at >= DAY) return guesses;
      ledger.now = next.at;
      next = nextChance(ledger, rules, ceilings);
    }
    if (next.room === Infinity) return Infinity;
    guess(hearing, ledger, rules, next.room);
    guesses += next.room;
    if (round === MAX_ROUNDS / 2) halfway = { guesses, at: ledger.now };
    yield;
  }
  const rate = (guesses - halfway.guesses) / Math.max(1, ledger.now - halfway.at);
  const lasting = rules.map(({ rule }) =>
    rule.window === 'none' && rule.afterLock !== 'reset' ? rule.hardLimit : null,
  );
  return Math.min(guesses + Math.floor(rate * (DAY - 1 - ledger.now)), ...lasting.map((limit) => limit ?? Infinity));
}

/** When to guess next; and, if that is now, how many guesses may follow each other without a wait. */
function nextChance(ledger: Ledger, rules: readonly BoundRule[], ceilings: Ceilings): { at: number; room: number } {
  let at = ledger.now;
  let room = Infinity;
  for (const bound of rules) {
    const [counter] = ledger.currentCounters(bound);
    const count = total(counter?.failures ?? []);
    const spare = (ceilings.get(bound.name) ?? Infinity) - count;
    room = Math.min(room, failuresToWait(bound.rule, count), spare > 0 ? spare : Infinity);
    if (!counter) continue;
    for (const reason of ['locked', 'delayed', 'rate-limited'] as const) {
      at = Math.max(at, waitEnd(counter, bound.rule, reason));
    }
    // Once the count can no longer lapse within the day, caution has nothing left to gain.
    if (spare <= 0 && counter.dueAt !== undefined && counter.dueAt < DAY) at = Math.max(at, counter.dueAt);
  }
  return { at, room };
}

/** Only the last guess of a run can start a wait, so those in the middle are added to the count in one piece. */
function guess(hearing: Hearing, ledger: Ledger, rules: readonly BoundRule[], times: number): void {
  const once = (): void => {
    const ruling = hearing.ask(ledger, undefined);
    if (ruling.kind !== 'admitted') throw new Error('A guess was refused although no counter imposed a wait');
    hearing.conclude(ledger, ruling.ticket, 'failure');
  };
  const addMiddle = (counter: Counter): Counter => ({
    ...counter,
    failures: counter.failures.with(-1, { at: ledger.now, count: times - 1 }),
  });
  once();
  for (const bound of times > 2 ? rules : []) {
    for (const { key } of ledger.currentCounters(bound)) ledger.update(bound, key, addMiddle);
  }
  if (times > 1) once();
  ledger.takeLockChanges();
}
