import { randomInt } from 'node:crypto';
import { Secret, TOTP } from 'otpauth';
import { digest } from '../account/tokens';

const PERIOD_SECONDS = 30;
const RECOVERY_CODES = 10;
/** 120 bits, so that a fast hash is enough. */
const RECOVERY_CODE_BYTES = 15;

/** People type a code in groups, in either case, and on keyboards with full-width digits. */
export function plainCode(typed: string): string {
  return typed.normalize('NFKC').replace(/[\s-]/g, '').toLowerCase();
}

export function newTotp(issuer: string, label: string): { secret: string; uri: string } {
  const totp = new TOTP({ issuer, label, period: PERIOD_SECONDS, secret: new Secret({ size: 20 }) });
  return { secret: totp.secret.base32, uri: totp.toString() };
}

/** The time step of a right code: the present one or a neighbour, but none up to `usedStep`. */
export function totpStepOf(secret: string, code: string, usedStep: number): number | undefined {
  if (!/^\d{6}$/.test(code)) return undefined;
  const totp = new TOTP({ secret: Secret.fromBase32(secret), period: PERIOD_SECONDS });
  const now = totp.counter();
  return [now + 1, now, now - 1].find(
    (step) =>
      step > usedStep && totp.validate({ token: code, timestamp: step * PERIOD_SECONDS * 1000, window: 0 }) === 0,
  );
}

export function newMailedCode(): string {
  return String(randomInt(1_000_000)).padStart(6, '0');
}

export function newRecoveryCodes(): { codes: string[]; hashes: string[] } {
  const codes = Array.from({ length: RECOVERY_CODES }, () =>
    new Secret({ size: RECOVERY_CODE_BYTES }).base32.toLowerCase().replace(/(.{6})(?=.)/g, '$1-'),
  );
  return { codes, hashes: codes.map((code) => digest(plainCode(code))) };
}
