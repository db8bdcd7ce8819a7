import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { KeyDescription } from '../../../client';
import { closeDialog, DialogOutlet } from '../parts/dialog';
import { Icon, Wordmark, type IconName } from '../parts/icon';
import { Notice } from '../parts/layout';
import { Name, Time } from '../parts/text';
import { ToastOutlet } from '../parts/toast';
import { admin } from '../state/api';
import { useLoad } from '../state/loading';
import { to, withQuery } from '../state/router';
import { may, signOut } from '../state/session';
import { useStore } from '../state/store';
import { chooseTheme, theme } from '../state/theme';
import { duration, plural } from '../text/words';
import { Search } from './search';

const SECTIONS: Record<string, [section: string, text: string, icon: IconName][]> = {
  Watch: [
    ['', 'Overview', 'pulse'],
    ['locks', 'Locks', 'lock'],
    ['usercodes', 'Usercodes', 'person'],
    ['audit', 'Audit log', 'list'],
  ],
  Protect: [
    ['server-config', 'Server config', 'sliders'],
    ['policies', 'Policies', 'layers'],
    ['groups', 'Groups', 'people'],
    ['imports', 'Imports', 'upload'],
  ],
  Connect: [
    ['keys', 'API keys', 'key'],
    ['webhooks', 'Webhooks', 'send'],
  ],
};

export function Shell({
  me,
  path,
  children,
}: {
  me: KeyDescription;
  path: string[];
  children: ComponentChildren;
}): VNode {
  const [menuOpen, setMenuOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  const page = JSON.stringify(path);
  const first = useRef(page);
  const other = useStore(theme) === 'dark' ? 'light' : 'dark';

  useLayoutEffect(() => {
    setMenuOpen(false);
    // A screen reader learns of a new page by the focus moving to it.
    if (page !== first.current) main.current?.focus({ preventScroll: true });
    first.current = '';
    return closeDialog;
  }, [page]);

  return (
    <div class="shell">
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the page
      </button>
      <aside class={menuOpen ? 'side open' : 'side'}>
        <div class="brand">
          <a href={to``}>
            <Wordmark />
          </a>
          <button
            type="button"
            class="quiet"
            aria-label="Menu"
            aria-expanded={menuOpen}
            onClick={() => setMenuOpen(!menuOpen)}
          >
            <Icon name="menu" />
          </button>
        </div>
        <Sections current={path[0] === 'servers' ? 'policies' : (path[0] ?? '')} />
        <div class="me">
          <div>
            <Name of={me.name} />
            <small>{me.role} key</small>
          </div>
          <button type="button" class="quiet" title={`Use the ${other} theme`} onClick={() => chooseTheme(other)}>
            <Icon name={other === 'dark' ? 'moon' : 'sun'} />
          </button>
          <button type="button" class="quiet" title="Sign out" onClick={() => signOut()}>
            <Icon name="leave" />
          </button>
        </div>
      </aside>
      <div class="content">
        <Search focused={path.length === 0} />
        <SurgeBanner />
        <main ref={main} tabIndex={-1} key={page}>
          {children}
        </main>
      </div>
      <DialogOutlet />
      <ToastOutlet />
    </div>
  );
}

function Sections({ current }: { current: string }): VNode {
  return (
    <nav aria-label="Sections">
      {Object.entries(SECTIONS).map(([title, links]) => (
        <ul key={title} aria-label={title}>
          {links
            .filter(([section]) => section !== 'imports' || may('change'))
            .map(([section, text, icon]) => (
              <li key={section}>
                <a href={section ? to`/${section}` : to``} aria-current={section === current ? 'page' : undefined}>
                  <Icon name={icon} />
                  {text}
                </a>
              </li>
            ))}
        </ul>
      ))}
    </nav>
  );
}

function SurgeBanner(): VNode | null {
  const { data } = useLoad('surge', () => admin().surge(), { everySeconds: 15 });
  if (!data?.active) return null;
  const failures = (
    <a href={withQuery(to`/audit`, { type: 'attempt.failed', from: data.startedAt })}>See the failures</a>
  );
  return (
    <Notice tone="warn" title="A surge is under way." actions={failures}>
      Unfamiliar clients made {plural(data.failures, 'failure')} within {duration(data.settings.windowSeconds)}. Since{' '}
      <Time at={data.startedAt} />, applications are told to show them a captcha.
    </Notice>
  );
}
