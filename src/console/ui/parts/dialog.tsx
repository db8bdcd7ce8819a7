import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useAction } from '../state/loading';
import { Store, useStore } from '../state/store';
import { Failure } from './loaded';

const shown = new Store<VNode | undefined>(undefined);
let opened = 0;

/** One at a time, and outside the page, so that a refresh of the page cannot take it away. */
export function openDialog(dialog: VNode): void {
  shown.set(<div key={++opened}>{dialog}</div>);
}

export function closeDialog(): void {
  shown.set(undefined);
}

export function DialogOutlet(): VNode | undefined {
  return useStore(shown);
}

interface DialogProps {
  title: string;
  /** The text of the main button. */
  confirm: string;
  danger?: boolean;
  /** The dialog closes once this succeeds, and shows the error otherwise. Without it, there is nothing to cancel. */
  onConfirm?: () => unknown;
  children?: ComponentChildren;
}

export function Dialog({ title, confirm, danger, onConfirm, children }: DialogProps): VNode {
  const element = useRef<HTMLDialogElement>(null);
  const id = useId();
  const { busy, error, run } = useAction();

  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    // Closing it gives the focus back to what opened it.
    return () => dialog?.close();
  }, []);

  const submit = (event: Event): void => {
    event.preventDefault();
    const mine = shown.value;
    run(async () => {
      await onConfirm?.();
      if (shown.value === mine) closeDialog();
    });
  };

  return (
    <dialog ref={element} aria-labelledby={id} onCancel={closeDialog}>
      <form onSubmit={submit}>
        <h2 id={id}>{title}</h2>
        {children}
        <Failure error={error} />
        <div class="actions">
          {onConfirm && (
            <button type="button" onClick={closeDialog}>
              Cancel
            </button>
          )}
          <button class={danger ? 'danger' : 'primary'} aria-busy={busy}>
            {confirm}
          </button>
        </div>
      </form>
    </dialog>
  );
}

interface OpensProps {
  dialog: VNode;
  look?: string;
  /** Where the text alone does not tell one row's button from another's. */
  label?: string;
  children: ComponentChildren;
}

export function Opens({ dialog, look, label, children }: OpensProps): VNode {
  return (
    <button type="button" class={look} aria-label={label} aria-haspopup="dialog" onClick={() => openDialog(dialog)}>
      {children}
    </button>
  );
}
