import { Injectable } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { Chores, Database, Revision, type Session } from '../platform';
import { FailureRate } from './failure-rate';
import { SurgeState } from './surge-state';
import type { SurgeView } from './surge.dto';

/** Starts and ends surges. Every instance watches, and the revision's lock lets only one of them act. */
@Injectable()
export class SurgeWatch {
  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly chores: Chores,
    private readonly state: SurgeState,
    private readonly rate: FailureRate,
  ) {}

  async view(session: Session): Promise<SurgeView> {
    const { settings, startedAt } = await this.state.read(session);
    const failures = await this.rate.within(session, settings.windowSeconds);
    return { active: startedAt !== null, startedAt, failures, settings };
  }

  @Interval(1000)
  run(): Promise<void> {
    return this.chores.run('watch for a surge', async () => {
      await this.rate.share();
      if (isDueToTurn(await this.view(this.database))) await this.turn();
      return false;
    });
  }

  private turn(): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await this.revision.bump(transaction);
      const surge = await this.view(transaction);
      if (isDueToTurn(surge)) await this.state.turn(transaction, surge, surge.failures);
    });
  }
}

/** It ends at a lower count than it starts, so a rate near the threshold does not turn it on and off. */
function isDueToTurn({ active, failures, settings: { enabled, threshold, endsBelow } }: SurgeView): boolean {
  return active !== (enabled && failures >= (active ? endsBelow : threshold));
}
