import { useEffect, useRef, useState } from 'preact/hooks';
import type { Page } from '../../../client';
import { messageOf } from './session';
import { Store, useStore } from './store';

const changes = new Store(0);

export interface Load<Data> {
  readonly data?: Data;
  readonly error?: string;
  /** `data` is still that of an earlier key. */
  readonly stale: boolean;
  readonly reload: () => void;
}

interface LoadOptions {
  /** Loads again this often while the tab is in view. */
  readonly everySeconds?: number;
  /** Waits this long for the key to settle, as while somebody types. */
  readonly afterMs?: number;
}

/** Has everything on the page load again. */
export function reloadAll(): void {
  changes.set(changes.value + 1);
}

/** Loads whenever `key` differs, and after every change made through `useAction`. A late reply is dropped. */
export function useLoad<Data>(
  key: unknown,
  load: (signal: AbortSignal) => Promise<Data>,
  { everySeconds, afterMs = 0 }: LoadOptions = {},
): Load<Data> {
  const id = JSON.stringify([key]);
  const [result, setResult] = useState<{ id?: string; data?: Data; error?: string }>({});
  const [round, setRound] = useState(0);
  const reload = (): void => setRound((last) => last + 1);

  useEffect(() => {
    const abort = new AbortController();
    const settle = (next: (last: typeof result) => typeof result): void => {
      if (!abort.signal.aborted) setResult(next);
    };
    const run = (): void => {
      load(abort.signal).then(
        (data) => settle(() => ({ id, data })),
        (error: unknown) =>
          settle((last) => ({ id, data: last.id === id ? last.data : undefined, error: messageOf(error) })),
      );
    };
    const timer = setTimeout(run, result.id === undefined ? 0 : afterMs);
    return () => {
      clearTimeout(timer);
      abort.abort();
    };
  }, [id, round, useStore(changes)]);

  useEffect(() => {
    if (everySeconds === undefined) return undefined;
    const timer = setInterval(() => {
      if (!document.hidden) reload();
    }, everySeconds * 1000);
    return () => clearInterval(timer);
  }, [everySeconds, result]);

  return { data: result.data, error: result.error, stale: result.id !== id, reload };
}

export interface Pages<Item> extends Load<Item[]> {
  /** Absent on the last page. */
  readonly more?: () => Promise<void>;
}

/** A list that grows on request. It stops refreshing once it has grown, so that a reader keeps their place. */
export function usePages<Item>(
  key: unknown,
  fetchPage: (after?: string) => Promise<Page<Item>>,
  options: LoadOptions = {},
): Pages<Item> {
  const [grown, setGrown] = useState<{ from: Page<Item>; all: Page<Item> }>();
  const first = useLoad(key, () => fetchPage(), grown ? {} : options);
  const from = first.data;
  useEffect(() => setGrown(undefined), [from]);
  const all = grown && grown.from === from ? grown.all : from;
  if (!from || all?.next == null || first.stale) return { ...first, data: all?.items };
  const after = all.next;
  const more = async (): Promise<void> => {
    const { items, next } = await fetchPage(after);
    setGrown({ from, all: { items: [...all.items, ...items], next } });
  };
  return { ...first, data: all.items, more };
}

export interface Action {
  readonly busy: boolean;
  readonly error?: string;
  /** Does nothing while an earlier run lasts, so that a double click acts once. */
  readonly run: (work: () => Promise<unknown>) => void;
}

export function useAction({ reloads = true } = {}): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  const running = useRef(false);
  const run = (work: () => Promise<unknown>): void => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    void work()
      .then(() => undefined, messageOf)
      .then((error) => {
        running.current = false;
        setState({ busy: false, error });
        if (reloads && error === undefined) reloadAll();
      });
  };
  return { ...state, run };
}
