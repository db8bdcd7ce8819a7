import type { ComponentChildren, VNode } from 'preact';
import type { Load } from '../state/loading';
import { visible } from '../text/words';
import { Notice } from './layout';

export function Failure({ error, retry }: { error: string | undefined; retry?: () => void }): VNode | null {
  if (error === undefined) return null;
  const button = retry && (
    <button type="button" class="small" onClick={retry}>
      Try again
    </button>
  );
  return (
    <Notice tone="bad" actions={button}>
      {visible(error)}
    </Notice>
  );
}

export function Warnings({ of }: { of: readonly string[] }): VNode {
  return (
    <>
      {of.map((warning) => (
        <Notice key={warning} tone="warn">
          {visible(warning)}
        </Notice>
      ))}
    </>
  );
}

export function Skeleton(): VNode {
  return (
    <div class="skeleton" role="status" aria-label="Loading" aria-busy="true">
      <span />
      <span />
      <span />
    </div>
  );
}

/** Shows a load in each of its states. Data that could not be refreshed stays, under the error. */
export function Loaded<Data>({
  from,
  children,
}: {
  from: Load<Data>;
  children: (data: Data) => ComponentChildren;
}): VNode {
  const { data, error, stale, reload } = from;
  return (
    <>
      <Failure error={error} retry={reload} />
      {data === undefined ? (
        error === undefined && <Skeleton />
      ) : (
        <div class="loaded" aria-busy={stale}>
          {children(data)}
        </div>
      )}
    </>
  );
}
