import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable, Logger } from '@nestjs/common';
import { Interval } from '@nestjs/schedule';
import type { Counter } from 'prom-client';
import { Chores, Database, Metrics, Revision, SYSTEM } from '../../platform';
import type { Webhook } from '../subscriptions/webhook.entity';
import { Webhooks } from '../subscriptions/webhooks';
import { Courier, type Receipt } from './courier';
import { lease, type Leased, record, type Tried } from './leases';
import { secondsToNextTry } from './retries';

/** For each webhook, on each instance. */
const MOST_IN_FLIGHT = 8;
/** After one of these, a receiver gets one request at a time until it answers otherwise. */
const OVERLOADED = new Set<number | null>([429, 502, 503, 504]);
const GONE = 410;
const LEASE_MARGIN_SECONDS = 10;
const SHUTDOWN_GRACE_MS = 1000;

/**
 * Works in rounds: one short transaction records the tries that have ended and leases what is due. So all webhooks
 * together use one connection of the pool, and none while a receiver takes its time.
 */
@Injectable()
export class Dispatcher implements BeforeApplicationShutdown {
  private readonly logger = new Logger('Webhooks');
  private readonly inFlight = new Map<Promise<void>, string>();
  private readonly throttled = new Set<string>();
  private readonly tried: Tried[] = [];
  private readonly counter: Counter;
  private round: Promise<void> | undefined;
  private wanted = false;

  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    private readonly chores: Chores,
    private readonly webhooks: Webhooks,
    private readonly courier: Courier,
    metrics: Metrics,
  ) {
    this.counter = metrics.counter({
      name: 'lockward_webhook_tries_total',
      help: 'Tries at webhook deliveries, by the state in which they left the delivery',
      labelNames: ['state'],
    });
    for (const state of ['delivered', 'pending', 'failed']) this.counter.inc({ state }, 0);
  }

  /** The timer finds retries, and what other instances have left. */
  @Interval(1000)
  wake(): void {
    this.wanted = true;
    this.round = this.chores.run('deliver webhooks', () => this.runRound());
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.round;
    await Promise.race([Promise.all(this.inFlight.keys()), sleep(SHUTDOWN_GRACE_MS, undefined, { ref: false })]);
    this.courier.hangUp();
    await Promise.all(this.inFlight.keys());
    if (this.tried.length === 0) return;
    // Should this fail, the leases run out.
    await this.database.transaction((transaction) => record(transaction, this.tried)).catch(() => undefined);
  }

  private async runRound(): Promise<boolean> {
    const tried = this.takeWork();
    const leased = await this.database.transaction(async (transaction) => {
      await Promise.all([this.revision.refresh(transaction), record(transaction, tried)]);
      return lease(transaction, this.rooms(), this.courier.timeoutSeconds + LEASE_MARGIN_SECONDS);
    });
    this.tried.splice(0, tried.length);
    for (const delivery of leased) this.start(delivery);
    return this.wanted;
  }

  private takeWork(): Tried[] {
    this.wanted = false;
    return [...this.tried];
  }

  private rooms(): Map<string, number> {
    const enabled = this.webhooks.all.filter((webhook) => webhook.enabled);
    const rooms = new Map(enabled.map(({ id }) => [id, this.throttled.has(id) ? 1 : MOST_IN_FLIGHT]));
    for (const id of this.inFlight.values()) rooms.set(id, (rooms.get(id) ?? 0) - 1);
    return new Map([...rooms].filter(([, room]) => room > 0));
  }

  private start(delivery: Leased): void {
    const webhook = this.webhooks.all.find(({ id }) => id === delivery.webhookId);
    if (!webhook) return;
    const flight = this.deliver(webhook, delivery).finally(() => {
      this.inFlight.delete(flight);
      this.wake();
    });
    this.inFlight.set(flight, webhook.id);
  }

  private async deliver(webhook: Webhook, delivery: Leased): Promise<void> {
    const receipt = await this.courier.send(webhook, delivery.id, delivery.body);
    const tried = conclude(delivery, receipt);
    if (OVERLOADED.has(receipt.status)) this.throttled.add(webhook.id);
    else this.throttled.delete(webhook.id);
    if (receipt.status === GONE) await this.disable(webhook);
    this.tried.push(tried);
    this.counter.inc({ state: tried.state });
  }

  private async disable({ id, origin }: Webhook): Promise<void> {
    try {
      await this.webhooks.update(id, { enabled: false }, SYSTEM);
      this.logger.warn(`The webhook ${id} is switched off: ${origin} answered 410 Gone`);
    } catch {
      // It has been deleted, or the database is away and the next 410 will do it.
    }
  }
}

function conclude({ id, tries }: Leased, { status, error, retryAfter }: Receipt): Tried {
  if (error === null) return { id, tries, status, error, state: 'delivered', wait: 0 };
  const wait = status === GONE ? undefined : secondsToNextTry(tries, retryAfter);
  return { id, tries, status, error, state: wait === undefined ? 'failed' : 'pending', wait: wait ?? 0 };
}
