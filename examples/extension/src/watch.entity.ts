import { ApiProperty } from '@nestjs/swagger';
import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('campus_watches')
export class Watch {
  @ApiProperty()
  @PrimaryColumn('text')
  usercode!: string;

  @ApiProperty()
  @Column('text')
  reason!: string;

  @ApiProperty({ description: 'Since it has been watched.' })
  @Column('integer', { default: 0 })
  locks!: number;
}
