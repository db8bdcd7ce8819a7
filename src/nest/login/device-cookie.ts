import { createHash } from 'node:crypto';
import type { DeviceCookieOptions } from '../options';
import type { LoginRequest, LoginResponse } from './route';

const ENTRY = /^[\w-]{6}:[\w.-]{1,1100}$/;
const MOST_USERCODES = 8;
/** Browsers drop a cookie of more than 4096 bytes. */
const LONGEST_VALUE = 3500;
const MAX_AGE_SECONDS = 90 * 86_400;

/** One cookie with the device tokens of the latest usercodes on a browser: `TAG:TOKEN`, newest first, joined by `~`. */
export class DeviceCookie {
  private readonly name: string;
  private readonly attributes: string;
  private readonly secure: boolean | undefined;

  constructor({ name = 'lockward_device', path = '/', domain, sameSite = 'lax', secure }: DeviceCookieOptions = {}) {
    if (!/^[\w.-]+$/.test(name)) throw new TypeError('deviceCookie.name must be letters, digits, _, . and -');
    if (!/^[!-:<-~]+$/.test(path + (domain ?? '') + sameSite)) {
      throw new TypeError('deviceCookie.path, domain and sameSite must be ASCII without spaces or semicolons');
    }
    this.name = name;
    this.attributes = `Max-Age=${MAX_AGE_SECONDS}; Path=${path}; ${domain ? `Domain=${domain}; ` : ''}HttpOnly; SameSite=${sameSite}`;
    // Browsers drop these kinds unless they are secure.
    this.secure = secure ?? (sameSite === 'none' || /^__(host|secure)-/i.test(name) ? true : undefined);
  }

  read(request: LoginRequest, usercode: string): string | undefined {
    const tag = tagOf(usercode);
    return this.entries(request)
      .find((entry) => entry.startsWith(tag))
      ?.slice(tag.length);
  }

  write(request: LoginRequest, response: LoginResponse, usercode: string, token: string): void {
    const tag = tagOf(usercode);
    const others = this.entries(request).filter((entry) => !entry.startsWith(tag));
    const entries = [tag + token, ...others].slice(0, MOST_USERCODES);
    while (entries.join('~').length > LONGEST_VALUE) entries.pop();
    const secure = (this.secure ?? request.protocol === 'https') ? '; Secure' : '';
    const cookie = `${this.name}=${entries.join('~')}; ${this.attributes}${secure}`;
    // Fastify's `header` adds to the cookies already set, and Express's replaces them.
    if (response.append) response.append('Set-Cookie', cookie);
    else response.header('set-cookie', cookie);
  }

  private entries({ headers }: LoginRequest): string[] {
    return (headers.cookie ?? '')
      .split(';')
      .map((pair) => pair.trim())
      .filter((pair) => pair.startsWith(`${this.name}=`))
      .flatMap((pair) => pair.slice(this.name.length + 1).split('~'))
      .filter((entry) => ENTRY.test(entry));
  }
}

/** It only picks a token. The service checks whose it is. */
function tagOf(usercode: string): string {
  const name = usercode.normalize('NFKC').trim().toLowerCase();
  return `${createHash('sha256').update(name).digest('base64url').slice(0, 6)}:`;
}
