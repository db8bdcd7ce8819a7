import type { ComponentChildren, VNode } from 'preact';
import { useAction, type Pages } from '../state/loading';
import { Failure, Loaded } from './loaded';

export interface Column<Item> {
  readonly title: string;
  /** In place of the title. */
  readonly head?: ComponentChildren;
  readonly cell: (item: Item) => ComponentChildren;
  /** `main` heads the row in a narrow window. `pick` and `actions` have no visible title. */
  readonly kind?: 'main' | 'number' | 'pick' | 'actions';
}

interface TableProps<Item> {
  label: string;
  /** One that is false is left out, as for a role that cannot use it. */
  columns: readonly (Column<Item> | false)[];
  keyOf?: (item: Item) => string;
}

export function Table<Item>({ label, columns, items, keyOf }: TableProps<Item> & { items: readonly Item[] }): VNode {
  const shown = columns.filter((column) => column !== false);
  return (
    <div class="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ title, head, kind }) => (
              <th key={title} scope="col" class={kind}>
                {head ?? <span class={kind === 'actions' ? 'unseen' : undefined}>{title}</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.map((item, index) => (
            <tr key={keyOf?.(item) ?? index}>
              {shown.map(({ title, cell, kind }) => (
                <td key={title} class={kind} data-title={title}>
                  <div>{cell(item)}</div>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A table with its loading, empty and error states, and a way to the next page. */
export function Listed<Item>({ from, empty, ...table }: TableProps<Item> & { from: Pages<Item>; empty: VNode }): VNode {
  return (
    <>
      <Loaded from={from}>
        {(items) => (items.length > 0 || from.more ? <Table {...table} items={items} /> : empty)}
      </Loaded>
      <More of={from} />
    </>
  );
}

export function More({ of: { more } }: { of: Pages<unknown> }): VNode | null {
  const { busy, error, run } = useAction({ reloads: false });
  if (!more) return null;
  return (
    <footer class="more">
      <Failure error={error} />
      <button type="button" class="small" aria-busy={busy} onClick={() => run(more)}>
        Show more
      </button>
    </footer>
  );
}
