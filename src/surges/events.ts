import { DomainEvent } from '../platform';

export interface SurgeDetails {
  /** Those of unfamiliar clients in the window, across the service. */
  readonly failures: number;
  readonly windowSeconds: number;
  readonly threshold: number;
  readonly startedAt: string;
}

export class SurgeStarted extends DomainEvent<SurgeDetails> {
  readonly type = 'surge.started';
}

export class SurgeEnded extends DomainEvent<SurgeDetails> {
  readonly type = 'surge.ended';
}
