import { isIPv4, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import { IPv6 } from 'ipaddr.js';

export interface CanonicalAddress {
  /** As it is counted: an IPv4 address, an IPv6 /64 or a host name. */
  readonly address: string;
  /** The whole IPv6 address, where `address` is only its network. */
  readonly exactAddress?: string;
}

const BRACKETED = /^\[([^\]]+)\](?::\d{1,5})?$/;
const WITH_PORT = /^([^:]+):\d{1,5}$/;
const LABEL = /^[a-z0-9_](?:[a-z0-9_-]{0,61}[a-z0-9_])?$/;

/** undefined for text that is neither one address nor one host name. */
export function canonicalAddress(text: string): CanonicalAddress | undefined {
  if (isIPv4(text)) return { address: text };
  if (text.length > 300 || text.includes(',')) return undefined;
  const trimmed = text.trim();
  const host = (BRACKETED.exec(trimmed) ?? WITH_PORT.exec(trimmed))?.[1] ?? trimmed;
  if (isIPv4(host)) return { address: host };
  const unzoned = host.replace(/%\S+$/, '');
  if (isIPv6(unzoned)) return fromIPv6(IPv6.parse(unzoned));
  const address = hostName(host);
  return address === undefined ? undefined : { address };
}

/** The same for an admin's input, which may also be a /64 as our lists show it. */
export function countedAddress(text: string): string | undefined {
  const network = /^(.*:.*)\/64$/.exec(text.trim())?.[1];
  return canonicalAddress(network ?? text)?.address;
}

function fromIPv6(ip: IPv6): CanonicalAddress {
  const prefix = ip.parts.slice(0, 6).join();
  const wrapsIPv4 = ip.isIPv4MappedAddress() || prefix === [0x64, 0xff9b, 0, 0, 0, 0].join();
  if (wrapsIPv4) return { address: ip.toByteArray().slice(12).join('.') };
  const network = new IPv6([...ip.parts.slice(0, 4), 0, 0, 0, 0]);
  return { address: `${network.toRFC5952String()}/64`, exactAddress: ip.toRFC5952String() };
}

function hostName(text: string): string | undefined {
  // domainToASCII would drop a path, decode percent signs and skip line breaks.
  if (!/^[\p{L}\p{M}\p{N}._-]+$/u.test(text)) return undefined;
  const name = domainToASCII(text).replace(/\.$/, '');
  // What ends in a number is a mangled IPv4 address. Libraries disagree on 010.0.0.1, so we do not guess.
  const valid = name.length <= 253 && !/(^|\.)\d+$/.test(name) && name.split('.').every((label) => LABEL.test(label));
  return valid ? name : undefined;
}
