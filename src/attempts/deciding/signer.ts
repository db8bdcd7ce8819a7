import { createHmac, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { DeviceClaims } from '../../engine';
import { Keyring } from '../../platform';

/** The keyring's name for the key that signs device tokens. */
export const DEVICE_TOKEN_KEY = 'device-token';

const TOKEN = /^(\d{1,9})\.([\w-]{1,1000})\.([\w-]{22})$/;

/** The keyed hashes of an attempt. Each covers the usercode, so that it is worth nothing for another. */
@Injectable()
export class Signer {
  constructor(private readonly keyring: Keyring) {}

  /** `KEY.CLAIMS.SIGNATURE`. It does not hold the usercode. */
  deviceToken(usercode: string, claims: DeviceClaims): string {
    const { id, key } = this.keyring.current(DEVICE_TOKEN_KEY);
    const payload = Buffer.from(JSON.stringify(claims)).toString('base64url');
    return `${String(id)}.${payload}.${mac(key, payload, usercode)}`;
  }

  /** undefined for a token that is forged, signed with a dropped key, or another usercode's. */
  claimsOf(usercode: string | undefined, token: string | undefined): DeviceClaims | undefined {
    if (usercode === undefined || token === undefined) return undefined;
    const [, id, payload = '', signature = ''] = TOKEN.exec(token) ?? [];
    const key = id === undefined ? undefined : this.keyring.find(DEVICE_TOKEN_KEY, Number(id))?.key;
    if (!key || !timingSafeEqual(Buffer.from(mac(key, payload, usercode)), Buffer.from(signature))) return undefined;
    return JSON.parse(Buffer.from(payload, 'base64url').toString()) as DeviceClaims;
  }

  /** What is stored of a caller's `secretHash`. One password sprayed at many usercodes is a new guess at each. */
  secret(usercode: string | undefined, secretHash: string | undefined): string | undefined {
    if (usercode === undefined || secretHash === undefined) return undefined;
    return mac(this.keyring.current('secret-hash').key, secretHash, usercode);
  }
}

/** 132 bits. A canonical name holds no NUL, so the two parts cannot be mistaken for each other. */
function mac(key: Buffer, text: string, usercode: string): string {
  return createHmac('sha256', key).update(`${usercode}\0${text}`).digest('base64url').slice(0, 22);
}
