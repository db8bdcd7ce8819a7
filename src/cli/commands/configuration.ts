import { Argument, type Command } from 'commander';
import type { Configuration, ImportReport } from '../../client';
import { connect } from '../connect';
import { define, notBlank } from '../define';
import { readBytes, save } from '../files';
import { readJson } from '../json-file';
import { safeJson } from '../terminal/escape';
import { answer, type JsonOption, note, printJson, warn } from '../terminal/output';
import { count, flatten, plain } from '../terminal/words';

const FORMATS = ['hcl-compass', 'makeuser'] as const;
const DRY_RUN = ['--dry-run', 'tell what would change, and store nothing'] as const;
/** The title of a change has these already. */
const NAMING_FIELDS = ['name', 'usercode', 'accesscode'];

interface ApplyOptions extends JsonOption {
  readonly dryRun?: true;
}

export function addConfig(program: Command): void {
  const config = program.command('config').description('export or apply the whole configuration as one document');

  define(
    config,
    'export',
    'print the configuration, which is always JSON',
    'config export --output lockward.json',
    'config export --without usercodes,accesscodes',
  )
    .option('--without <sections>', 'sections to leave out, with commas between them')
    .option('--output <file>', 'write to this file', notBlank)
    .action(async ({ without, output = '-' }: { without?: string; output?: string }) => {
      const { document } = await connect().configuration.get({ without: without?.split(',') });
      if (output === '-') return printJson(document);
      await save(output, [`${safeJson(document, 2)}\n`]);
      note(`Exported the configuration to ${output}.`);
    });

  define(
    config,
    'apply',
    'replace each section that the file holds, all or nothing',
    'config apply lockward.json --dry-run',
    'config apply - < lockward.json',
  )
    .argument('<file>', 'the configuration as JSON; - is standard input')
    .option(...DRY_RUN)
    .action(async (file: string, options: ApplyOptions) => {
      const { configuration } = connect();
      await report(
        await configuration.put((await readJson(file)) as Configuration, { dryRun: options.dryRun }),
        options,
      );
    });
}

export function addImport(program: Command): void {
  define(
    program,
    'import',
    "take over another system's settings from its own file",
    'import hcl-compass login-security.txt --dry-run',
    'import makeuser users.txt',
  )
    .addArgument(new Argument('<format>', 'what the file is').choices(FORMATS))
    .argument('<file>', 'the file, which is sent unchanged; - is standard input')
    .option(...DRY_RUN)
    .action(async (format: (typeof FORMATS)[number], file: string, options: ApplyOptions) => {
      const admin = connect();
      await report(await admin.import(format, await readBytes(file), { dryRun: options.dryRun }), options);
    });
}

function report(reply: ImportReport, options: JsonOption): Promise<void> {
  const { changes, dryRun, warnings } = reply;
  const total = count(changes.length, 'change');
  warn(warnings);
  return answer(options, reply, () => [
    ...changes.flatMap(describe),
    dryRun ? `Dry run: this would make ${total}. Nothing was stored.` : `Made ${total}.`,
  ]);
}

function describe({ section, name, before, after }: ImportReport['changes'][number]): string[] {
  const title = name === null ? section : `${section} ${name}`;
  if (after === null) return [`- ${title}`];
  const valuesOf = (document: object | null): Map<string, string> =>
    new Map(
      flatten(document)
        .map(([path, value]) => [path, plain(value)] as const)
        .filter(([, text]) => text !== '[]'),
    );
  const [was, is] = [valuesOf(before), valuesOf(after)];
  const fields = [...new Set([...was.keys(), ...is.keys()])]
    .filter((path) => was.get(path) !== is.get(path) && !NAMING_FIELDS.includes(path))
    .map(
      (path) => `    ${path}: ${before === null ? '' : `${was.get(path) ?? '(none)'} -> `}${is.get(path) ?? '(none)'}`,
    );
  return [`${before === null ? '+' : '~'} ${title}`, ...fields];
}
