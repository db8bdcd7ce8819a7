import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Credential } from './ladder';

@Entity('account_group_minimums')
export class GroupMinimum {
  @PrimaryColumn('text', { name: 'group_name' })
  group!: string;

  @Column('text', { name: 'minimum_credential' })
  minimumCredential!: Credential;
}
