import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService, MetadataScanner } from '@nestjs/core';
import { EventEmitter2 } from '@nestjs/event-emitter';
import type { Transaction } from '../database/transaction';
import type { DomainEvent } from './domain-event';

const EventTypes = DiscoveryService.createDecorator<readonly string[]>();

/**
 * Marks a provider's method `(events, transaction)` as a listener that commits or fails together with
 * its events. It gets those of the given types, or all, in order. It holds up every attempt in the batch, so keep it to
 * a statement or two. Anything slower belongs in `@OnEvent`, which runs after the commit.
 */
export const InTransaction = (...types: string[]): MethodDecorator => EventTypes(types);

interface Listener {
  readonly types: readonly string[];
  readonly handle: (events: readonly DomainEvent[], transaction: Transaction) => void | Promise<void>;
}

@Injectable()
export class EventBus implements OnModuleInit {
  private readonly logger = new Logger(EventBus.name);
  private listeners: readonly Listener[] = [];

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly emitter: EventEmitter2,
  ) {}

  onModuleInit(): void {
    const providers = new Set<unknown>(this.discovery.getProviders().map(({ instance }): unknown => instance));
    this.listeners = [...providers].flatMap((provider) => this.listenersOf(provider));
  }

  /** Runs the in-transaction listeners now, and the `@OnEvent` listeners after the commit. */
  async publish(transaction: Transaction, events: readonly DomainEvent[]): Promise<void> {
    if (events.length === 0) return;
    transaction.afterCommit(() => {
      setImmediate(() => {
        for (const event of events) this.emit(event);
      });
    });
    for (const { types, handle } of this.listeners) {
      const wanted = types.length === 0 ? events : events.filter(({ type }) => types.includes(type));
      if (wanted.length > 0) await handle(wanted, transaction);
    }
  }

  private emit(event: DomainEvent): void {
    try {
      this.emitter.emit(event.type, event);
    } catch (error) {
      this.logger.error(`A listener to ${event.type} failed`, error instanceof Error ? error.stack : error);
    }
  }

  private listenersOf(provider: unknown): Listener[] {
    if (typeof provider !== 'object' || provider === null) return [];
    const methods = provider as Record<string, Listener['handle'] | undefined>;
    return this.scanner.getAllMethodNames(Object.getPrototypeOf(provider) as object | null).flatMap((name) => {
      const method = methods[name];
      const types = method && (Reflect.getMetadata(EventTypes.KEY, method) as string[] | undefined);
      return method && types ? [{ types, handle: method.bind(provider) }] : [];
    });
  }
}
