import { type Command, InvalidArgumentError, Option } from 'commander';
import { type AuditEntry, type AuditQuery, LockwardUnavailableError } from '../../client';
import { connect } from '../connect';
import { define, notBlank } from '../define';
import { UsageError } from '../exit';
import { save } from '../files';
import { type PagingOptions, printList, withPaging } from '../paging';
import { escapeControls } from '../terminal/escape';
import { note, write } from '../terminal/output';
import { Progress } from '../terminal/progress';
import type { Columns } from '../terminal/table';
import { count, flatten, plain, time } from '../terminal/words';

interface AuditOptions extends PagingOptions, AuditQuery {
  readonly csv?: true;
  readonly output?: string;
}

const MILLISECONDS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
/** What a person looks for first. `--json` and `--csv` have the rest. */
const TELLING = ['reason', 'detector', 'subject', 'rule', 'count', 'lockedUntil', 'accesscode', 'server', 'userAgent'];
const LONGEST_DETAILS = 160;
const QUOTE = 0x22;
const LINE_FEED = 0x0a;

const COLUMNS: Columns<AuditEntry> = {
  TIME: ({ at }) => time(at),
  TYPE: ({ type }) => type,
  USERCODE: ({ usercode }) => usercode,
  ADDRESS: ({ address }) => address,
  ACTOR: ({ actor }) => actor,
  DETAILS: summaryOf,
};

export function addAudit(program: Command): void {
  const command = define(
    program,
    'audit',
    'list the audit log, newest first, or export it',
    'audit --usercode ann --from 2h',
    "audit --type 'lock.*' --all --json",
    'audit --from 30d --csv --output audit.csv',
  )
    .option('--usercode <name>', 'only this usercode', notBlank)
    .option('--address <address>', 'only this address', notBlank)
    .option('--type <types>', 'types with commas between them; lock.* is all that start so', notBlank)
    .option('--from <time>', 'a time such as 2026-03-01T08:00:00Z, or how long ago: 90s, 15m, 2h, 7d', instant)
    .option('--to <time>', 'the first time to leave out, written as for --from', instant)
    .addOption(
      new Option('--csv', 'export as CSV: every entry that matches, unless --limit is given').conflicts('json'),
    )
    .option('--output <file>', 'with --csv: write to this file', notBlank);
  withPaging(command).action(async ({ csv, output, json, all, limit, after, ...filter }: AuditOptions) => {
    if (output !== undefined && !csv) throw new UsageError('--output needs --csv');
    const { audit } = connect();
    const query = { ...filter, limit, after };
    if (csv) await exportCsv(await audit.csv(query), output === '-' ? undefined : output);
    else
      await printList(
        (page) => audit.page({ ...filter, ...page }),
        { json, all, limit, after },
        COLUMNS,
        'No entry matches.',
      );
  });
}

function instant(text: string): string {
  const [, amount, unit] = /^(\d{1,5})([smhd])$/.exec(text) ?? [];
  if (unit)
    return new Date(Date.now() - Number(amount) * MILLISECONDS[unit as keyof typeof MILLISECONDS]).toISOString();
  if (/^\d{4}-\d\d-\d\dT.+(Z|[+-]\d\d:\d\d)$/.test(text)) return text;
  throw new InvalidArgumentError('Give a time with its offset, such as 2026-03-01T08:00:00Z, or an age, such as 2h.');
}

function summaryOf({ type, usercode, details }: AuditEntry): string {
  const isRoutine = /^(attempt|lock|counter)\./.test(type);
  const usual: Record<string, unknown> = { action: 'login', authenticator: 'password', subject: usercode, count: 1 };
  const fields = isRoutine
    ? [...TELLING, 'action', 'authenticator'].map((name) => [name, details[name]] as const)
    : flatten(details);
  const text = fields
    .filter(([name, value]) => value != null && value !== usual[name] && plain(value) !== '[]')
    .map(([name, value]) => `${name}=${plain(value)}`)
    .join(' ');
  return text.length > LONGEST_DETAILS ? `${text.slice(0, LONGEST_DETAILS)}...` : text;
}

/** A file gets the service's bytes. Standard output may end on a terminal, so there the cells are escaped. */
async function exportCsv(body: AsyncIterable<Uint8Array>, file: string | undefined): Promise<void> {
  const progress = new Progress(file === undefined && process.stdout.isTTY);
  const records = wholeRecords(body, progress);
  try {
    if (file !== undefined) await save(file, records);
    else for await (const bytes of records) await write(bytes.toString().replace(/"[^"]*"|[^"\r\n]+/g, escapeControls));
  } finally {
    progress.clear();
  }
  note(`Exported ${count(progress.done, 'entry', 'entries')}${file === undefined ? '' : ` to ${file}`}.`);
}

/** Cuts the stream only between records, which may hold line breaks in quotes, and counts them. */
async function* wholeRecords(body: AsyncIterable<Uint8Array>, progress: Progress): AsyncGenerator<Buffer> {
  const cutShort = (): Error =>
    new LockwardUnavailableError(null, `The export broke off after ${count(progress.done, 'entry', 'entries')}`);
  let rest = Buffer.alloc(0);
  let quoted = false;
  let lines = 0;
  try {
    for await (const chunk of body) {
      const bytes = Buffer.concat([rest, chunk]);
      let end = 0;
      for (let place = rest.length; place < bytes.length; place++) {
        if (bytes[place] === QUOTE) quoted = !quoted;
        else if (bytes[place] === LINE_FEED && !quoted) [end, lines] = [place + 1, lines + 1];
      }
      rest = bytes.subarray(end);
      progress.add(Math.max(0, lines - 1) - progress.done);
      yield bytes.subarray(0, end);
    }
  } catch (error) {
    // This is how fetch reports a lost connection. Any other error is the writer's.
    throw error instanceof TypeError ? cutShort() : error;
  }
  if (rest.length > 0) throw cutShort();
}
