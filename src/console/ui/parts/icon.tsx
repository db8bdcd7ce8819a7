import type { VNode } from 'preact';

const RING = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18';
const BODY = 'M7 11h10a2 2 0 0 1 2 2v5a2 2 0 0 1-2 2H7a2 2 0 0 1-2-2v-5a2 2 0 0 1 2-2';

const PATHS = {
  pulse: 'M3 12h4l3-7 4 14 3-7h4',
  lock: `${BODY}M8 11V8a4 4 0 0 1 8 0v3`,
  unlock: `${BODY}M8 11V8a4 4 0 0 1 7.6-1.7`,
  person: 'M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8M5 20c.8-3 3.5-4.5 7-4.5s6.2 1.5 7 4.5',
  people:
    'M9 5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7M3 19c.7-2.7 3-4 6-4s5.3 1.3 6 4M16 5.5a3.3 3.3 0 0 1 0 6M18 15.4c1.5.6 2.6 1.8 3 3.6',
  list: 'M9 6h11M9 12h11M9 18h11M4.5 6h.01M4.5 12h.01M4.5 18h.01',
  sliders: 'M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 0 4 2 2 0 0 0 0-4M9 15a2 2 0 1 0 0 4 2 2 0 0 0 0-4',
  layers: 'M12 4l9 5-9 5-9-5zM3.5 14.5L12 19l8.5-4.5',
  upload: 'M12 15V4M8 8l4-4 4 4M4 15v5h16v-5',
  download: 'M12 4v11M8 11l4 4 4-4M4 15v5h16v-5',
  key: 'M8 12a4 4 0 1 0 0 8 4 4 0 0 0 0-8M11 13l8-8M16 8l3 3',
  send: 'M20 4L4 10l7 3 3 7zM11 13l9-9',
  search: 'M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14M16 16l4.5 4.5',
  check: `${RING}M8.5 12.5l2.5 2.5 4.5-5.5`,
  info: `${RING}M12 11v5M12 8h.01`,
  ban: `${RING}M5.7 5.7l12.6 12.6`,
  clock: `${RING}M12 7v5l3 2`,
  warning: 'M12 4L2.5 20h19zM12 10v4M12 17h.01',
  plus: 'M12 5v14M5 12h14',
  menu: 'M4 7h16M4 12h16M4 17h16',
  chevron: 'M9 6l6 6-6 6',
  moon: 'M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5',
  sun: 'M12 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8M12 2.5v2M12 19.5v2M2.5 12h2M19.5 12h2M5.3 5.3l1.4 1.4M17.3 17.3l1.4 1.4M5.3 18.7l1.4-1.4M17.3 6.7l1.4-1.4',
  leave: 'M10 4H5v16h5M15 8l4 4-4 4M19 12H9',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Wordmark(): VNode {
  return (
    <span class="wordmark">
      <svg viewBox="0 0 24 24" aria-hidden="true">
        <path d="M12 1.5 3 4.7v6.8c0 5.2 3.6 9.2 9 11 5.4-1.8 9-5.8 9-11V4.7Zm0 6a2.6 2.6 0 0 1 1.1 4.95l.6 3.8h-3.4l.6-3.8A2.6 2.6 0 0 1 12 7.5Z" />
      </svg>
      Lockward
    </span>
  );
}
