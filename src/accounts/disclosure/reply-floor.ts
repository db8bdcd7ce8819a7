import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { AccountSettings } from '../settings';

/**
 * Known and unknown names cost the same hash, but not the same statements, and an imported hash has its own cost. A
 * least time for the reply covers the rest.
 */
@Injectable()
export class ReplyFloor {
  constructor(private readonly settings: AccountSettings) {}

  async always<Result>(work: () => Promise<Result>): Promise<Result> {
    const floor = sleep(this.settings.replyFloorMs);
    return work().finally(() => floor);
  }

  /** Whoever has the right secret has nothing left to learn, and need not wait. */
  async onFailure<Result>(work: () => Promise<Result>): Promise<Result> {
    const floor = sleep(this.settings.replyFloorMs);
    try {
      return await work();
    } catch (error) {
      await floor;
      throw error;
    }
  }
}
