import { admin } from '../state/api';
import { to, withQuery } from '../state/router';
import { detectorLabel } from '../text/words';
import { usercodeOf } from './text';

const MOST_SUGGESTED = 7;
const ADDRESS = /^(\d{1,3}(\.\d{1,3}){3}|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i;

export interface Suggestion {
  readonly text: string;
  readonly kind: string;
  readonly href: string;
  readonly locked?: boolean;
}

function ofUsercode(usercode: string): Suggestion {
  return { text: usercode, kind: 'Usercode', href: to`/usercodes/${usercode}` };
}

function ofSubject(detector: string, q: string): Suggestion {
  return { text: q, kind: detectorLabel(detector), href: withQuery(to`/locks`, { state: 'failing', q }) };
}

export function withTyped(q: string, found: readonly Suggestion[]): Suggestion[] {
  const typed = ADDRESS.test(q) ? ofSubject('address', q) : ofUsercode(q);
  const byLink = new Map<string, Suggestion>();
  for (const each of [typed, ...found]) {
    const link = each.href.toLowerCase();
    byLink.set(link, { ...each, locked: each.locked === true || byLink.get(link)?.locked });
  }
  return [...byLink.values()].slice(0, MOST_SUGGESTED);
}

export async function suggest(q: string): Promise<Suggestion[]> {
  if (q === '') return [];
  const query = { q, limit: MOST_SUGGESTED };
  const [locked, failing, records] = await Promise.all([
    admin().locks.page(query),
    admin().locks.page({ ...query, state: 'failing' }),
    admin().usercodes.page(query),
  ]);
  const counted = [...locked.items, ...failing.items].map((counter) => {
    const usercode = usercodeOf(counter);
    return {
      ...(usercode ? ofUsercode(usercode) : ofSubject(counter.detector, counter.subject)),
      locked: counter.locked,
    };
  });
  return [...counted, ...records.items.map(({ usercode }) => ofUsercode(usercode))];
}
