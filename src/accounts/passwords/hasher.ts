import { createHmac, randomBytes } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import * as argon2 from '@node-rs/argon2';
import { badField, Keyring } from '../../platform';
import { AccountSettings } from '../settings';
import { Gate } from './gate';
import { formatOf, IMPORTABLE } from './imported-hashes';

/** The library's algorithm is Argon2id unless told otherwise. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const IMPORTED = 'imported:';

/** Slow hashes, of passwords and answers. Past its bounds it rejects with a 503. */
@Injectable()
export class Hasher implements OnModuleInit {
  private readonly gate: Gate;
  private decoy = '';

  constructor(
    settings: AccountSettings,
    private readonly keyring: Keyring,
  ) {
    this.gate = new Gate(settings.hashConcurrency, settings.hashQueue);
  }

  async onModuleInit(): Promise<void> {
    this.decoy = await argon2.hash(randomBytes(32), COST);
  }

  /** Keyboards differ in how they compose a letter, so the secret is normalised first. */
  hash(secret: string): Promise<string> {
    return this.gate.run(() => argon2.hash(secret.normalize('NFKC'), COST));
  }

  /** Without a stored hash it is false, after the same work. */
  verify(stored: string | null | undefined, secret: string): Promise<boolean> {
    return this.gate.run(async () => {
      if (stored && !this.isImported(stored)) return argon2.verify(stored, secret.normalize('NFKC'));
      // An imported hash may be much quicker than ours, so it runs beside the decoy.
      const [right] = await Promise.all([this.verifyImported(stored, secret), argon2.verify(this.decoy, secret)]);
      return right;
    });
  }

  /** What is stored of another system's hash. It is sealed, since unsalted SHA-384 is little better than the password. */
  adopt(hash: string, field: string): string {
    if (!formatOf(hash)) throw badField(field, `must be ${IMPORTABLE}`);
    return IMPORTED + this.keyring.seal(hash);
  }

  isImported(stored: string): boolean {
    return stored.startsWith(IMPORTED);
  }

  /**
   * An attempt's `secretHash`, by which a stale client's one wrong password counts once. Only for generated passwords:
   * it is a fast hash, and a failed one is stored, be it a near miss or the right password of a disabled account.
   */
  secretHash(secret: string): string {
    const { key } = this.keyring.current('accounts.secret-hash');
    return createHmac('sha256', key).update(secret).digest('base64url').slice(0, 22);
  }

  private async verifyImported(stored: string | null | undefined, secret: string): Promise<boolean> {
    if (!stored) return false;
    const hash = this.keyring.open(stored.slice(IMPORTED.length));
    return (await formatOf(hash)?.verify(hash, secret)) ?? false;
  }
}
