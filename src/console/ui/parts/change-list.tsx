import type { VNode } from 'preact';
import { plainValue, type Change } from '../text/changes';
import { figure } from '../text/words';
import { Name } from './text';

const MOST_SHOWN = 100;

export function ChangeList({ changes }: { changes: readonly Change[] }): VNode {
  return (
    <ul class="changes">
      {changes.slice(0, MOST_SHOWN).map(({ path, before, after }) => (
        <li key={path}>
          <code>
            <Name of={path} />
          </code>
          <Values before={before} after={after} />
        </li>
      ))}
      {changes.length > MOST_SHOWN && <li class="muted">and {figure(changes.length - MOST_SHOWN)} more</li>}
    </ul>
  );
}

/** Of two lists only the difference is shown, since it would be lost among the rest. */
function Values({ before, after }: Omit<Change, 'path'>): VNode {
  const [removed, added] = [onlyIn(before, after), onlyIn(after, before)];
  const asDifference = removed.length + added.length > 0;
  const old = asDifference ? removed.length > 0 && plainValue(removed) : before !== undefined && plainValue(before);
  const current = asDifference
    ? added.length > 0 && `+ ${plainValue(added)}`
    : after === undefined
      ? 'not set'
      : plainValue(after);
  return (
    <span>
      {old && (
        <del>
          <Name of={old} />
        </del>
      )}
      {old && (asDifference ? ' ' : ' → ')}
      {current && (
        <ins>
          <Name of={current} />
        </ins>
      )}
    </span>
  );
}

function onlyIn(list: unknown, other: unknown): unknown[] {
  if (!Array.isArray(list) || !Array.isArray(other)) return [];
  const others = new Set(other.map(plainValue));
  return list.filter((item) => !others.has(plainValue(item)));
}
