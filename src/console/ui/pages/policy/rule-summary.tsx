import type { ComponentChildren, VNode } from 'preact';
import type { Rule } from '../../../../client';
import { Icon } from '../../parts/icon';
import { Badge } from '../../parts/layout';
import { detectorLabel, duration, plural } from '../../text/words';

/** The line that stands for a rule while it is folded. */
export function RuleSummary({
  name,
  rule,
  children,
}: {
  name: string;
  rule: Partial<Rule>;
  children?: ComponentChildren;
}): VNode {
  return (
    <summary>
      <Icon name="chevron" />
      <div>
        <strong>{name}</strong>
        <small>
          {[rule.detector && detectorLabel(rule.detector), ...(rule.mode === 'off' ? [] : mainValues(rule))]
            .filter(Boolean)
            .join(' · ')}
        </small>
      </div>
      {children}
      {rule.mode === 'off' && <Badge>Off</Badge>}
      {rule.mode === 'logOnly' && <Badge tone="warn">Only logs</Badge>}
    </summary>
  );
}

function mainValues({ tiers, limit, lockSeconds, window, windowSeconds, backoff }: Partial<Rule>): (string | false)[] {
  if (tiers) return [plural(tiers.length, 'tier')];
  if (!limit) return ['no limit'];
  return [
    `limit ${limit}`,
    window !== 'none' && typeof windowSeconds === 'number' && `window ${duration(windowSeconds)}`,
    typeof lockSeconds === 'number' && `locks for ${duration(lockSeconds)}${backoff === 'none' ? '' : ' and longer'}`,
    lockSeconds === 'untilUnlocked' && 'locks until unlocked',
    lockSeconds === 'window' && 'a rate limit',
  ];
}
