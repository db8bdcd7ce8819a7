import {
  admit,
  Ledger,
  newRule,
  settle,
  standing,
  total,
  type Case,
  type Reservation,
  type Rule,
} from '../../src/engine';

/** The engine with one rule on one usercode. */
export function oneRule(fields: Partial<Rule>) {
  const rule = newRule({ detector: 'user', ...fields });
  const ledger = new Ledger(0);
  const bound = { name: 'user', rule, subject: 'user:ann' };
  const caseOf = (attempt = {}): Case => {
    const whole = { usercode: 'ann', action: 'login', authenticator: 'password' as const, ...attempt };
    return { attempt: whole, views: [{ ...whole, client: 'unfamiliar' }], rules: [bound] };
  };
  return {
    rule,
    ledger,
    at: (seconds: number) => (ledger.now = Math.round(seconds * 1000)),
    ask: (attempt?: object) => admit(ledger, caseOf(attempt)),
    report: (reservations: readonly Reservation[], outcome, attempt?: object) =>
      settle(ledger, caseOf(attempt), reservations, outcome),
    standing: (attempt?: object) => standing(ledger, caseOf(attempt)),
    counters: () => ledger.currentCounters(bound),
    count: () => ledger.currentCounters(bound).reduce((sum, { failures }) => sum + total(failures), 0),
  };
}
