import { createHash, timingSafeEqual } from 'node:crypto';
import * as argon2 from '@node-rs/argon2';
import * as bcrypt from '@node-rs/bcrypt';

interface Format {
  accepts(hash: string): boolean;
  verify(hash: string, password: string): Promise<boolean>;
}

// Costs are capped because anybody can make the service compute an account's hash.
const BCRYPT = /^\$2[aby]\$(?:0[4-9]|1[0-4])\$[./A-Za-z0-9]{53}$/;
const ARGON2ID = /^\$argon2id\$v=19\$/;
const MOST_KIB = 262_144;
const MOST_PASSES = 10;

const sha384 = (pattern: RegExp, encoding: BufferEncoding): Format => ({
  accepts: (hash) => pattern.test(hash),
  verify: (hash, password) =>
    Promise.resolve(timingSafeEqual(createHash('sha384').update(password).digest(), Buffer.from(hash, encoding))),
});

const FORMATS: readonly Format[] = [
  { accepts: (hash) => BCRYPT.test(hash), verify: (hash, password) => bcrypt.verify(password, hash) },
  { accepts: isAffordableArgon2id, verify: (hash, password) => argon2.verify(hash, password) },
  sha384(/^[0-9a-f]{96}$/i, 'hex'),
  sha384(/^[A-Za-z0-9+/]{64}$/, 'base64'),
];

export const IMPORTABLE =
  'bcrypt of cost 4 to 14, SHA-384 in hex or base64, or Argon2id of at most 256 MiB and 10 passes';

export function formatOf(hash: string): Format | undefined {
  return FORMATS.find((format) => format.accepts(hash));
}

function isAffordableArgon2id(hash: string): boolean {
  if (!ARGON2ID.test(hash)) return false;
  try {
    const { memoryCost, timeCost, saltLen, outputLen } = argon2.parseOptions(hash);
    return memoryCost <= MOST_KIB && timeCost <= MOST_PASSES && saltLen >= 8 && outputLen >= 16;
  } catch {
    return false;
  }
}
