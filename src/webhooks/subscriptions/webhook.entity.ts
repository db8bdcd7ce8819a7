import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('webhooks')
export class Webhook {
  @PrimaryColumn('uuid')
  id!: string;

  /** The only part of the URL that is sure to hold no credential. */
  @Column('text')
  origin!: string;

  @Column('text', { name: 'sealed_url' })
  sealedUrl!: string;

  @Column('text', { name: 'sealed_secret' })
  sealedSecret!: string;

  @Column('text', { name: 'sealed_previous_secret', nullable: true })
  sealedPreviousSecret!: string | null;

  @Column('timestamptz', { name: 'previous_secret_until', nullable: true })
  previousSecretUntil!: Date | null;

  @Column('text', { array: true })
  types!: string[];

  @Column('boolean')
  enabled!: boolean;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;
}
