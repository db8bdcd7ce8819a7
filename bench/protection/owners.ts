import { addressNumber, DAY, seeded, type Client } from './day';

/** Those of the first owner. */
export const OFFICE = '192.0.2.1';
export const HOME = '203.0.113.1';

const LOGINS = 20;
const TYPO_CHANCE = 0.05;
const HOUR = 3600;

export interface Login {
  readonly at: number;
  readonly client: Client;
  /** A mistyped password, which the right one follows. */
  readonly typo?: true;
}

/** Two clients that keep a device token, and two that cannot, such as mail programs. */
function clientsOf(owner: number, mobile: string): Client[] {
  const home = `203.0.113.${owner + 1}`;
  const office = `192.0.2.${owner + 1}`;
  return [
    { device: 'laptop', fingerprint: 'laptop', address: office },
    { device: 'phone', fingerprint: 'phone', address: mobile },
    { fingerprint: 'tablet', address: home },
    { fingerprint: 'desktop', address: office },
  ].map((client) => ({ ...client, usercode: `user${owner}` }));
}

/** The day before, on which each owner logs in once from each client. */
export function history(owners: number): Login[] {
  return Array.from({ length: owners }, (_, owner) => clientsOf(owner, `198.51.100.${owner}`))
    .flat()
    .map((client, index) => ({ at: index * 60, client }));
}

/** The logins of the second day, from 07:00 to 23:00. A newcomer has a new device and address each time. */
export function logins(owners: number, seed: number, newcomer: boolean): Login[] {
  const random = seeded(seed);
  const all: Login[] = [];
  for (let index = 0; index < owners * LOGINS; index++) {
    const at = DAY + 7 * HOUR + random() * 16 * HOUR;
    const address = addressNumber(100_000 + index);
    const usual = clientsOf(Math.floor(index / LOGINS), address)[index % 4] as Client;
    const client = newcomer ? { usercode: usual.usercode, fingerprint: 'new', address } : usual;
    if (random() < TYPO_CHANCE) all.push({ at: at - 10, client, typo: true });
    all.push({ at, client });
  }
  return all.sort((a, b) => a.at - b.at);
}
