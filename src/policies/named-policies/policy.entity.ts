import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Policy } from '../documents/policy';
import type { CompiledPolicy } from '../documents/policy-reader';

@Entity('policies')
export class PolicyEntity {
  @PrimaryColumn('text')
  name!: string;

  @Column('json')
  document!: Policy;

  @Column('json')
  compiled!: CompiledPolicy;
}
