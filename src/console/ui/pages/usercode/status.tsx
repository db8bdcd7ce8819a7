import type { ComponentChildren, VNode } from 'preact';
import type { AuditEntry, Counter, Usercode } from '../../../../client';
import { CounterState, isWaiting } from '../../parts/counter-state';
import { Opens } from '../../parts/dialog';
import { Icon, type IconName } from '../../parts/icon';
import { Facts, Notice, type Tone } from '../../parts/layout';
import { suggest } from '../../parts/suggestions';
import { AddressLink, Name, NameLink, Time, TimeLeft, usercodeOf } from '../../parts/text';
import { UnlockDialog } from '../../parts/unlock-dialog';
import { admin } from '../../state/api';
import { now } from '../../state/clock';
import { useLoad } from '../../state/loading';
import { to, withQuery } from '../../state/router';
import { may } from '../../state/session';
import { detectorLabel, figure, isolated, plural, scopeOf } from '../../text/words';

interface Verdict {
  readonly tone: Tone;
  readonly icon: IconName;
  readonly title: string;
  readonly line: ComponentChildren;
}

/** `entries` are the latest of the audit log, newest first. */
export function Status({ of: view, entries }: { of: Usercode; entries: AuditEntry[] | undefined }): VNode {
  const { usercode } = view;
  const [worst, ...others] = view.counters.filter((each) => each.locked || each.failures > 0).sort(worstFirst);
  const lastAttempt = entries?.find(({ type }) => type.startsWith('attempt.'));
  const lastLogin = entries?.find(({ type }) => type === 'attempt.succeeded');
  const unseen = entries?.length === 0 && !worst && !view.registered;
  const { tone, icon, title, line } = verdictOf(view, worst, unseen);
  const stuck = worst !== undefined && (worst.locked || isWaiting(worst));
  const verb = stuck ? 'Unlock' : 'Clear failures';
  const dialog = (
    <UnlockDialog
      title={`${verb}${stuck ? '' : ' of'} ${isolated(usercode)}`}
      confirm={verb}
      unlock={(reason) => admin().usercode(usercode).unlock({ reason })}
    >
      {stuck ? undefined : 'This sets the count of failures back to zero.'}
    </UnlockDialog>
  );
  return (
    <>
      <div class={`verdict ${tone}`}>
        <Icon name={icon} />
        <div>
          <h2>{title}</h2>
          <p>{line}</p>
        </div>
        {worst && may('unlock') && (
          <Opens look={stuck ? 'primary large' : undefined} dialog={dialog}>
            {stuck && <Icon name="unlock" />}
            {verb}
          </Opens>
        )}
      </div>
      <div class="body">
        {unseen && <Lookalikes usercode={usercode} />}
        {lastAttempt && <OtherObstacles usercode={usercode} attempt={lastAttempt} />}
        <Facts
          of={[
            ['Rule', worst && worst.rule],
            ['Applies to', worst && (scopeOf(worst) || null)],
            ['Failures', figure(worst?.failures ?? 0)],
            ['Last failure', worst && <Time at={worst.lastFailureAt} />],
            ['From', worst?.lastAddress && <AddressLink of={worst.lastAddress} />],
            ['Last success', lastLogin && <Time at={lastLogin.at} />],
            ['Policy', view.policy && <NameLink of={view.policy} href={to`/policies/${view.policy}`} />],
            ['Groups', view.groups.length > 0 && <Name of={view.groups.join(', ')} />],
          ]}
        />
        {others.length > 0 && (
          <ul class="rows" aria-label="Other counters">
            {others.map((counter, index) => (
              <li key={index}>
                <div>
                  {plural(counter.failures, 'failure')} under rule {counter.rule}
                  <small>{counter.detector === 'user' ? scopeOf(counter) : <Name of={counter.subject} />}</small>
                </div>
                <CounterState of={counter} />
              </li>
            ))}
          </ul>
        )}
      </div>
    </>
  );
}

function worstFirst(a: Counter, b: Counter): number {
  const end = ({ locked, lockedUntil, delayedUntil }: Counter): number =>
    locked ? (lockedUntil ? Date.parse(lockedUntil) : Number.MAX_VALUE) : Date.parse(delayedUntil ?? '') || 0;
  return Number(b.locked) - Number(a.locked) || end(b) - end(a) || b.failures - a.failures;
}

