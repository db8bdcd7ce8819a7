import { matches, threshold, type Rule } from '../../src/engine';
import { DAY } from './day';

/** How a guesser, who knows the policy and sees each answer, spaces the guesses. */
export interface Tactic {
  /** The seconds between tries, whatever the answers. Without it, the guesser sits out each wait exactly. */
  readonly beat?: number;
  /** Makes this many guesses, then rests. */
  readonly burst?: number;
  /** The seconds of rest; or until the owner has logged in, which may clear the count. */
  readonly rest?: number | 'owner';
  /** The rest is timed from the burst's first guess, rather than its last. */
  readonly fromFirst?: boolean;
}

const PERSISTENT: Tactic = {};
/** Keeps alive a lock that each attempt restarts, and starts each new lock at once. */
const HAMMERING: Tactic = { beat: 10 };

/** The tactics worth trying against the rules on these detectors. */
export function tacticsAgainst(rules: readonly Rule[], detectors: readonly string[]): Tactic[] {
  const tactics = [PERSISTENT, HAMMERING];
  for (const rule of rules) {
    const limit = threshold(rule);
    if (!detectors.includes(rule.detector) || !matches(rule, 'login', 'password') || limit === Infinity) continue;
    const bursts = [limit - 1, limit, limit + 3, limit + 6, 2 * limit];
    const window = rule.window === 'none' ? Infinity : (rule.windowSeconds ?? Infinity);
    if (window < DAY)
      for (const burst of rule.backoff === 'none' ? [limit - 1] : bursts) {
        tactics.push({ burst, rest: window, fromFirst: rule.window !== 'lastFailure' });
      }
    // The last leaves room for a typo of the owner's, which would otherwise start the lock.
    if (rule.detector === 'user') for (const burst of [limit - 1, limit - 2]) tactics.push({ burst, rest: 'owner' });
  }
  return tactics.filter(({ burst = 1 }) => burst > 0);
}
