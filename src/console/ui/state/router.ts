import { useLayoutEffect } from 'preact/hooks';
import { Store, useStore } from './store';

const BASE = '/console';

export type Query = Readonly<Record<string, string | null | undefined>>;

const place = new Store(new URL(location.href));
let unsaved = false;

/** A link to a page. Each value becomes exactly one segment. */
export function to(parts: TemplateStringsArray, ...names: string[]): string {
  // A URL treats dots alone as a step between folders. The service trims the space.
  const segments = names.map((name) => encodeURIComponent(name.toWellFormed().replace(/^\.\.?$/, '$& ')));
  return BASE + String.raw({ raw: parts }, ...segments);
}

export function withQuery(path: string, query: Query): string {
  const text = new URLSearchParams(Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : [])));
  return text.size > 0 ? `${path}?${text.toString()}` : path;
}

export function navigate(href: string, { replace = false, force = false } = {}): void {
  const url = new URL(href, location.href);
  if (!force && !mayLeaveFor(url)) return;
  history[replace || url.href === location.href ? 'replaceState' : 'pushState'](null, '', url);
  if (url.pathname !== place.value.pathname) scrollTo(0, 0);
  place.set(url);
}

/** The segments after /console. */
export function usePath(): string[] {
  return useStore(place).pathname.slice(BASE.length).split('/').filter(Boolean).map(decodeURIComponent);
}

/** A page's filters live in its address, so that a link shows what its sender saw. */
export function useQuery(): [Readonly<Record<string, string | undefined>>, (changes: Query) => void] {
  return [Object.fromEntries(useStore(place).searchParams), (changes) => navigate(here(changes), { replace: true })];
}

/** This page, with some of its query changed. */
export function here(changes: Query): string {
  return withQuery(place.value.pathname, { ...Object.fromEntries(place.value.searchParams), ...changes });
}

export function useUnsavedWarning(active: boolean): void {
  useLayoutEffect(() => {
    unsaved = active;
    return () => void (unsaved = false);
  }, [active]);
}

function mayLeaveFor({ pathname }: URL): boolean {
  return !unsaved || pathname === place.value.pathname || confirm('Leave this page without saving your changes?');
}

addEventListener('popstate', () => {
  const url = new URL(location.href);
  if (mayLeaveFor(url)) place.set(url);
  else history.pushState(null, '', place.value);
});

addEventListener('beforeunload', (event) => {
  if (unsaved) event.preventDefault();
});

// Links are plain anchors, so that the browser's own ways of opening and copying them work.
addEventListener('click', (event) => {
  const link = event.target instanceof Element ? event.target.closest('a') : null;
  const plain = !(event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
  if (!plain || !link?.getAttribute('href')?.startsWith(BASE) || link.target) return;
  event.preventDefault();
  navigate(link.href);
});
