import type { VNode } from 'preact';
import type { Counter } from '../../../client';
import { now } from '../state/clock';
import { Badge } from './layout';
import { TimeLeft } from './text';

export function isWaiting({ delayedUntil }: Counter): boolean {
  return delayedUntil !== null && Date.parse(delayedUntil) > now();
}

export function CounterState({ of: counter }: { of: Counter }): VNode {
  if (!counter.locked && !isWaiting(counter)) return <Badge>Failing</Badge>;
  return (
    <span class="state">
      {counter.locked ? <Badge tone="bad">Locked</Badge> : <Badge tone="warn">Waiting</Badge>}
      <TimeLeft until={counter.locked ? counter.lockedUntil : counter.delayedUntil} />
    </span>
  );
}
