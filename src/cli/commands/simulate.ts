import type { Command } from 'commander';
import type { SimulatedAttempt, Simulation, SimulationResult, SimulationStep } from '../../client';
import { connect } from '../connect';
import { define, wholeNumber } from '../define';
import { UsageError } from '../exit';
import { readJson } from '../json-file';
import { answer, type JsonOption, warn } from '../terminal/output';
import { align } from '../terminal/table';
import { count, duration } from '../terminal/words';
import { policyOf, type PresetOptions, withPreset } from './presets';

interface SimulateOptions extends JsonOption, PresetOptions {
  readonly live?: true;
  readonly failures?: number;
  readonly every?: number;
}

const HEADINGS = ['AT', 'USERCODE', 'STEP', 'DECISION', 'FAILURES', 'LEFT', 'THEN'];

export function addSimulate(program: Command): void {
  const command = define(
    program,
    'simulate',
    'run a policy on a made-up timeline, and store nothing',
    'simulate --live',
    'simulate --preset pci-dss --failures 12 --every 60',
    'simulate timeline.json',
  ).argument('[file]', 'a simulation as JSON, with config, userPolicy and steps; - is standard input');
  withPreset(command)
    .option('--live', 'start from the stored config of all servers, not from the defaults')
    .option(
      '--failures <number>',
      'where there are no steps: how many wrong passwords to try (default: 10)',
      wholeNumber(1, 1000),
    )
    .option('--every <seconds>', 'the time between those (default: 30)', wholeNumber(0, 86_400))
    .action(async (file: string | undefined, options: SimulateOptions) => {
      const admin = connect();
      const given: Simulation = file === undefined ? {} : await readJson(file);
      if (given.config && options.preset !== undefined)
        throw new UsageError('--preset cannot go with a file that has a config');
      if (given.steps && (options.failures ?? options.every) !== undefined) {
        throw new UsageError('--failures and --every cannot go with a file that has steps');
      }
      const config = (await policyOf(admin, options)) ?? given.config;
      const steps = given.steps ?? guesses(options);
      const result = await admin.simulate({ ...given, over: options.live ? 'live' : given.over, config, steps });
      warn(result.warnings);
      await answer(options, result, () => describe(steps, result));
    });
}

function guesses({ failures = 10, every = 30 }: SimulateOptions): SimulationStep[] {
  return Array.from({ length: failures }, (_, place) => ({
    at: place * every,
    usercode: 'ann',
    address: '192.0.2.1',
    outcome: 'failure',
  }));
}

function describe(steps: readonly SimulationStep[], { steps: results, guessesPerDay }: SimulationResult): string[] {
  const rows = results.map((result, place) => {
    const step = steps[place] as SimulationStep;
    const start = [`${step.at} s`, ...('outcome' in step ? [step.usercode, step.outcome] : [step.unlock, 'unlock'])];
    if ('unlocked' in result) return [...start, result.unlocked ? 'unlocked' : 'no lock lifted'];
    const decision =
      result.decision === 'allow' ? 'allow' : `deny: ${result.reason} (${result.rule ?? result.detector})`;
    return [...start, decision, result.failures, result.remaining, consequenceOf(result)];
  });
  const guessed = guessesPerDay === null ? 'any number of passwords' : count(guessesPerDay, 'password');
  return [...align([HEADINGS, ...rows]), '', `A patient guesser can try ${guessed} a day on one usercode.`];
}

function consequenceOf({ locked, retryAfterSeconds, captcha }: SimulatedAttempt): string {
  const wait = retryAfterSeconds === null ? undefined : duration(retryAfterSeconds);
  const refusal = locked ? `locked ${wait ? `for ${wait}` : 'until unlocked'}` : wait && `wait ${wait}`;
  return [refusal, captcha && 'CAPTCHA'].filter(Boolean).join(', ');
}
