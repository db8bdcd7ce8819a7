import { addressNumber, DAY, type Client, type World } from './day';
import { history, HOME, logins, OFFICE } from './owners';
import { tacticsAgainst, type Tactic } from './tactics';

export interface Scenario {
  readonly title: string;
  /** Who makes the guess of this number. */
  guess(number: number): Client;
  /** The least time between two guesses. */
  readonly seconds: number;
  /** Whose rules the guesser adapts to. Without any, it keeps its beat whatever the answers. */
  readonly adaptsTo?: readonly string[];
  readonly owners?: number;
  readonly newcomer?: true;
}

export interface Result {
  /** Wrong passwords that were checked. */
  readonly guesses: number;
  /** Every guess was checked, so only the guesser's own speed set the number. */
  readonly unlimited: boolean;
  /** Guesses that started or met a lock. */
  readonly locks: number;
  readonly logins: number;
  readonly refused: number;
}

const ON_CLIENT = ['address', 'fingerprint'];
const ON_BOTH = ['user', 'userAddress', ...ON_CLIENT];

const guesser = (address: string, number: number, usercode = 'user0'): Client => ({
  usercode,
  address,
  fingerprint: 'guesser',
  secretHash: `guess${number}`,
});
const botnet = { seconds: 1, adaptsTo: ['user'], guess: (n: number) => guesser(addressNumber(n), n) };
const stale = { usercode: 'user0', address: HOME, fingerprint: 'mail' };

export const SCENARIOS = {
  targeted: { title: 'one address', seconds: 1, adaptsTo: ON_BOTH, guess: (n) => guesser(addressNumber(0), n) },
  botnet: { title: 'botnet', ...botnet },
  spray: {
    title: 'spray',
    seconds: 7.2,
    adaptsTo: ON_CLIENT,
    owners: 10,
    guess: (n) => guesser(addressNumber(0), n, `user${n % 500}`),
  },
  office: { title: 'in the office', seconds: 1, adaptsTo: ON_BOTH, guess: (n) => guesser(OFFICE, n) },
  newcomer: { title: 'botnet, new device', ...botnet, newcomer: true },
  stale: { title: 'stale client', seconds: 300, guess: () => ({ ...stale, secretHash: 'old' }) },
  unhashed: { title: 'stale, no hash', seconds: 300, guess: () => stale },
} satisfies Record<string, Scenario>;

/** The most guesses that any tactic gets, and the most refusals that any causes: an attacker chooses by their aim. */
export function measure(world: World, scenario: Scenario, seed: number): Result {
  const tactics = scenario.adaptsTo ? tacticsAgainst(world.rules, scenario.adaptsTo) : [{ beat: scenario.seconds }];
  const results = tactics.map((tactic) => play(world, scenario, tactic, seed));
  const best = results.reduce((most, next) => (next.guesses > most.guesses ? next : most));
  return { ...best, refused: Math.max(...results.map(({ refused }) => refused)) };
}

function play(world: World, scenario: Scenario, tactic: Tactic, seed: number): Result {
  const { beat, burst = Infinity, rest = 0, fromFirst } = tactic;
  const { owners = 1, seconds } = scenario;
  const attempt = world.start();
  const result = { guesses: 0, locks: 0, logins: 0, refused: 0 };
  let next = DAY;
  let tries = 0;
  let inBurst = 0;
  let burstAt = DAY;

  const guessUntil = (end: number): void => {
    while (next < end) {
      const answer = attempt(next, scenario.guess(tries++), 'failure');
      if (answer.decision === 'allow') {
        result.guesses++;
        if (inBurst++ === 0 || !fromFirst) burstAt = next;
      }
      if (answer.locked) result.locks++;
      // A sprayer moves on from a locked name, and waits only where its own address is refused.
      const held = owners === 1 || ON_CLIENT.includes(answer.detector ?? '');
      let wait = beat ?? (held ? (answer.retryAfterSeconds ?? (answer.locked ? Infinity : 0)) : 0);
      if (inBurst >= burst) {
        inBurst = 0;
        wait = Math.max(wait, rest === 'owner' ? Infinity : burstAt + rest - next);
      }
      next = Math.round((next + Math.max(seconds, wait)) * 1000) / 1000;
    }
  };

  for (const { at, client } of history(owners)) attempt(at, client, 'success');
  for (const { at, client, typo } of logins(owners, seed, scenario.newcomer ?? false)) {
    guessUntil(at);
    const { decision } = attempt(at, client, typo ? 'failure' : 'success');
    if (typo) continue;
    result.logins++;
    if (decision === 'deny') result.refused++;
    else if (rest === 'owner') [inBurst, next] = [0, at + seconds];
  }
  guessUntil(2 * DAY);
  return { ...result, unlimited: result.guesses === Math.ceil(DAY / seconds) };
}
