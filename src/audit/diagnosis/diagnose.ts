import { refusalsOfEach, type Failure } from '../log/attempt-entries';
import type { AuditEntry } from '../log/audit.dto';
import { DAY } from '../log/period';
import { groupBy, top } from '../log/ranking';
import type { Assessment, Finding, Share } from './diagnosis.dto';
import * as say from './findings';
import { History, sourceOf } from './history';

/** A finding, and the failures that it explains. */
type Explanation = readonly [Finding, readonly Failure[]];

const FEWEST_FAILURES = 3;
/** Unless there was a lock. Fewer may well be the owner on a new device. */
const FEWEST_GUESSES = 5;
const RECENT_CHANGE = 7 * DAY;
const LONGEST_LIST = 20;
const SAVED_SECRETS: readonly string[] = ['password', 'app-password', 'accesscode'];

/** Tells from one usercode's entries, in any order, why its logins fail. */
export function diagnose(entries: readonly AuditEntry[]): Readonly<Assessment> {
  const history = new History(entries);
  const { failures, refusals, locks } = history;
  const repeating = repeatingSources(failures);
  const kinds = groupBy(failures, (failure) => {
    if (failure.details.timedOut) return 'timedOut';
    if (failure.details.repeat || repeating.has(sourceOf(failure))) return 'own';
    if (!history.isFamiliar(failure)) return 'strange';
    return history.isSlip(failure) ? 'slip' : 'own';
  });
  const explanations = [
    ...explainOwn(history, kinds.get('own') ?? []),
    ...explainStrange(history, kinds.get('strange') ?? []),
  ];
  // Forgiven repeats lock nothing, so a few guesses outweigh any number of them.
  const [likeliest, ...otherCauses] = top(
    explanations,
    5,
    ([, explained]) => explained.filter(({ details }) => !details.repeat).length,
    ([, explained]) => explained.length,
  ).map(([each]) => each);
  const finding: Readonly<Finding> =
    likeliest ?? say.tooLittleEvidence(history, kinds.get('slip') ?? [], kinds.get('timedOut') ?? []);

  return {
    ...finding,
    otherCauses,
    failures: failures.length,
    refusals: refusals.reduce((sum, entry) => sum + refusalsOfEach(entry, 'usercodes'), 0),
    locks,
    byAddress: shares(
      failures,
      ({ address }) => address,
      ({ address }, all) => ({ address, familiar: all.some((each) => history.isFamiliar(each)) }),
    ),
    byUserAgent: shares(
      failures,
      ({ details }) => details.userAgent,
      ({ details }) => ({ userAgent: details.userAgent ?? null }),
    ),
    byKey: shares(
      failures,
      ({ keyId, actor }) => keyId ?? actor,
      ({ actor, keyId }) => ({ actor, keyId }),
    ),
  };
}

/** A guesser gains nothing by sending a password twice, so these hold a saved one. */
function repeatingSources(failures: readonly Failure[]): Set<string> {
  const mostlyRepeats = (all: Failure[]): boolean =>
    all.filter(({ details }) => details.repeat).length * 2 > all.length;
  return new Set([...groupBy(failures, sourceOf)].filter(([, all]) => mostlyRepeats(all)).map(([source]) => source));
}

/** Failures of the owner's own clients. */
function explainOwn(history: History, failures: readonly Failure[]): Explanation[] {
  const changed = afterPasswordChange(history, failures);
  const explained = new Set(changed?.[1]);
  const explanations = changed ? [changed] : [];
  const saved: Failure[] = [];
  for (const all of groupBy(
    failures.filter((failure) => !explained.has(failure)),
    sourceOf,
  ).values()) {
    const beat = history.beatOf(all);
    if (beat) explanations.push([say.automatedClient(history, all, beat), all]);
    else saved.push(...all.filter(({ details }) => SAVED_SECRETS.includes(details.authenticator)));
  }
  if (saved.length >= FEWEST_FAILURES) explanations.push([say.stalePassword(history, saved), saved]);
  return explanations;
}

/** Where most failures of the password began soon after its last change. */
function afterPasswordChange(history: History, own: readonly Failure[]): Explanation | undefined {
  const failures = own.filter(({ details }) => details.authenticator === 'password');
  const last = failures.at(-1);
  const change = last && history.passwordChangeBefore(last.at);
  if (!change) return undefined;
  const since = failures.filter(({ at }) => at >= change);
  const soon = since.some(({ at }) => +at - +change <= RECENT_CHANGE);
  if (!soon || since.length < FEWEST_FAILURES || since.length * 2 < failures.length) return undefined;
  return [say.passwordChanged(history, since, change), since];
}

/** Failures of clients that the owner has not used. */
function explainStrange(history: History, strange: readonly Failure[]): Explanation[] {
  const explanations: Explanation[] = [];
  const main = largest(groupBy(strange, sourceOf));
  const beat = main.length * 2 >= strange.length ? history.beatOf(main) : undefined;
  if (beat) explanations.push([say.automatedClient(history, main, beat), main]);

  const explained = new Set(beat ? main : []);
  const guesses = strange.filter((failure) => failure.address !== null && !explained.has(failure));
  if (guesses.length < (history.locks > 0 ? FEWEST_FAILURES : FEWEST_GUESSES)) return explanations;
  const byAddress = groupBy(guesses, ({ address }) => address);
  const busiest = largest(byAddress);
  const many = byAddress.size >= 3 && busiest.length < guesses.length * 0.8;
  return [
    ...explanations,
    many ? [say.guessingFromMany(history, guesses), guesses] : [say.guessingFromOne(history, busiest), busiest],
  ];
}

function largest(groups: ReadonlyMap<unknown, Failure[]>): Failure[] {
  return top(groups.values(), 1, ({ length }) => length)[0] ?? [];
}

function shares<Label>(
  failures: readonly Failure[],
  keyOf: (failure: Failure) => unknown,
  labelOf: (first: Failure, all: Failure[]) => Label,
): (Label & Share)[] {
  return top(groupBy(failures, keyOf).values(), LONGEST_LIST, ({ length }) => length).map((all) => {
    const [first, last] = [all[0], all.at(-1)] as [Failure, Failure];
    const repeats = all.filter(({ details }) => details.repeat).length;
    return { ...labelOf(first, all), failures: all.length, repeats, firstAt: first.at, lastAt: last.at };
  });
}
