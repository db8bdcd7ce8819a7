import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import { splitSubjectKey, type Refusal } from '../../engine';
import { Chores, Database, EventBus, type Actor, type Transaction } from '../../platform';
import type { Hearing } from '../deciding/hearing';
import { detailsOf } from '../deciding/outcome-events';
import { AttemptRefused } from '../events';

export interface Refused {
  readonly hearing: Hearing;
  readonly refusal: Refusal;
  readonly actor: Actor;
  readonly at: Date;
}

interface Tally {
  readonly first: Refused;
  count: number;
  readonly addresses: Set<string>;
  readonly usercodes: Set<string>;
}

/** How many addresses and usercodes a tally names. */
export const REFUSAL_SAMPLES = 5;
const MAX_TALLIES = 10_000;
const FLUSH_SIZE = 500;

/**
 * Keeps a flood from writing. A subject's first refusal in a minute is published in its own transaction; the others
 * are added up here and published each second, so a crash may lose that second's count.
 */
@Injectable()
export class RefusalTally implements BeforeApplicationShutdown {
  private readonly published = new Set<string>();
  private readonly pending = new Map<string, Tally>();

  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
    private readonly chores: Chores,
  ) {}

  /** Gives the events that the transaction must publish, and keeps the other refusals for later. */
  count(transaction: Transaction, refusals: readonly Refused[]): AttemptRefused[] {
    if (refusals.length === 0) return [];
    const firsts = new Map<string, Tally>();
    const later: Refused[] = [];
    for (const refused of refusals) {
      if (this.published.has(keyOf(refused)) && this.pending.size < MAX_TALLIES) later.push(refused);
      else add(firsts, refused);
    }
    transaction.afterCommit(() => {
      if (this.published.size >= MAX_TALLIES) this.published.clear();
      for (const key of firsts.keys()) this.published.add(key);
      for (const refused of later) add(this.pending, refused);
    });
    return [...firsts].map(([key, tally]) => this.eventOf(key, tally));
  }

  /** For a refusal that no transaction made. */
  countLater(refused: Refused): void {
    if (this.pending.size < MAX_TALLIES) add(this.pending, refused);
  }

  @Interval(1000)
  tick(): void {
    void this.chores.run('count refusals', () => this.flush());
  }

  async beforeApplicationShutdown(): Promise<void> {
    while (await this.flush().catch(() => false));
  }

  private async flush(): Promise<boolean> {
    const tallies = [...this.pending].slice(0, FLUSH_SIZE);
    if (tallies.length === 0) return false;
    for (const [key] of tallies) this.pending.delete(key);
    const events = tallies.map(([key, tally]) => this.eventOf(key, tally));
    try {
      await this.database.transaction((transaction) => this.events.publish(transaction, events));
    } catch (error) {
      for (const [key, tally] of tallies)
        this.pending.set(key, { ...tally, count: tally.count + (this.pending.get(key)?.count ?? 0) });
      throw error;
    }
    for (const [key] of tallies) this.published.add(key);
    return tallies.length === FLUSH_SIZE;
  }

  private eventOf(key: string, { first, count, addresses, usercodes }: Tally): AttemptRefused {
    const {
      hearing: { attempt, policy },
      refusal,
      actor,
      at,
    } = first;
    const details = {
      ...detailsOf(attempt),
      ...splitSubjectKey(refusal.subject),
      reason: refusal.reason,
      rule: refusal.rule ?? null,
      count,
      addresses: [...addresses],
      usercodes: [...usercodes],
    };
    const facts = {
      actor,
      at,
      usercode: attempt.usercode,
      address: attempt.address,
      details,
      audited: policy.settings.log.failures,
    };
    return new AttemptRefused(facts, key, this.published.has(key));
  }
}

function keyOf({ at, refusal }: Refused): string {
  return `${String(Math.floor(at.getTime() / 60_000))} ${refusal.subject}`;
}

function add(tallies: Map<string, Tally>, refused: Refused): void {
  const key = keyOf(refused);
  const tally = tallies.get(key) ?? { first: refused, count: 0, addresses: new Set(), usercodes: new Set() };
  const { address, usercode } = refused.hearing.attempt;
  tally.count++;
  if (address !== undefined && tally.addresses.size < REFUSAL_SAMPLES) tally.addresses.add(address);
  if (usercode !== undefined && tally.usercodes.size < REFUSAL_SAMPLES) tally.usercodes.add(usercode);
  tallies.set(key, tally);
}
