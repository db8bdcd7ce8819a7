import type { Attempt, Authenticator, Client } from './attempt';
import { subjectKey, type Acquaintance, type Ledger, type SubjectRecord } from './ledger';

const DAY = 86_400_000;
export const ADDRESS_LIFETIME = 30 * DAY;
const DEVICE_LIFETIME = 90 * DAY;
const MAX_ADDRESSES = 20;

/** What a genuine device token of the usercode says, by authenticator. */
export type DeviceClaims = Readonly<Record<string, readonly [epoch: number, until: number]>>;

/** Who is asking. An address on the allow list is shared by many, so it is left out. */
export interface Visitor {
  readonly usercode?: string;
  readonly address?: string;
  readonly claims?: DeviceClaims;
}

export function recognise(ledger: Ledger, visitor: Visitor, authenticator: Authenticator): Client {
  if (visitor.usercode === undefined) return 'unfamiliar';
  const known = ledger.record(subjectKey('user', visitor.usercode)).familiar?.[authenticator];
  if (!known) return 'unfamiliar';
  const claim = visitor.claims?.[authenticator];
  if (claim && claim[0] === known.epoch && claim[1] > ledger.now) return 'device';
  const seen = known.addresses.some(
    ([address, at]) => address === visitor.address && at + ADDRESS_LIFETIME > ledger.now,
  );
  return seen ? 'address' : 'unfamiliar';
}

/** Makes the client of a successful attempt familiar, where that earns it, and gives the claims of its new token. */
export function befriend(ledger: Ledger, visitor: Visitor, attempt: Attempt): DeviceClaims | undefined {
  const reset = attempt.action === 'reset-password';
  if (visitor.usercode === undefined || !(reset || attempt.action === 'login')) return undefined;
  const { now } = ledger;
  const subject = subjectKey('user', visitor.usercode);
  const authenticator = reset ? 'password' : attempt.authenticator;
  const { counters, familiar } = ledger.record(subject);
  const known = familiar?.[authenticator];
  const kept = reset ? undefined : known;

  const epoch = kept?.epoch ?? Math.max(now, (known?.epoch ?? -1) + 1);
  const until = now + DEVICE_LIFETIME;
  const addresses = kept?.addresses.filter(([address]) => address !== visitor.address) ?? [];
  if (visitor.address !== undefined) addresses.unshift([visitor.address, now]);
  const acquaintance = { epoch, until, addresses: addresses.slice(0, MAX_ADDRESSES) };
  ledger.setRecord(subject, { counters, familiar: { ...familiar, [authenticator]: acquaintance } });
  return { ...visitor.claims, [authenticator]: [epoch, until] };
}

/** Drops what has expired by `time`. Infinity forgets every address, and so voids every device token. */
export function forgetAcquaintances(ledger: Ledger, subject: string, time: number): void {
  const { counters, familiar } = ledger.record(subject);
  if (!familiar) return;
  const live = Object.entries(familiar)
    .filter(([, { until }]) => until > time)
    .map(([authenticator, known]): [string, Acquaintance] => [
      authenticator,
      { ...known, addresses: known.addresses.filter(([, at]) => at + ADDRESS_LIFETIME > time) },
    ]);
  ledger.setRecord(subject, { counters, familiar: live.length > 0 ? Object.fromEntries(live) : undefined });
}

/** When there is next something to forget. It is rounded up to a day, so that most logins leave it as it is. */
export function familiarityDueAt({ familiar }: SubjectRecord): number {
  let due = Infinity;
  for (const { until, addresses } of Object.values(familiar ?? {})) {
    due = Math.min(due, until, (addresses.at(-1)?.[1] ?? Infinity) + ADDRESS_LIFETIME);
  }
  return Math.ceil(due / DAY) * DAY;
}
