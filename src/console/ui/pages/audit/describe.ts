import type { AuditEntry } from '../../../../client';
import type { Tone } from '../../parts/layout';
import { changesBetween, plainValue } from '../../text/changes';
import { moment } from '../../text/times';
import { detectorLabel, humanised, isolated, plural } from '../../text/words';

const TYPES = new Map<string, [string, Tone]>([
  ['attempt.succeeded', ['Succeeded', 'good']],
  ['attempt.failed', ['Failed', 'warn']],
  ['attempt.refused', ['Refused', 'bad']],
  ['attempt.cancelled', ['Cancelled', 'plain']],
  ['attempt.flagged', ['Flagged', 'warn']],
  ['lock.started', ['Locked', 'bad']],
  ['lock.lifted', ['Unlocked', 'good']],
  ['surge.started', ['Surge started', 'warn']],
]);

/** Also for the types that modules add. */
export function labelOf(type: string): [text: string, tone: Tone] {
  return TYPES.get(type) ?? [humanised(type), 'plain'];
}

/** An entry's details in one line. */
export function gistOf({ type, details, usercode }: AuditEntry): string {
  const text = (field: string): string | false => details[field] != null && isolated(plainValue(details[field]));
  const { count, lockedUntil, detector, action, before, after, repeat, timedOut } = details;
  const rule = details.rule != null && `rule ${plainValue(details.rule)}`;
  let parts: (string | false)[];
  if (type.startsWith('attempt.')) {
    parts = [
      typeof count === 'number' && count > 1 && plural(count, 'time'),
      action !== 'login' && text('action'),
      text('reason') || text('authenticator'),
      rule,
      repeat === true && 'a repeat, not counted',
      timedOut === true && 'no outcome in time',
      !rule && text('userAgent'),
    ];
  } else if (typeof detector === 'string') {
    parts = [
      details.subject !== usercode && `${detectorLabel(detector)} ${text('subject') || ''}`,
      rule,
      type === 'lock.started' && `until ${typeof lockedUntil === 'string' ? moment(lockedUntil) : 'unlocked'}`,
      details.reason != null && `“${text('reason') || ''}”`,
    ];
  } else {
    const changed = changesBetween(before, after).map(({ path }) => path);
    const what =
      before && after ? isolated(changed.join(', ')) : 'before' in details && (after ? 'created' : 'deleted');
    parts = [
      text('kind'),
      details.name !== '' && text('name'),
      text('role'),
      text('origin'),
      'after' in details && what,
    ];
  }
  return parts.filter(Boolean).join(' · ');
}
