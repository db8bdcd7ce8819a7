import { applyDecorators } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsIn,
  IsObject,
  IsOptional,
  Matches,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { PageQuery } from '../../platform';
import { AccountView } from '../account/account.dto';
import { ACCOUNT_KINDS, type AccountKind } from '../account/account.entity';
import { LONGEST_NAME } from '../flows/flows.dto';
import { OptionalText, Typed } from '../http/routes';
import { IMPORTABLE } from '../passwords/imported-hashes';

const MOST_ROLES = 50;
const MOST_IMPORTED = 1000;

/** Unlike `IsOptional`, it does not let null through. */
const IfGiven = (): PropertyDecorator => ValidateIf((_: unknown, value: unknown) => value !== undefined);

const Flag = (description?: string): PropertyDecorator =>
  applyDecorators(ApiPropertyOptional({ type: Boolean, description }), IfGiven(), IsBoolean());

const Choice = (choices: readonly string[]): PropertyDecorator =>
  applyDecorators(ApiPropertyOptional({ enum: choices }), IsOptional(), IsIn(choices));

export class WithRoles {
  @ApiPropertyOptional({ type: [String], maxItems: MOST_ROLES, description: 'For your application to interpret.' })
  @IfGiven()
  @IsArray()
  @ArrayMaxSize(MOST_ROLES)
  @Matches(/^[\w.:-]{1,64}$/, { each: true, message: '$property must each be up to 64 letters, digits and . : - _' })
  roles?: string[];
}

export class AccountChanges extends WithRoles {
  @Flag('false ends its sessions, and makes every login look like a wrong password.') enabled?: boolean;
  @OptionalText(LONGEST_NAME) firstName?: string | null;
  @OptionalText(LONGEST_NAME) lastName?: string | null;
}

export class NewAccount extends AccountChanges {
  @Typed() email!: string;
  @OptionalText(500, `${IMPORTABLE}. Without it, the user gets a password by asking for a reset.`)
  passwordHash?: string | null;
  @Flag('true by default.') emailVerified?: boolean;
}

export class AccountImport {
  @ApiProperty({ type: [NewAccount], maxItems: MOST_IMPORTED })
  @IsArray()
  @ArrayMaxSize(MOST_IMPORTED)
  @IsObject({ each: true })
  @ValidateNested()
  @Type(() => NewAccount)
  accounts!: NewAccount[];
}

export class AccountsImported {
  @ApiProperty() imported!: number;
  @ApiProperty({ type: [String], description: 'Addresses that had an account, which is unchanged.' })
  skipped!: string[];
}

export class AccountsQuery extends PageQuery {
  @OptionalText(254, 'A part of the address or the name.') q?: string;
  @OptionalText(64) role?: string;
  @Choice(ACCOUNT_KINDS) kind?: AccountKind;
  @Choice(['true', 'false']) enabled?: 'true' | 'false';
}

export class DeviceWithPassword extends AccountView {
  @ApiProperty({ description: 'Shown only this once.' }) password!: string;
}
