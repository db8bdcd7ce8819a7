import { Column, Entity, PrimaryColumn } from 'typeorm';

export type AffiliationKind = 'group' | 'organization';

/** A group or an organisation. */
@Entity('affiliations')
export class AffiliationEntity {
  @PrimaryColumn('text')
  kind!: AffiliationKind;

  @PrimaryColumn('text')
  name!: string;

  @Column('text', { nullable: true })
  policy!: string | null;
}
