import { Inject, Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { CONFIG, type Config } from '../config/config';
import { StartError } from '../config/start-error';
import { Database } from '../database/database';
import { type Cached, Revision } from '../database/revision';
import type { Session, Transaction } from '../database/transaction';
import { decrypt, deriveKey, encrypt } from './cipher';
import { StoredKey } from './stored-key.entity';

const SEALING = 'keyring.seal';
const WRAPPING = 'keyring.wrap';

export interface DataKey {
  readonly id: number;
  readonly key: Buffer;
}

interface Ring {
  /** Newest first, with `material` in the clear. */
  readonly keys: readonly Omit<StoredKey, 'wrapped'>[];
  readonly derived: Map<string, readonly DataKey[]>;
}

/** Random keys that all instances share. The synchronous methods answer as of the latest `Revision.refresh`. */
@Injectable()
export class Keyring implements OnModuleInit {
  private readonly logger = new Logger(Keyring.name);
  private readonly ring: Cached<Ring>;
  private readonly wrapper: Buffer | undefined;
  private readonly previousWrapper: Buffer | undefined;

  constructor(
    private readonly database: Database,
    private readonly revision: Revision,
    @Inject(CONFIG) { secret, previousSecret }: Config,
  ) {
    this.wrapper = secret === undefined ? undefined : deriveKey(secret, WRAPPING);
    this.previousWrapper = previousSecret === undefined ? undefined : deriveKey(previousSecret, WRAPPING);
    this.ring = revision.cache<Ring>({ keys: [], derived: new Map() }, (session) => this.load(session));
  }

  /** Makes the first key, and wraps those that the present secret does not wrap yet. */
  async onModuleInit(): Promise<void> {
    const found = await this.database.manager.find(StoredKey);
    if (found.length === 0 || found.some((key) => this.needsWrapping(key))) {
      await this.database.transaction(async (transaction) => {
        await this.revision.bump(transaction);
        const keys = await transaction.manager.find(StoredKey);
        if (keys.length === 0) await this.add(transaction, null, false);
        for (const key of keys.filter((candidate) => this.needsWrapping(candidate))) {
          await transaction.manager.update(StoredKey, { id: key.id }, this.wrap(this.unwrap(key)));
        }
      });
    }
    await this.revision.catchUp();
    if (!this.wrapper) this.logger.warn('LOCKWARD_SECRET is not set, so the database holds its data keys unencrypted');
  }

  /** The key to sign or encrypt with. Any purpose works, and no two purposes share a key. */
  current(purpose: string): DataKey {
    const [newest] = this.keysFor(purpose);
    if (!newest) throw new Error('The keyring is not loaded until its module has been initialised');
    return newest;
  }

  /** The key that was current under this id, unless it has been dropped. */
  find(purpose: string, id: number): DataKey | undefined {
    return this.keysFor(purpose).find((key) => key.id === id);
  }

  /** Encrypts a secret that must be stored and read back. */
  seal(text: string): string {
    const { id, key } = this.current(SEALING);
    return `${id}.${encrypt(key, Buffer.from(text)).toString('base64url')}`;
  }

  open(sealed: string): string {
    const [id, bytes = ''] = sealed.split('.');
    const found = this.find(SEALING, Number(id));
    const plain = found && decrypt(found.key, Buffer.from(bytes, 'base64url'));
    if (!plain) throw new Error('A sealed value was altered, or comes from another database');
    return plain.toString();
  }

  /** Gives the purpose a new current key from the next refresh on. It bumps the revision, so call it first. */
  async rotate(transaction: Transaction, purpose: string, { dropOld = false } = {}): Promise<void> {
    await this.revision.bump(transaction);
    if (dropOld) await transaction.manager.delete(StoredKey, { purpose });
    await this.add(transaction, purpose, dropOld);
  }

  private keysFor(purpose: string): readonly DataKey[] {
    const { keys, derived } = this.ring.value;
    const known = derived.get(purpose);
    if (known) return known;
    const own = keys.filter((key) => key.purpose === purpose);
    const shared = own.some(({ dropsOlder }) => dropsOlder) ? [] : keys.filter((key) => key.purpose === null);
    const made = [...own, ...shared].map(({ id, material }) => ({ id, key: deriveKey(material, purpose) }));
    derived.set(purpose, made);
    return made;
  }

  private async load({ manager }: Session): Promise<Ring> {
    const stored = await manager.find(StoredKey, { order: { id: 'DESC' } });
    // Keys already in memory are not unwrapped again, so an instance outlives a change of the secret by another.
    const known = new Map(this.ring.value.keys.map((key) => [key.id, key]));
    const keys = stored.map((key) => known.get(key.id) ?? Object.assign(key, { material: this.unwrap(key) }));
    return { keys, derived: new Map() };
  }

  private async add({ manager }: Transaction, purpose: string | null, dropsOlder: boolean): Promise<void> {
    await manager.insert(StoredKey, { purpose, dropsOlder, ...this.wrap(randomBytes(32)) });
  }

  private needsWrapping({ wrapped, material }: StoredKey): boolean {
    return this.wrapper !== undefined && !(wrapped && decrypt(this.wrapper, material));
  }

  private wrap(material: Buffer): Pick<StoredKey, 'material' | 'wrapped'> {
    return this.wrapper ? { material: encrypt(this.wrapper, material), wrapped: true } : { material, wrapped: false };
  }

  private unwrap({ wrapped, material }: StoredKey): Buffer {
    if (!wrapped) return material;
    if (!this.wrapper) throw new StartError('LOCKWARD_SECRET is not set, and this database was encrypted with one');
    const plain = decrypt(this.wrapper, material) ?? (this.previousWrapper && decrypt(this.previousWrapper, material));
    if (!plain)
      throw new StartError('LOCKWARD_SECRET is not the one that the keys in this database were encrypted with');
    return plain;
  }
}
