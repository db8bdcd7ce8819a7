import { Injectable } from '@nestjs/common';
import { Attempts, type AttemptRequest, type Denied } from '../../attempts';
import { joinNames } from '../../platform';
import { isOfClient, refusalOf } from '../disclosure/refusals';
import type { Visitor } from '../http/visitor';

export type MailKind = 'signup' | 'verification' | 'reset' | 'code';

export function mailSubject(kind: MailKind, email: string): { accountMail: string } {
  return { accountMail: joinNames(kind, email) };
}

/**
 * Attempts that check no secret. They name no usercode: anybody can make them, so they must neither touch a usercode's
 * counters nor be refused by its lock. They are counted whether or not the address has an account.
 */
@Injectable()
export class Quotas {
  constructor(private readonly attempts: Attempts) {}

  async signUp(visitor: Visitor): Promise<void> {
    const denied = await this.count({ action: 'signup' }, visitor);
    if (denied) throw refusalOf(denied);
  }

  /** Rejects where the client has asked too often. It is false where the destination has had enough. */
  async mayMailLink(kind: MailKind, email: string, visitor: Visitor): Promise<boolean> {
    const request = { action: 'send-token', tokenDestination: email, subjects: mailSubject(kind, email) };
    const denied = await this.count(request, visitor);
    if (denied && isOfClient(denied)) throw refusalOf(denied);
    return !denied;
  }

  /** Without a `tokenDestination`, whose limit a stranger can use up: that would keep the owner from logging in. */
  async mailCode(email: string, visitor: Visitor): Promise<void> {
    const request = { action: 'send-token', authenticator: 'email-otp', subjects: mailSubject('code', email) } as const;
    const denied = await this.count(request, visitor);
    if (denied) throw refusalOf(denied);
  }

  /** Frees the destination of a link that was used in an attempt of another action. */
  async linkUsed(kind: MailKind, email: string, { actor }: Visitor): Promise<void> {
    const request = { action: 'use-token', tokenDestination: email, subjects: mailSubject(kind, email) };
    await this.attempts.record(request, 'success', actor);
  }

  private async count(
    request: Omit<AttemptRequest, 'address' | 'userAgent'>,
    { actor, address, userAgent }: Visitor,
  ): Promise<Denied | undefined> {
    const decision = await this.attempts.ask({ ...request, address, userAgent }, actor);
    if (decision.decision === 'deny') return decision;
    await this.attempts.report(decision.attemptId, 'success', actor);
    return undefined;
  }
}
