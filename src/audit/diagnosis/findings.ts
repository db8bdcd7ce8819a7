import { refusalsOfEach, type Failure } from '../log/attempt-entries';
import { groupBy, top } from '../log/ranking';
import type { Finding } from './diagnosis.dto';
import type { History } from './history';

// What the help desk reads: each cause with its evidence and next step, in plain words.

type Failures = readonly Failure[];

export function stalePassword(history: History, failures: Failures): Finding {
  const proven = failures.some(({ details }) => details.repeat);
  return {
    cause: 'stale-password',
    summary: 'A device or program probably keeps sending an old saved password.',
    evidence: [origin(failures), ...familiarity(history, failures), ...repeats(failures)],
    nextStep:
      `Ask the person to update or remove the saved password on ${place(failures)}, then unlock if needed.` +
      (proven
        ? ''
        : ' If nothing is saved there, they have forgotten the password, or somebody at that place is guessing.'),
  };
}

export function passwordChanged(history: History, failures: Failures, change: Date): Finding {
  return {
    cause: 'password-changed',
    summary: 'The password was changed recently, and something still uses the old one.',
    evidence: [
      `The password was changed at ${time(change)}.`,
      `Since then, ${origin(failures)}`,
      ...familiarity(history, failures),
      ...repeats(failures),
    ],
    nextStep:
      `Ask the person to enter the new password wherever the old one is saved, starting with ${place(failures)}. ` +
      'If they did not change it themselves, reset it and tell the security team.',
  };
}

export function automatedClient(history: History, failures: Failures, beat: number): Finding {
  return {
    cause: 'automated-client',
    summary: 'A script, scheduled job or background program keeps trying with a wrong secret.',
    evidence: [
      origin(failures),
      `It tries about every ${duration(beat)}, more steadily than a person would.`,
      ...familiarity(history, failures),
      ...repeats(failures),
    ],
    nextStep:
      `Find what runs on ${place(failures)}, and correct its password or stop it. Until then an unlock will not last. ` +
      'If the machine is not one of yours, it is guessing: put its address on the block list.',
  };
}

export function guessingFromOne(history: History, failures: Failures): Finding {
  return {
    cause: 'guessing-one-address',
    summary: 'Somebody at one address is probably guessing.',
    evidence: [origin(failures), ...familiarity(history, failures), ...breakIn(history, failures)],
    nextStep:
      `Ask the person whether ${place(failures)} is theirs. If so, unlock, and reset the password if they have forgotten it. ` +
      'If not, leave the lock, put the address on the block list and tell the security team.',
  };
}

export function guessingFromMany(history: History, failures: Failures): Finding {
  return {
    cause: 'guessing-many-addresses',
    summary: 'Somebody is probably guessing from many addresses.',
    evidence: [origin(failures), ...familiarity(history, failures), ...breakIn(history, failures)],
    nextStep:
      'Tell the security team. Blocking single addresses will not help, and each unlock gives the guesser new tries. ' +
      'Have the person log in from a device that they have used before, with a strong password and a second factor.',
  };
}

export function tooLittleEvidence({ failures, refusals }: History, slips: Failures, timedOut: Failures): Finding {
  const evidence = [failures.length === 0 ? 'The audit log holds no failure in this period.' : origin(failures)];
  if (slips.length > 0) {
    evidence.push(
      `A login from the same familiar client soon followed ${counted(slips.length, 'failure')}, as after a typing mistake.`,
    );
  }
  if (timedOut.length > 0) {
    evidence.push(
      `For ${counted(timedOut.length, 'attempt')} the application reported no outcome in time, which counts as a failure.`,
    );
  }
  const byReason = groupBy(refusals, ({ details: { reason, detector, subject } }) =>
    detector === 'user' ? reason : `${reason} (${detector} ${subject})`,
  );
  for (const [reason, entries] of top(byReason, 3, ([, { length }]) => length)) {
    const count = entries.reduce((sum, entry) => sum + refusalsOfEach(entry, 'usercodes'), 0);
    evidence.push(`${counted(count, 'attempt')} met the refusal: ${reason}.`);
  }
  return {
    cause: 'too-little-evidence',
    summary: 'There is too little evidence to name a cause.',
    evidence,
    nextStep:
      timedOut.length * 2 > failures.length
        ? "Unlock, and ask the application's team why it does not report the outcome of each attempt."
        : failures.length > 0 && failures.every(({ address }) => address === null)
          ? "Unlock if needed, and ask the application's team to send the client's address with each attempt."
          : 'Check the spelling of the usercode, unlock if needed, and look again if it happens again.',
  };
}

function origin(failures: Failures): string {
  const addresses = new Set(failures.map(({ address }) => address)).size;
  const from = addresses > 1 ? `${addresses} addresses, among them ${place(failures)}` : place(failures);
  const last = new Date(Math.max(...failures.map(({ at }) => at.getTime())));
  return `${counted(failures.length, 'failure')} came from ${from}, the last at ${time(last)}.`;
}

/** The client with the most failures. */
function place(failures: Failures): string {
  const commonest = (all: Failures, keyOf: (failure: Failure) => unknown): Failures =>
    top(groupBy(all, keyOf).values(), 1, ({ length }) => length)[0] ?? [];
  const [failure] = commonest(
    commonest(failures, ({ address }) => address),
    ({ details }) => details.userAgent,
  );
  const userAgent = failure?.details.userAgent;
  return `${failure?.address ?? 'a client with no recorded address'}${userAgent ? ` (${userAgent})` : ''}`;
}

function familiarity(history: History, failures: Failures): string[] {
  const familiar = failures.filter((failure) => history.isFamiliar(failure)).length;
  const share = familiar === 0 ? 'None' : familiar === failures.length ? 'All' : String(familiar);
  return [`${share} of them came from a device or address where this person had logged in before.`];
}

function repeats(failures: Failures): string[] {
  const { length } = failures.filter(({ details }) => details.repeat);
  return length === 0 ? [] : [`${length} of them repeated a wrong password, and so counted toward no lock.`];
}

function breakIn(history: History, failures: Failures): string[] {
  const login = failures.map((failure) => history.loginAfter(failure)).find(Boolean);
  if (!login) return [];
  return [
    `A login from ${login.address ?? 'there'} then succeeded, at ${time(login.at)}. If that was not this person, reset the password now.`,
  ];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function time(at: Date): string {
  return `${at.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

function duration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 120) return counted(seconds, 'second');
  return seconds < 7200 ? counted(Math.round(seconds / 60), 'minute') : counted(Math.round(seconds / 3600), 'hour');
}
