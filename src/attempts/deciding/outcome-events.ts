import { splitSubjectKey, type Attempt, type Client, type Outcome } from '../../engine';
import type { Actor, DomainEvent } from '../../platform';
import { AttemptCancelled, AttemptFailed, AttemptFlagged, AttemptSucceeded, type AttemptDetails } from '../events';
import type { Conclusion, Hearing, Ticket } from './hearing';

export interface Ending {
  readonly outcome: Outcome;
  readonly timedOut: boolean;
  readonly actor: Actor;
  readonly at: Date;
}

export function outcomeEvents(
  { attempt, policy }: Hearing,
  ticket: Ticket,
  conclusion: Conclusion,
  { outcome, timedOut, actor, at }: Ending,
): DomainEvent[] {
  const { usercode, address } = attempt;
  const { log } = policy.settings;
  const details = detailsOf(attempt, ticket.views[0]?.client);
  const facts = {
    actor,
    at,
    usercode,
    address,
    details,
    audited: outcome === 'success' ? log.successes : log.failures,
  };
  const events: DomainEvent[] = [];
  if (outcome === 'failure') {
    const failure = { ...details, repeat: conclusion.repeat || undefined, timedOut: timedOut || undefined };
    events.push(new AttemptFailed({ ...facts, details: failure }, conclusion.countedBy));
  } else {
    events.push(outcome === 'success' ? new AttemptSucceeded(facts) : new AttemptCancelled(facts));
  }
  for (const { reason, subject, rule } of ticket.wouldRefuse ?? []) {
    const flagged = { ...details, ...splitSubjectKey(subject), reason, rule: rule ?? null, outcome };
    events.push(new AttemptFlagged({ ...facts, details: flagged, audited: true }));
  }
  return events;
}

export function detailsOf(attempt: Attempt, client?: Client): AttemptDetails {
  const { action, authenticator, accesscode, exactAddress, attribute, tokenDestination } = attempt;
  const { session, fingerprint, subjects, server, organization, userAgent } = attempt;
  return {
    action,
    authenticator,
    client,
    accesscode,
    exactAddress,
    attribute,
    tokenDestination,
    session,
    fingerprint,
    subjects,
    server,
    organization,
    userAgent,
  };
}
