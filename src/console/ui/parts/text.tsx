import type { VNode } from 'preact';
import type { Counter } from '../../../client';
import { useNow } from '../state/clock';
import { to, withQuery } from '../state/router';
import { fullTime, moment } from '../text/times';
import { shortDuration, visible } from '../text/words';

const LONGEST_SHOWN = 120;

/** Text that anybody may have chosen. It keeps its direction to itself. */
export function Name({ of, whole = false }: { of: string; whole?: boolean }): VNode {
  const text = visible(of);
  const long = !whole && text.length > LONGEST_SHOWN;
  return (
    <bdi class="name" title={long ? text : undefined}>
      {long ? `${text.slice(0, LONGEST_SHOWN).toWellFormed()}…` : text}
    </bdi>
  );
}

export function None(): VNode {
  return <span class="muted none">–</span>;
}

export function NameLink({ of, href }: { of: string; href: string }): VNode {
  return (
    <a href={href}>
      <Name of={of} />
    </a>
  );
}

export function UsercodeLink({ of }: { of: string | null }): VNode {
  return of ? <NameLink of={of} href={to`/usercodes/${of}`} /> : <None />;
}

export function AddressLink({ of }: { of: string | null }): VNode {
  return of ? <NameLink of={of} href={withQuery(to`/audit`, { address: of.replace(/\/64$/, '') })} /> : <None />;
}

/** The usercode that a subject is, or belongs to. */
export function usercodeOf({ detector, subject }: Pick<Counter, 'detector' | 'subject'>): string | undefined {
  if (detector === 'user') return subject;
  if (detector !== 'userAddress' && detector !== 'accesscode') return undefined;
  return subject.split('|')[0]?.replace(/%25|%7C/g, decodeURIComponent);
}

export function Subject({ of }: { of: Pick<Counter, 'detector' | 'subject'> }): VNode {
  const usercode = usercodeOf(of);
  if (usercode) return <NameLink of={of.subject} href={to`/usercodes/${usercode}`} />;
  return of.detector === 'address' ? <AddressLink of={of.subject} /> : <Name of={of.subject} />;
}

export function Time({ at, seconds }: { at: string | null; seconds?: boolean }): VNode {
  if (at === null) return <None />;
  return (
    <time dateTime={at} title={fullTime(at)}>
      {moment(at, seconds)}
    </time>
  );
}

export function TimeLeft({ until }: { until: string | null }): VNode {
  const left = Math.ceil((Date.parse(until ?? '') - useNow()) / 1000);
  if (until === null) return <span>until unlocked</span>;
  return (
    <time dateTime={until} title={`Until ${fullTime(until)}`}>
      {left > 0 ? `${shortDuration(left > 120 ? Math.ceil(left / 60) * 60 : left)} left` : 'just ended'}
    </time>
  );
}
