import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { AttemptRequest } from '../attempts';
import type { Outcome } from '../engine';
import { badField } from '../platform';

export const ROUTE = '/v1/dovecot';
export const COMMANDS = ['allow', 'report'] as const;

/** With any other mechanism Dovecot does not see the password, and `pwhash` is the same for every guess. */
const CLEAR_TEXT_MECHANISMS = ['PLAIN', 'LOGIN'];

const Text = (description: string): PropertyDecorator => ApiPropertyOptional({ type: String, description });

/** Administrators add fields of their own, so unknown ones are ignored. */
export class PolicyRequest {
  @ApiProperty({ description: 'The usercode. Empty where Dovecot has rejected the name itself' }) login!: string;
  @Text("The client's address") remote?: string;
  @Text('A keyed, truncated hash of the password') pwhash?: string;
  @Text('The same for all tries on one connection') session_id?: string;
  @Text('For the audit log') protocol?: string;
  @Text('For the audit log') device_id?: string;
  @Text('Added: the SASL mechanism') mech?: string;
  @Text('Added: the name as typed, which no passdb changes') orig_login?: string;
  @Text('Added: selects a server config') server?: string;
  @ApiPropertyOptional({ type: Boolean, description: 'Required in a report' }) success?: unknown;
  @ApiPropertyOptional({ type: Boolean, description: 'In a report: the login was refused here' })
  policy_reject?: unknown;
}

export class PolicyReply {
  @ApiProperty({ enum: [0, -1], description: '0 allows and -1 refuses' }) status!: 0 | -1;
  @ApiProperty({ description: 'Dovecot shows it to the mail client' }) msg!: string;
}

export const ALLOW: PolicyReply = { status: 0, msg: '' };
/** Without a message, the mail client gets exactly the answer to a wrong password. */
export const REFUSE: PolicyReply = { status: -1, msg: '' };
export const FAULT: PolicyReply = { status: -1, msg: 'Logins cannot be checked at the moment. Try again later.' };

const TEXT_FIELDS = [
  'login',
  'remote',
  'pwhash',
  'session_id',
  'protocol',
  'device_id',
  'mech',
  'orig_login',
  'server',
];

export function readRequest(body: unknown): PolicyRequest {
  if (typeof body !== 'object' || body === null || !('login' in body)) {
    throw badField('body', 'must be a JSON object with the field login');
  }
  for (const [field, value] of Object.entries(body)) {
    if (TEXT_FIELDS.includes(field) && typeof value !== 'string') throw badField(field, 'must be a string');
  }
  return body as PolicyRequest;
}

export function attemptOf({ login, remote, pwhash, mech, server, protocol, device_id }: PolicyRequest): AttemptRequest {
  return {
    usercode: login,
    address: remote,
    server,
    secretHash: CLEAR_TEXT_MECHANISMS.includes(mech?.toUpperCase() ?? '') ? pwhash : undefined,
    userAgent: ['Dovecot', protocol, device_id].filter(Boolean).join(' '),
  };
}

export function outcomeOf({ success, policy_reject: refused = false }: PolicyRequest): Outcome {
  if (typeof success !== 'boolean') throw badField('success', 'must be true or false');
  if (typeof refused !== 'boolean') throw badField('policy_reject', 'must be true or false');
  if (refused) return 'cancelled';
  return success ? 'success' : 'failure';
}
