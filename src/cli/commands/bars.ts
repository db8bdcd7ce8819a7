import type { AdminApi, Counter, Usercode } from '../../client';
import { count, timeAndDistance } from '../terminal/words';

const CLIENTS = { device: 'known devices', address: 'familiar addresses', unfamiliar: 'unfamiliar clients' };

/** Everything about a usercode that refuses an attempt now, each in a phrase. */
export async function barsOf(admin: AdminApi, usercode: Usercode): Promise<string[]> {
  const { suspension, counters } = usercode;
  const [blocks, accesscodes] = await Promise.all([blocksOf(admin, usercode), barsOfAccesscodes(admin, usercode)]);
  const end = suspension?.until ? timeAndDistance(suspension.until) : 'an admin ends it';
  return [
    ...blocks,
    suspension && `suspended by an admin, until ${end}`,
    validityOf(usercode),
    ...counters.map(describeWait),
    ...accesscodes,
  ].filter((bar) => typeof bar === 'string');
}

export async function barsOfAddress(admin: AdminApi, address: string): Promise<string[]> {
  const { items } = await admin.locks.page({ detector: 'address', q: address, limit: 1000 });
  return items
    .filter(({ subject }) => subject === address)
    .map((lock) => `the address ${address} is ${describeWait(lock)}`);
}

export function validityOf({ allowFrom, allowUntil }: Usercode): string | undefined {
  if (allowFrom !== null && Date.parse(allowFrom) > Date.now()) return `not valid before ${timeAndDistance(allowFrom)}`;
  if (allowUntil !== null && Date.parse(allowUntil) <= Date.now())
    return `not valid since ${timeAndDistance(allowUntil)}`;
  return undefined;
}

/** Which of a rule's counters this is. */
export function scopeOf({ detector, subject, authenticator, client, server }: Counter): string | undefined {
  const parts = [
    detector === 'userAddress' && subject,
    authenticator,
    client && CLIENTS[client],
    server && `on ${server}`,
  ];
  return parts.filter(Boolean).join(', ') || undefined;
}

async function blocksOf(admin: AdminApi, { usercode }: Usercode): Promise<string[]> {
  const configs = [{ server: 'all servers', config: (await admin.serverConfig.get()).document }];
  for await (const { server, config } of admin.servers.all()) configs.push({ server: `the server ${server}`, config });
  return configs
    .filter(({ config }) => config.block.usercodes.includes(usercode))
    .map(({ server }) => `on the block list of ${server}`);
}

async function barsOfAccesscodes(admin: AdminApi, { usercode }: Usercode): Promise<string[]> {
  const suspended = (await admin.usercode(usercode).accesscodes()).ACVIOLINFO.filter(({ ACSUSPENDED }) => ACSUSPENDED);
  if (suspended.length === 0) return [];
  const { items } = await admin.locks.page({ detector: 'accesscode', q: usercode, limit: 1000 });
  return suspended.map(({ ACVIOLNAME: name }) => {
    const lock = items.find(({ subject }) => subject === `${usercode}|${name}`);
    return `the accesscode ${name} is ${lock ? describeWait(lock) : 'suspended'}`;
  });
}

function describeWait(counter: Counter): string | undefined {
  const { locked, lockedUntil, delayedUntil, rule, failures } = counter;
  if (!locked && delayedUntil === null) return undefined;
  const end = locked ? lockedUntil : delayedUntil;
  const scope = scopeOf(counter);
  return (
    `${locked ? 'locked' : 'delayed'} by the rule ${rule}${scope ? ` (${scope})` : ''} after ${count(failures, 'failure')}, ` +
    `until ${end === null ? 'it is unlocked' : timeAndDistance(end)}`
  );
}
