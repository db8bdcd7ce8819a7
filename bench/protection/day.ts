import { createHash } from 'node:crypto';
import type { INestApplication } from '@nestjs/common';
import { Referee, type AttemptRequest } from '../../src/attempts';
import type { Outcome, Rule } from '../../src/engine';
import type { ServerConfigDto } from '../../src/policies';
import type { AttemptResult } from '../../src/simulations/simulation.dto';
import { Simulator } from '../../src/simulations/simulator';
import { Timeline } from '../../src/simulations/timeline';

export const DAY = 86_400;

export type Client = AttemptRequest & { readonly device?: string };
export type Try = (at: number, client: Client, outcome: Outcome) => AttemptResult;

/** One policy. */
export interface World {
  readonly rules: readonly Rule[];
  /** Starts a timeline with no history. */
  start(): Try;
}

/** The simulation, step by step rather than over HTTP, so that a guesser can act on each answer. */
export async function timelinesUnder(app: INestApplication, config: ServerConfigDto): Promise<World> {
  const referee = app.get(Referee);
  const { policy } = await app.get(Simulator).resolve({ config });
  return {
    rules: policy.active.map(([, rule]) => rule),
    start(): Try {
      const timeline = new Timeline(referee, policy);
      return (at, { device, ...request }, outcome) =>
        timeline.attempt({ ...referee.read(request), at, outcome, device });
    },
  };
}

/** Numbers from 0 up to 1, the same for the same seed. */
export function seeded(seed: number): () => number {
  let draws = 0;
  return () => createHash('sha256').update(`${seed} ${draws++}`).digest().readUInt32BE() / 2 ** 32;
}

/** A new address for each number, from the range set aside for benchmarks. Nothing is ever sent to it. */
export function addressNumber(number: number): string {
  return `198.${18 + (number >> 16)}.${(number >> 8) & 255}.${number & 255}`;
}
