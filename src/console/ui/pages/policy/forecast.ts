import type { Rules, SimulatedAttempt, Simulation, SimulationResult } from '../../../../client';
import { admin } from '../../state/api';
import { duration, listed, ordinal, plural } from '../../text/words';
import type { Draft, Target } from './target';

const GUESS = { usercode: 'simulated-person', address: 'simulated.invalid', outcome: 'failure' } as const;
const SECONDS_BETWEEN = 2;
const MOST_FAILURES = 120;
const MOST_WAITS = 8;

export interface Consequence {
  /** Which failure this is, from 1. */
  readonly count: number;
  /** Infinity lasts until unlocked. */
  readonly seconds: number;
  readonly locked: boolean;
  readonly captcha: boolean;
  /** The rule that refuses the next attempt. */
  readonly rule?: string | null;
}

export interface Forecast extends Omit<SimulationResult, 'steps'> {
  readonly failures: Consequence[];
}

/**
 * One client types wrong passwords, each as soon as it may. A timeline's times are fixed and a wait is known only once
 * the service has simulated it, so each wait takes one more call.
 */
export async function forecast(
  target: Target,
  draft: Draft,
  { signal, onRules }: { signal: AbortSignal; onRules: (rules: Rules) => void },
): Promise<Forecast> {
  // A user policy sets no rule on addresses, so those are kept out of its picture.
  const policy =
    target.kind === 'policy'
      ? { userPolicy: draft, config: { allow: { addresses: [GUESS.address] } } }
      : { config: draft };
  const over = target.kind === 'common' ? 'defaults' : 'live';
  const found: Consequence[] = [];
  let times: number[] = [];
  let next = 0;
  for (let waits = 1; ; waits++) {
    const known = times.length;
    times = [...times, ...Array.from({ length: MOST_FAILURES - known }, (_, index) => next + index * SECONDS_BETWEEN)];
    const body: Simulation = { over, ...policy, steps: times.map((time) => ({ ...GUESS, at: time })) };

    const { steps, ...reply } = await admin().simulate(body);
    signal.throwIfAborted();
    if (waits === 1) onRules(reply.rules);
    const fresh = steps
      .filter((step) => 'decision' in step)
      .map(consequenceOf)
      .slice(known);
    const wait = fresh.find(({ seconds }) => seconds > 0);
    found.push(...fresh.filter(({ count }) => count <= (wait?.count ?? Infinity)));
    if (!wait || wait.seconds === Infinity || waits === MOST_WAITS) return { ...reply, failures: found };
    times = times.slice(0, wait.count);
    next = (times.at(-1) ?? 0) + Math.max(wait.seconds, SECONDS_BETWEEN);
  }
}

function consequenceOf(
  { locked, retryAfterSeconds, captcha }: SimulatedAttempt,
  index: number,
  all: SimulatedAttempt[],
): Consequence {
  return {
    count: index + 1,
    seconds: retryAfterSeconds ?? (locked ? Infinity : 0),
    locked,
    captcha,
    rule: all[index + 1]?.rule,
  };
}

export function effectOf({ seconds, locked, rule }: Consequence): string {
  if (seconds === 0) return 'causes no wait';
  const by = rule && rule !== 'user' ? ` (rule ${rule})` : '';
  if (seconds === Infinity) return `locks until somebody unlocks${by}`;
  return `${locked ? 'locks for' : 'causes a wait of'} ${duration(seconds)}${by}`;
}

function isAlike(a: Consequence, b: Consequence): boolean {
  return a.seconds === b.seconds && a.locked === b.locked;
}

export function sentenceOf(failures: readonly Consequence[]): string {
  const [first, ...later] = failures.filter(({ seconds }) => seconds > 0);
  const captcha = failures.find((each) => each.captcha);
  const ending = captcha ? ` A captcha is asked for after the ${ordinal(captcha.count)}.` : '';
  if (!first) return `Even ${plural(failures.length, 'wrong password')} in a row cause no lock and no wait.${ending}`;
  const opening = `The ${ordinal(first.count)} wrong password ${effectOf(first)}.`;
  if (later.length === 0) return opening + ending;

  const differing = later.filter((each, index) => !isAlike(each, later[index - 1] ?? first));
  if (differing.length === 0) {
    const counts = later.map(({ count }) => `the ${ordinal(count)}`);
    const inARow = later.length > 1 && later.at(-1)?.count === first.count + later.length;
    if (inARow) return `${opening} So does each further one up to ${counts.at(-1) ?? ''}, the last simulated.${ending}`;
    return `${opening} So ${later.length > 1 ? 'do' : 'does'} ${listed(counts.slice(0, 3))}.${ending}`;
  }
  const firstLock = differing.find(({ locked }) => locked);
  const told = differing.filter((each, index) => index === 0 || each === firstLock || index === differing.length - 1);
  return `${opening} Then ${listed(told.map((each) => `the ${ordinal(each.count)} ${effectOf(each)}`))}.${ending}`;
}
