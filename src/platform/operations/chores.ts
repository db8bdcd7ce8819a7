import { Injectable, Logger, type OnModuleDestroy, type BeforeApplicationShutdown } from '@nestjs/common';
import { isUnavailable, reasonOf } from '../database/unavailable';

/** Runs background work from `@Interval` methods. */
@Injectable()
export class Chores implements OnModuleDestroy, BeforeApplicationShutdown {
  private readonly logger = new Logger(Chores.name);
  private readonly running = new Map<string, Promise<void>>();
  private readonly failing = new Set<string>();
  private stopping = false;

  /**
   * Repeats `step` while it resolves to true, so keep each step to one bounded batch. A chore that is still running
   * is joined, not started again. Never rejects.
   */
  run(name: string, step: () => Promise<boolean>): Promise<void> {
    let chore = this.running.get(name);
    if (!chore) {
      chore = this.repeat(name, step).finally(() => this.running.delete(name));
      this.running.set(name, chore);
    }
    return chore;
  }

  onModuleDestroy(): void {
    this.stopping = true;
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.running.values());
  }

  private async repeat(name: string, step: () => Promise<boolean>): Promise<void> {
    try {
      let more = true;
      while (more && !this.stopping) {
        more = await step();
        if (this.failing.delete(name)) this.logger.log(`The chore ${name} works again`);
      }
    } catch (error) {
      if (this.failing.has(name)) return;
      this.failing.add(name);
      const message = `The chore ${name} failed, and will be tried again: ${reasonOf(error)}`;
      if (isUnavailable(error)) this.logger.warn(message);
      else this.logger.error(message, (Object(error) as Partial<Error>).stack);
    }
  }
}
