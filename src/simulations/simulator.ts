import { Injectable } from '@nestjs/common';
import { Referee } from '../attempts';
import { Database, Revision } from '../platform';
import {
  effectivePolicy,
  PolicyReader,
  review,
  rulesOf,
  ServerConfigs,
  storedServerConfig,
  withServerConfig,
  type EffectivePolicy,
} from '../policies';
import { Pacer, type Work } from './pacer';
import { patientGuesser } from './patient-guesser';
import { readSteps } from './read-steps';
import type { SimulationReply, SimulationRequest } from './simulation.dto';
import { Timeline } from './timeline';

export interface Candidate {
  readonly policy: EffectivePolicy;
  readonly warnings: string[];
}

@Injectable()
export class Simulator {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly serverConfigs: ServerConfigs,
    private readonly reader: PolicyReader,
    private readonly referee: Referee,
    private readonly pacer: Pacer,
  ) {}

  /** `steps` are as the caller sent them. */
  async run(request: SimulationRequest, steps: unknown): Promise<SimulationReply> {
    return this.pacer.run(this.simulate(await this.resolve(request), steps));
  }

  /** Checks and resolves the request's policies as saving them would. */
  async resolve({ over, config, userPolicy }: SimulationRequest): Promise<Candidate> {
    const live = over === 'live';
    if (live) await this.revision.catchUp();
    const below = live ? this.serverConfigs.baseline() : this.serverConfigs.defaults;
    const layer = this.reader.read(config ?? {}, 'config.');
    const warnings = review(layer, below.resolved, 'server', 'config.');
    const baseline = withServerConfig(below, storedServerConfig(config ?? {}, !live, 'config.'), layer);

    const userLayer = this.reader.read(userPolicy ?? {}, 'userPolicy.');
    // A named policy may adjust a rule that only some server defines.
    const elsewhere = live && userPolicy ? await this.serverConfigs.belowUserTier(this.database) : [];
    warnings.push(...review(userLayer, new Map([...elsewhere, ...baseline.resolved]), 'user', 'userPolicy.'));
    return { policy: effectivePolicy(baseline, undefined, [{ layers: [userLayer] }]), warnings };
  }

  private *simulate({ policy, warnings }: Candidate, given: unknown): Work<SimulationReply> {
    const timeline = new Timeline(this.referee, policy);
    const steps: SimulationReply['steps'] = [];
    for (const step of yield* readSteps(given, this.referee, policy)) {
      steps.push('unlock' in step ? timeline.unlock(step) : timeline.attempt(step, `steps[${steps.length}].`));
      yield;
    }
    const guesses = yield* patientGuesser(this.referee, policy);
    return { steps, guessesPerDay: guesses === Infinity ? null : guesses, warnings, rules: rulesOf(policy.resolved) };
  }
}