function verdictOf(view: Usercode, worst: Counter | undefined, unseen: boolean): Verdict {
  const { suspension, allowFrom, allowUntil } = view;
  if (suspension) {
    return {
      tone: 'bad',
      icon: 'ban',
      title: 'Suspended by an admin',
      line: until(suspension.until, 'an admin ends it'),
    };
  }
  if (allowFrom && Date.parse(allowFrom) > now()) {
    return { tone: 'warn', icon: 'clock', title: 'Not valid yet', line: until(allowFrom) };
  }
  if (allowUntil && Date.parse(allowUntil) <= now()) {
    return {
      tone: 'warn',
      icon: 'clock',
      title: 'No longer valid',
      line: (
        <>
          Since <Time at={allowUntil} />
        </>
      ),
    };
  }
  if (worst?.locked) return { tone: 'bad', icon: 'lock', title: 'Locked', line: until(worst.lockedUntil) };
  if (worst && isWaiting(worst))
    return { tone: 'warn', icon: 'clock', title: 'Has to wait', line: until(worst.delayedUntil) };
  if (unseen) {
    return {
      tone: 'plain',
      icon: 'search',
      title: 'Not locked',
      line: 'No attempt is logged under this name. Check the spelling.',
    };
  }
  const line = worst ? 'Failures are being counted.' : 'No failures are counted.';
  return { tone: 'good', icon: 'check', title: 'Not locked', line };
}

function until(end: string | null, otherwise = 'somebody unlocks it'): ComponentChildren {
  if (end === null) return `Until ${otherwise}`;
  return (
    <>
      Until <Time at={end} /> · <TimeLeft until={end} />
    </>
  );
}

function Lookalikes({ usercode }: { usercode: string }): VNode | null {
  const { data = [] } = useLoad(usercode, () => suggest(usercode));
  const links = [...new Map(data.map(({ href, text }) => [href, text]))].slice(0, 3);
  if (links.length === 0) return null;
  return (
    <Notice tone="plain">
      Did you mean{' '}
      {links.map(([href, text], index) => (
        <span key={href}>
          {index > 0 && ' or '}
          <NameLink of={text} href={href} />
        </span>
      ))}
      ?
    </Notice>
  );
}

/** A person is also kept out by a lock on their address, their session or an accesscode, and by a block list. */
function OtherObstacles({ usercode, attempt }: { usercode: string; attempt: AuditEntry }): VNode {
  const { address, details } = attempt;
  const { reason, subject, session } = details;
  const { data = [] } = useLoad([usercode, attempt.id], async () => {
    const subjects = [...new Set([address, subject, session])].filter((each) => typeof each === 'string');
    const pages = await Promise.all([
      admin().locks.page({ q: usercode, detector: 'accesscode' }),
      ...subjects.filter((q) => q !== usercode).map((q) => admin().locks.page({ q })),
    ]);
    const applies = (lock: Counter): boolean =>
      lock.detector === 'accesscode'
        ? usercodeOf(lock) === usercode
        : !usercodeOf(lock) && subjects.includes(lock.subject);
    const locks = pages.flatMap(({ items }) => items).filter(applies);
    return [...new Map(locks.map((lock) => [`${lock.detector} ${lock.subject}`, lock])).values()];
  });
  return (
    <>
      {reason === 'blocked' && (
        <Notice tone="warn" actions={<a href={withQuery(to`/server-config`, { tab: 'lists' })}>See the lists</a>}>
          The latest attempt was refused by a block list.
        </Notice>
      )}
      {data.map(({ detector, subject: q, lockedUntil }) => (
        <Notice
          key={detector + q}
          tone="warn"
          actions={<a href={withQuery(to`/locks`, { detector, q })}>Open this lock</a>}
        >
          Their {detectorLabel(detector).toLowerCase()}{' '}
          <Name of={detector === 'accesscode' ? q.slice(q.indexOf('|') + 1) : q} /> is locked:{' '}
          <TimeLeft until={lockedUntil} />.
        </Notice>
      ))}
    </>
  );
}
