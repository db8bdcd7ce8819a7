import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('keyring')
export class StoredKey {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  /** null for the first key, which serves every purpose until that purpose is rotated. */
  @Column('text', { nullable: true })
  purpose!: string | null;

  @Column('bytea')
  material!: Buffer;

  /** Whether `material` is encrypted with LOCKWARD_SECRET. */
  @Column('boolean')
  wrapped!: boolean;

  /** Whether older keys, the first one included, are void for this purpose. */
  @Column('boolean', { name: 'drops_older' })
  dropsOlder!: boolean;
}
