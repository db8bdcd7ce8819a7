import { AttemptRefused, REFUSAL_SAMPLES, type RefusalDetails } from '../../attempts';
import { canonicalName, countedAddress, storableText, type DomainEvent } from '../../platform';

/** An entry on its way to the table. */
export interface Row {
  /** Milliseconds since the epoch. */
  readonly at: number;
  readonly type: string;
  readonly usercode: string | undefined;
  readonly address: string | undefined;
  readonly actor: string;
  readonly key: string | undefined;
  readonly tally: string | undefined;
  details: object;
}

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const YEAR_10000 = Date.UTC(10_000, 0);
/** An escaped backslash is matched too, so that what follows it is not taken for an escape. */
const UNSTORABLE_ESCAPE = /\\(?:\\|u0000|ud[89a-f])/g;

/** The audited events, in order. Refusals of one tally become one row, since an upsert cannot touch a row twice. */
export function rowsOf(events: readonly DomainEvent[]): Row[] {
  const rows: Row[] = [];
  const tallies = new Map<string, Row>();
  for (const event of events) {
    if (!event.audited) continue;
    const row = rowOf(event);
    const earlier = row.tally === undefined ? undefined : tallies.get(row.tally);
    if (earlier) {
      earlier.details = added(earlier.details as RefusalDetails, row.details as RefusalDetails);
      continue;
    }
    if (row.tally !== undefined) tallies.set(row.tally, row);
    rows.push(row);
  }
  return rows;
}

/** JSON that PostgreSQL takes: NUL and lone surrogates are spelled out, as `storableText` does. */
export function storableJson(rows: readonly Row[]): string {
  const json = JSON.stringify(rows);
  return json.includes('\\u')
    ? json.replace(UNSTORABLE_ESCAPE, (found) => (found === '\\\\' ? found : `\\${found}`))
    : json;
}

/** Any module may publish an event, so nothing here counts on its fields being canonical. */
function rowOf(event: DomainEvent): Row {
  const { usercode, address, actor } = event;
  const at = event.at.getTime();
  return {
    at: at >= 0 && at < YEAR_10000 ? at : Date.now(),
    type: storableText(event.type),
    usercode: usercode ? canonicalName(usercode) : undefined,
    address: address ? asCounted(address) : undefined,
    actor: actor.name,
    key: actor.keyId !== null && UUID.test(actor.keyId) ? actor.keyId : undefined,
    tally: event instanceof AttemptRefused ? storableText(event.tally) : undefined,
    details: event.details,
  };
}

function asCounted(address: string): string {
  return address.endsWith('::/64') ? address : (countedAddress(address) ?? address);
}

function added(first: RefusalDetails, second: RefusalDetails): RefusalDetails {
  const few = (field: 'addresses' | 'usercodes'): string[] =>
    [...new Set([...first[field], ...second[field]])].slice(0, REFUSAL_SAMPLES);
  return { ...first, count: first.count + second.count, addresses: few('addresses'), usercodes: few('usercodes') };
}
