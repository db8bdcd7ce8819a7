import { applyDecorators, Controller, HttpCode, Param, type PipeTransform, type Type } from '@nestjs/common';
import { ApiOperation, ApiProperty, ApiPropertyOptional, ApiResponse, ApiTags } from '@nestjs/swagger';
import { IsNotEmpty, IsOptional, IsString } from 'class-validator';
import { IsText, Public } from '../../platform';
import { usercodeOf } from '../account/mail-address';

export class ErrorBody {
  @ApiProperty() error!: string;
  @ApiPropertyOptional({ type: Number, nullable: true, description: '423, 429: seconds. null where there is no end.' })
  remainingTime?: number | null;
  @ApiPropertyOptional({ description: '423, 429: the same in words.' }) message?: string;
  @ApiPropertyOptional({ description: 'A rule asks for a CAPTCHA from now on.' }) captcha?: true;
  @ApiPropertyOptional({ description: 'Of a weak password, 0 to 4.' }) score?: number;
  @ApiPropertyOptional({
    type: 'object',
    properties: { warning: { type: 'string' }, suggestions: { type: 'array', items: { type: 'string' } } },
  })
  feedback?: { warning: string; suggestions: string[] };
}

export class Done {
  @ApiProperty({ enum: [true] }) success!: true;
  @ApiProperty() message!: string;
}

export class Deleted {
  @ApiProperty({ enum: [true] }) deleted!: true;
}

export const DELETED: Deleted = { deleted: true };

/** Routes for users, who have no API key. */
export const AuthController = (): ClassDecorator =>
  applyDecorators(
    Controller('api/auth'),
    Public(),
    ApiTags('accounts'),
    ApiResponse({ status: 'default', description: 'An error', type: ErrorBody }),
  );

export const AdminController = (path: string): ClassDecorator =>
  applyDecorators(Controller(`v1/admin/${path}`), ApiTags('account administration'));

export const Operation = (summary: string, type: Type, status = 200): MethodDecorator =>
  applyDecorators(HttpCode(status), ApiOperation({ summary }), ApiResponse({ status, type, description: 'Done' }));

/** A name or a secret as it was typed. It is only compared, so any text will do. */
export const Typed = (description?: string): PropertyDecorator =>
  applyDecorators(ApiProperty({ type: String, description }), IsNotEmpty(), IsString());

export const Text = (maxLength: number, description?: string): PropertyDecorator =>
  applyDecorators(ApiProperty({ type: String, maxLength, description }), IsNotEmpty(), IsText(maxLength));

export const OptionalText = (maxLength: number, description?: string): PropertyDecorator =>
  applyDecorators(
    ApiPropertyOptional({ type: String, maxLength, nullable: true, description }),
    IsOptional(),
    IsText(maxLength),
  );

const emailPipe: PipeTransform<string, string> = { transform: (text) => usercodeOf(text) };

/** The path's `email`, as a usercode. */
export const EmailParam = (): ParameterDecorator => Param('email', emailPipe);
