import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { Store, useStore } from '../state/store';
import { Icon } from './icon';

const latest = new Store<{ text: string } | undefined>(undefined);

/** Tells that something is done. Errors stay where they happened. */
export function toast(text: string): void {
  latest.set({ text });
}

export function ToastOutlet(): VNode {
  const current = useStore(latest);
  useEffect(() => {
    const timer = setTimeout(() => latest.set(undefined), 6000);
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toasts" role="status">
      {current && (
        <p>
          <Icon name="check" />
          {current.text}
        </p>
      )}
    </div>
  );
}
