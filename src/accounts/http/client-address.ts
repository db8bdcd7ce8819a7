import { isIP } from 'node:net';
import { IPv4, IPv6, parse } from 'ipaddr.js';
import { canonicalAddress } from '../../platform';

export type Range = readonly [network: IPv4 | IPv6, bits: number];

/** One IP address, or a CIDR range. */
export function parseRange(text: string): Range | undefined {
  const [, address = '', given] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const ip = isIP(address) ? ipOf(address) : undefined;
  if (ip === undefined) return undefined;
  const width = isIP(ip) === 4 ? 32 : 128;
  const bits = Number(given ?? width);
  return bits <= width ? [parse(ip), bits] : undefined;
}

/**
 * Each proxy appends its own peer to X-Forwarded-For, so the list is read from the right, and only for as long as the
 * hop that wrote the entry is trusted. What is further left is whatever the client chose to send.
 */
export function clientAddress(peer: string, forwardedFor: string, trusted: readonly Range[]): string {
  let address = ipOf(peer) ?? peer;
  for (const hop of forwardedFor.split(',').reverse()) {
    const next = isTrusted(address, trusted) ? ipOf(hop) : undefined;
    if (next === undefined) break;
    address = next;
  }
  return address;
}

function ipOf(text: string): string | undefined {
  const canonical = canonicalAddress(text.trim());
  const address = canonical?.exactAddress ?? canonical?.address;
  return address !== undefined && isIP(address) ? address : undefined;
}

function isTrusted(address: string, trusted: readonly Range[]): boolean {
  return trusted.some(([network, bits]) => {
    const ip = parse(address);
    return ip.kind() === network.kind() && ip.match(network, bits);
  });
}
