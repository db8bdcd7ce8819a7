import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { here } from '../state/router';
import { isolated } from '../text/words';
import { Icon, type IconName } from './icon';
import { Name } from './text';

export type Tone = 'good' | 'warn' | 'bad' | 'plain';

const ICONS = { good: 'check', warn: 'warning', bad: 'warning', plain: 'info' } as const;

interface Headed {
  title: string;
  about?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page({ title, about, actions, parent, children }: Headed & { parent?: [string, string] }): VNode {
  useEffect(() => {
    document.title = `${parent ? isolated(title) : title} · Lockward`;
  }, [title]);
  return (
    <>
      <header class="page-head">
        <div>
          {parent && (
            <a class="crumb" href={parent[1]}>
              {parent[0]}
              <Icon name="chevron" />
            </a>
          )}
          <h1>
            <Name of={title} />
          </h1>
          {about && <p class="muted">{about}</p>}
        </div>
        {actions && <div class="actions">{actions}</div>}
      </header>
      {children}
    </>
  );
}

export function Card({ title, about, actions, children }: Partial<Headed>): VNode {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <header>
          <div>
            <h2>{title}</h2>
            {about && <p class="muted">{about}</p>}
          </div>
          {actions && <div class="actions">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

export function Empty({ icon, title, children }: Headed & { icon: IconName }): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Notice({ tone, title, actions, children }: Partial<Headed> & { tone: Tone }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={ICONS[tone]} />
      <div>
        {title && <strong>{title} </strong>}
        {children}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

export function Badge({ tone = 'plain', children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

/** Terms with their values. One whose value is false or null is left out. */
export function Facts({ of }: { of: [string, ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {of
        .filter(([, value]) => value != null && value !== false)
        .map(([term, value]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

interface SwitchProps {
  label: string;
  /** The query parameter that holds the choice. */
  parameter: string;
  options: Readonly<Record<string, string>>;
  current: string;
  look?: 'tabs' | 'segments';
}

/** Views of one page, each with an address of its own. */
export function Views({ label, parameter, options, current, look = 'tabs' }: SwitchProps): VNode {
  return (
    <nav class={look} aria-label={label}>
      {Object.entries(options).map(([value, text]) => (
        <a key={value} href={here({ [parameter]: value })} aria-current={value === current}>
          {text}
        </a>
      ))}
    </nav>
  );
}

/** The option that a query names, or the usual one. */
export function chosen<Key extends string>(
  options: Record<Key, unknown>,
  given: string | undefined,
  usual: NoInfer<Key>,
): Key {
  return given !== undefined && Object.hasOwn(options, given) ? (given as Key) : usual;
}
