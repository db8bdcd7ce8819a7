import { Column, Entity, PrimaryColumn } from 'typeorm';

export const ACCOUNT_KINDS = ['person', 'device'] as const;
export type AccountKind = (typeof ACCOUNT_KINDS)[number];

@Entity('accounts')
export class Account {
  @PrimaryColumn('uuid')
  id!: string;

  /** The account's only name, and its usercode. It never changes. */
  @Column('text')
  email!: string;

  @Column('text')
  kind!: AccountKind;

  @Column('text', { name: 'first_name', nullable: true })
  firstName!: string | null;

  @Column('text', { name: 'last_name', nullable: true })
  lastName!: string | null;

  @Column('text', { array: true })
  roles!: string[];

  @Column('boolean')
  enabled!: boolean;

  @Column('boolean', { name: 'email_verified' })
  emailVerified!: boolean;

  /** Made by a sign-up, not by an admin. Until the address is verified, anybody may have done that. */
  @Column('boolean', { name: 'signed_up' })
  signedUp!: boolean;

  @Column('text', { name: 'password_hash', nullable: true })
  passwordHash!: string | null;

  /** Rises whenever earlier proofs stop counting, so that a request which is under way can tell. */
  @Column('integer')
  epoch!: number;

  /** Sealed. */
  @Column('text', { name: 'totp_secret', nullable: true })
  totpSecret!: string | null;

  /** Sealed, and not yet confirmed with a code. */
  @Column('text', { name: 'totp_pending', nullable: true })
  totpPending!: string | null;

  /** The time step of the last code accepted. */
  @Column('integer', { name: 'totp_step' })
  totpStep!: number;

  @Column('boolean', { name: 'mailed_codes' })
  mailedCodes!: boolean;

  /** Hashes of those not yet used. */
  @Column('text', { name: 'recovery_codes', array: true })
  recoveryCodes!: string[];

  @Column('text', { name: 'recovery_questions', array: true })
  recoveryQuestions!: string[];

  @Column('text', { name: 'recovery_hash', nullable: true })
  recoveryHash!: string | null;

  @Column('text', { name: 'helpdesk_questions', array: true })
  helpdeskQuestions!: string[];

  @Column('text', { name: 'helpdesk_hash', nullable: true })
  helpdeskHash!: string | null;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;
}
