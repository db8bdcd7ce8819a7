import { AttemptRefused } from '../../attempts';
import type { DomainEvent } from '../../platform';

/** `lock.started`, `lock.*` or `*`. */
export const TYPE_PATTERN = /^(?:[\w-]+\.)*(?:[\w-]+|\*)$/;

/** A flood makes one a second for each subject and instance, so only a webhook that spells this type out gets it. */
const REFUSALS_CONTINUED = 'attempt.refused.continued';

export function deliveredType(event: DomainEvent): string {
  return event instanceof AttemptRefused && event.continued ? REFUSALS_CONTINUED : event.type;
}

export function matches(patterns: readonly string[], type: string): boolean {
  if (patterns.includes(type)) return true;
  return (
    type !== REFUSALS_CONTINUED && patterns.some((each) => each.endsWith('*') && type.startsWith(each.slice(0, -1)))
  );
}
