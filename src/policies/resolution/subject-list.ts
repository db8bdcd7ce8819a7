import { isIP } from 'node:net';
import { isValidCIDR, parse, parseCIDR, IPv6, type IPv4 } from 'ipaddr.js';
import type { Attempt } from '../../engine';
import { canonicalAddress } from '../../platform';

/** The entries of an allow or a block list, in their canonical form. */
export interface ListEntries {
  readonly usercodes: readonly string[];
  readonly addresses: readonly string[];
}

/** An address, a CIDR range or a host name as a list stores it; undefined for anything else. */
export function canonicalListAddress(text: string): string | undefined {
  const [host = '', bits, ...rest] = text.trim().split('/');
  const single = canonicalAddress(host);
  const address = single?.exactAddress ?? single?.address;
  if (bits === undefined || address === undefined) return address;
  // A range of IPv6 addresses that wrap IPv4 ones is that IPv4 range, since that is how they are counted.
  const length = Number(bits) - (isIP(host) === 6 && isIP(address) === 4 ? 96 : 0);
  const range = `${address}/${String(length)}`;
  return rest.length === 0 && /^\d{1,3}$/.test(bits) && isIP(address) !== 0 && isValidCIDR(range) ? range : undefined;
}

/** Finds a subject in time that grows with the number of prefix lengths, not of entries. */
export class SubjectList {
  private readonly usercodes: ReadonlySet<string>;
  private readonly addresses = new Set<string>();
  /** By address family, then by the number of host bits: each network with its entry. */
  private readonly ranges = {
    ipv4: new Map<bigint, Map<bigint, string>>(),
    ipv6: new Map<bigint, Map<bigint, string>>(),
  };

  constructor(entries: ListEntries) {
    this.usercodes = new Set(entries.usercodes);
    for (const entry of entries.addresses) {
      if (!entry.includes('/')) {
        this.addresses.add(entry);
        continue;
      }
      const [ip, length] = parseCIDR(entry);
      const hostBits = BigInt((ip instanceof IPv6 ? 128 : 32) - length);
      const networks = this.ranges[ip.kind()].get(hostBits) ?? new Map<bigint, string>();
      this.ranges[ip.kind()].set(hostBits, networks.set(numberOf(ip) >> hostBits, entry));
    }
  }

  hasUsercode(usercode: string | undefined): boolean {
    return usercode !== undefined && this.usercodes.has(usercode);
  }

  /** The entry that holds the attempt's address. */
  findAddress({ address, exactAddress }: Pick<Attempt, 'address' | 'exactAddress'>): string | undefined {
    const exact = exactAddress ?? address;
    if (exact === undefined || this.addresses.has(exact)) return exact;
    if (this.ranges.ipv4.size + this.ranges.ipv6.size === 0 || isIP(exact) === 0) return undefined;
    const ip = parse(exact);
    const number = numberOf(ip);
    for (const [hostBits, networks] of this.ranges[ip.kind()]) {
      const entry = networks.get(number >> hostBits);
      if (entry !== undefined) return entry;
    }
    return undefined;
  }
}

function numberOf(ip: IPv4 | IPv6): bigint {
  return BigInt(`0x${Buffer.from(ip.toByteArray()).toString('hex')}`);
}
