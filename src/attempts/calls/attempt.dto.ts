import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import {
  ACTIONS,
  AUTHENTICATORS,
  OUTCOMES,
  type Authenticator,
  type Outcome,
  type Refusal,
  type Standing,
} from '../../engine';

const Text = (description: string): PropertyDecorator =>
  ApiPropertyOptional({ type: String, nullable: true, description });

class Attribute {
  @ApiProperty({ example: 'employeeNumber' }) name!: string;
  @ApiProperty() value!: string;
}

/** Every field is optional, but one subject must be present. A blank or null field is an absent one. */
export class AttemptRequest {
  @Text('The name as typed, known or not.') usercode?: string | null;
  @Text('Only with a usercode.') accesscode?: string | null;
  @Text("The client's IP address or host name.") address?: string | null;
  @ApiPropertyOptional({ type: Attribute, nullable: true }) attribute?: Attribute | null;
  @Text('The mail address or phone number that a token goes to.') tokenDestination?: string | null;
  @Text('A session id. Only its hash is kept.') session?: string | null;
  @Text('An opaque description of the device.') fingerprint?: string | null;
  @ApiPropertyOptional({
    type: 'object',
    additionalProperties: { type: 'string' },
    description: 'For detectors that modules add.',
  })
  subjects?: Readonly<Record<string, string | null | undefined>> | null;
  @Text(`${ACTIONS.join(', ')}, or any that a rule names. The default is login.`) action?: string | null;
  @ApiPropertyOptional({ enum: AUTHENTICATORS, nullable: true }) authenticator?: Authenticator | null;
  @Text('Selects a server config.') server?: string | null;
  @Text("Selects an organisation's policy, where the usercode's record names none.") organization?: string | null;
  @Text('From an earlier success on this device.') deviceToken?: string | null;
  @Text('A keyed, truncated hash of the secret. Never the secret.') secretHash?: string | null;
  @Text('For the audit log.') userAgent?: string | null;
}

export class Allowed {
  @ApiProperty({ enum: ['allow'] }) decision!: 'allow';
  @ApiProperty({ format: 'uuid' }) attemptId!: string;
  @ApiProperty({ type: Number, nullable: true, description: 'Failures left before the nearest lock.' }) remaining!:
    number | null;
  @ApiProperty() captcha!: boolean;
}

export class Denied {
  @ApiProperty({ enum: ['deny'] }) decision!: 'deny';
  @ApiProperty({ enum: ['locked', 'delayed', 'rate-limited', 'busy', 'blocked', 'suspended', 'inactive'] })
  reason!: Refusal['reason'];
  @ApiProperty() detector!: string;
  @ApiProperty({ type: String, nullable: true }) rule!: string | null;
  @ApiProperty({ type: Number, nullable: true, description: 'null where the wait has no end.' }) retryAfterSeconds!:
    number | null;
}

export type Decision = Allowed | Denied;

export class OutcomeRequest {
  @ApiProperty({ enum: OUTCOMES, description: 'cancelled: no secret was checked.' }) outcome!: Outcome;
}

export class OutcomeReply implements Standing {
  @ApiProperty({ description: 'A lock now refuses a repeat of this attempt.' }) locked!: boolean;
  @ApiProperty({ type: Number, nullable: true }) retryAfterSeconds!: number | null;
  @ApiProperty({ type: Number, nullable: true }) remaining!: number | null;
  @ApiProperty() captcha!: boolean;
  @ApiPropertyOptional({ description: 'After a successful login or password reset. Keep it on the device.' })
  deviceToken?: string;
}
