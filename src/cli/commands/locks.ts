import { type Command, Option } from 'commander';
import type { AdminApi, Counter, Subjects, Unlocked } from '../../client';
import { connect } from '../connect';
import { define, notBlank } from '../define';
import { UsageError } from '../exit';
import { type PagingOptions, printList, withPaging } from '../paging';
import { answer, type JsonOption, note, warn } from '../terminal/output';
import type { Columns } from '../terminal/table';
import { count, duration } from '../terminal/words';
import { barsOf, scopeOf } from './bars';

interface LocksOptions extends PagingOptions {
  readonly detector?: string;
  readonly failing?: true;
}

interface UnlockOptions extends JsonOption {
  readonly reason?: string;
  readonly detector?: string;
  readonly accesscode?: string;
  readonly rule?: string;
  readonly server?: string;
  readonly all?: true;
}

const COLUMNS: Columns<Counter> = {
  DETECTOR: ({ detector }) => detector,
  SUBJECT: ({ subject }) => subject,
  RULE: ({ rule }) => rule,
  FAILURES: ({ failures }) => failures,
  'LOCKED FOR': ({ locked, lockedUntil }) => {
    if (!locked) return null;
    return lockedUntil === null ? 'until unlocked' : duration((Date.parse(lockedUntil) - Date.now()) / 1000);
  },
  'LAST ADDRESS': ({ lastAddress }) => lastAddress,
  COUNTER: scopeOf,
};

/** For these detectors the service takes any spelling. Other subjects must be as the list of locks gives them. */
const FIELD_OF = new Map<string, keyof Subjects>([
  ['user', 'usercode'],
  ['address', 'address'],
  ['tokenDestination', 'tokenDestination'],
]);

export function addLocks(program: Command): void {
  const command = define(
    program,
    'locks',
    'list what is locked, latest failure first',
    'locks',
    'locks --failing --detector address 203.0.113.',
  )
    .argument('[text]', 'part of the subject')
    .option('--detector <name>', 'only this detector, such as user or address', notBlank)
    .option('--failing', 'every count above 0, locked or not');
  withPaging(command).action((q: string | undefined, { detector, failing, ...options }: LocksOptions) => {
    const { locks } = connect();
    const state = failing ? 'failing' : 'locked';
    return printList(
      (page) => locks.page({ q, detector, state, ...page }),
      options,
      COLUMNS,
      `Nothing ${(q ?? detector) ? 'that matches ' : ''}is ${state}.`,
    );
  });
}

export function addUnlock(program: Command): void {
  define(
    program,
    'unlock',
    'lift the locks and clear the counts of a usercode, of another subject, or of all',
    'unlock ann --reason "ticket 4711"',
    'unlock batch-ops --accesscode nightshift',
    'unlock --detector address 203.0.113.9',
    'unlock --all --detector user --reason "directory outage"',
  )
    .argument('[name]', 'a usercode, or with --detector a subject as "lockward locks" lists it', notBlank)
    .option('--reason <text>', 'for the audit log')
    .option('--detector <name>', 'the detector whose subject it is, such as address', notBlank)
    .addOption(
      new Option('--accesscode <name>', 'unlock this accesscode of the usercode')
        .argParser(notBlank)
        .conflicts(['all', 'detector', 'rule', 'server']),
    )
    .option('--rule <name>', "only this rule's counters", notBlank)
    .option('--server <name>', 'only the counters that hold on this server', notBlank)
    .option('--all', 'everything that is locked, in place of a name')
    .action(async (name: string | undefined, options: UnlockOptions) => {
      if ((name === undefined) === (options.all === undefined)) throw new UsageError('Give either a name or --all');
      const admin = connect();
      const reply = await unlock(admin, name, options);
      const subject = options.accesscode === undefined ? name : `the accesscode ${options.accesscode} of ${name}`;
      await answer(options, reply, () => [summaryOf(reply, subject)]);
      if (name !== undefined && !options.json && (options.detector ?? 'user') === 'user')
        await tellWhatRemains(admin, name);
    });
}

function unlock(admin: AdminApi, name: string | undefined, options: UnlockOptions): Promise<Unlocked> {
  const { reason, detector, accesscode, rule, server } = options;
  if (name === undefined) return admin.unlock({ all: true, detector, rule, server, reason });
  if (accesscode !== undefined) return admin.usercode(name).unlockAccesscode(accesscode, { reason });
  if ((detector ?? rule ?? server) === undefined) return admin.usercode(name).unlock({ reason });
  const field = FIELD_OF.get(detector ?? 'user') ?? 'subject';
  return admin.unlock({ detector: detector ?? 'user', [field]: name, rule, server, reason });
}

function summaryOf({ unlocked }: Unlocked, subject: string | undefined): string {
  if (subject === undefined) return `Lifted ${count(unlocked, 'lock')}.`;
  if (unlocked === 0) return `No lock was lifted for ${subject}. Any count of failures is cleared.`;
  return `Unlocked ${subject}: lifted ${count(unlocked, 'lock')}.`;
}

/** The help desk must not tell a caller to try again while something else still refuses them. */
async function tellWhatRemains(admin: AdminApi, name: string): Promise<void> {
  try {
    const { document } = await admin.usercode(name).get();
    note(...(await barsOf(admin, document)).map((bar) => `Still refused: ${bar}`));
  } catch (error) {
    // The unlock is done, and the exit code must say so.
    warn([`Cannot tell whether anything else refuses ${name}: ${(error as Error).message}`]);
  }
}
