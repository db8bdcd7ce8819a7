import { ApiProperty } from '@nestjs/swagger';
import { IsIn, Matches } from 'class-validator';
import { IsText } from '../http/validators';
import { type Role, ROLES } from './access';

export class KeyDescription {
  @ApiProperty({ maxLength: 100, example: 'webshop', description: 'The actor in the audit log' })
  @IsText(100)
  @Matches(/^(?=.*\S)\P{Cc}+$/u, { message: '$property must not be blank or hold control characters' })
  name!: string;

  @ApiProperty({ enum: ROLES })
  @IsIn(ROLES)
  role!: Role;
}

export class KeyDto extends KeyDescription {
  @ApiProperty({ format: 'uuid' })
  id!: string;

  @ApiProperty()
  createdAt!: Date;
}

export class IssuedKeyDto extends KeyDto {
  @ApiProperty({ description: 'Shown only this once' })
  key!: string;
}
