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
          <span>
            {before !== undefined && (
              <>
                <del>
                  <Name of={plainValue(before)} />
                </del>
                {' → '}
              </>
            )}
            <ins>
              <Name of={after === undefined ? 'not set' : plainValue(after)} />
            </ins>
          </span>
        </li>
      ))}
      {changes.length > MOST_SHOWN && <li class="muted">and {figure(changes.length - MOST_SHOWN)} more</li>}
    </ul>
  );
}
