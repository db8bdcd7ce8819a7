import { Column, CreateDateColumn, Entity, PrimaryColumn } from 'typeorm';
import type { Role } from './access';

/** A revoked key keeps its row, so that the audit log's key ids stay explicable. */
@Entity('api_keys')
export class ApiKey {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  name!: string;

  @Column('text')
  role!: Role;

  /** SHA-256. A key is too long to guess, so a slow hash would add nothing. */
  @Column('text')
  hash!: string;

  @Column('boolean', { name: 'from_variable' })
  fromVariable!: boolean;

  @CreateDateColumn({ type: 'timestamptz', name: 'created_at' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'revoked_at', nullable: true })
  revokedAt!: Date | null;
}
