import type { AttemptInput, Referee } from '../attempts';
import { MAX_SECONDS, OUTCOMES, type Outcome } from '../engine';
import { badField, requireName, storableText } from '../platform';
import type { EffectivePolicy } from '../policies';
import type { Work } from './pacer';

export const MAX_STEPS = 10_000;
/** A century, in seconds. */
const LATEST = 10 * MAX_SECONDS;

export interface AttemptStep extends AttemptInput {
  readonly at: number;
  readonly outcome: Outcome;
  readonly device?: string;
}

export interface UnlockStep {
  readonly at: number;
  readonly unlock: string;
}

export type Step = AttemptStep | UnlockStep;

type Fields = Readonly<Record<string, unknown>>;

/** Checks every step before any is run. An attempt's own fields get the very checks of a live one. */
export function* readSteps(given: unknown, referee: Referee, policy: EffectivePolicy): Work<Step[]> {
  if (given == null) return [];
  if (!Array.isArray(given)) throw badField('steps', 'must be a list');
  if (given.length > MAX_STEPS) throw badField('steps', `must hold at most ${MAX_STEPS} steps`);
  const steps: Step[] = [];
  for (const [index, item] of (given as unknown[]).entries()) {
    if (typeof item !== 'object' || item === null || Array.isArray(item)) {
      throw badField(`steps[${index}]`, 'must be an object');
    }
    const path = `steps[${index}].`;
    const { at: time, ...fields } = item as Fields;
    const at = readTime(time, steps.at(-1)?.at ?? 0, `${path}at`);
    const step = 'unlock' in fields ? readUnlock(at, fields, path) : readAttempt(at, fields, referee, path);
    if ('attempt' in step) referee.checkAction(step.attempt, policy, path);
    steps.push(step);
    yield;
  }
  return steps;
}

function readTime(at: unknown, earliest: number, field: string): number {
  if (typeof at !== 'number' || at < 0 || at > LATEST) {
    throw badField(field, 'must be a number of seconds from 0, up to 100 years');
  }
  if (at < earliest) throw badField(field, `must not be earlier than the step before, which is at ${earliest}`);
  return at;
}

function readUnlock(at: number, { unlock, ...others }: Fields, path: string): UnlockStep {
  const [stray] = Object.keys(others);
  if (stray !== undefined) throw badField(path + storableText(stray), 'cannot go with unlock');
  if (typeof unlock !== 'string') throw badField(`${path}unlock`, 'must be a usercode');
  return { at, unlock: requireName(unlock, `${path}unlock`) };
}

function readAttempt(at: number, { outcome, device, ...request }: Fields, referee: Referee, path: string): AttemptStep {
  const input = referee.read(request, path);
  const known = OUTCOMES.find((each) => each === outcome);
  if (!known) throw badField(`${path}outcome`, `must be one of ${OUTCOMES.join(', ')}`);
  if (device != null && typeof device !== 'string') throw badField(`${path}device`, 'must be a string');
  return { ...input, at, outcome: known, device: device?.trim() ? storableText(device.trim()) : undefined };
}
