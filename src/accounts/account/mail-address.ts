import { domainToASCII } from 'node:url';
import { badField, requireName } from '../../platform';

/** Devices have a name of this shape too. No mail can reach it, and nobody can sign up with it. */
export const DEVICE_DOMAIN = '@devices.invalid';

const LONGEST = 254;
/** Without % and !, with which some mail servers route a message to another address. */
const ATOM = "[a-z0-9#$&'*+/=?^_`{|}~-]+";
const LABEL = '[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?';
const ADDRESS = new RegExp(`^${ATOM}(?:\\.${ATOM})*@(?:${LABEL}\\.)+(?=[a-z])${LABEL}$`);

export function isMailAddress(text: string): boolean {
  return text.length <= LONGEST && ADDRESS.test(text);
}

/** The usercode for any text that was typed as an address, whether or not it is one. */
export function usercodeOf(text: string, field = 'email'): string {
  return requireName(withAsciiDomain(text), field);
}

/**
 * An address that mail may be sent to. It is in lower-case ASCII, and so its own canonical name: whoever reads that
 * mailbox owns that usercode. Otherwise the owner of straße.example could verify a usercode at strasse.example.
 */
export function mailAddressOf(text: string, field = 'email'): string {
  const address = withAsciiDomain(text).replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  if (isMailAddress(address) && !address.endsWith(DEVICE_DOMAIN)) return address;
  throw badField(field, `must be a mail address of at most ${LONGEST} characters, with only ASCII before the @`);
}

function withAsciiDomain(text: string): string {
  return text.trim().replace(/(?<=@)[\p{L}\p{M}\p{N}.-]{1,253}$/u, (domain) => domainToASCII(domain) || domain);
}
