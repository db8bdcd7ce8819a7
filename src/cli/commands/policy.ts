import type { Command } from 'commander';
import type { EffectivePolicy, Explained, Origin, Policy } from '../../client';
import { connect } from '../connect';
import { define, notBlank } from '../define';
import { UsageError } from '../exit';
import { readJson } from '../json-file';
import { printList } from '../paging';
import { answer, type JsonOption, warn } from '../terminal/output';
import { align, type Columns } from '../terminal/table';
import { flatten, plain } from '../terminal/words';
import { addPresets, policyOf, type PresetOptions, withPreset } from './presets';

interface EffectiveOptions extends JsonOption, Origin {
  readonly accesscode?: string;
  readonly all?: true;
}

const POLICIES: Columns<Policy & { name: string }> = {
  NAME: ({ name }) => name,
  PRESET: ({ preset }) => preset,
  'OWN RULES': ({ rules }) => Object.keys(rules).join(', ') || null,
};

/** Shown even where they are the defaults. */
const MAIN_FIELDS = ['limit', 'windowSeconds', 'lockSeconds'];

export function addPolicy(program: Command): void {
  const policy = program.command('policy').description('read and change named policies, and see which one applies');

  define(policy, 'list', 'list the named policies', 'policy list').action((options: JsonOption) => {
    const { policies } = connect();
    return printList(
      (page) => policies.page(page),
      { ...options, all: true },
      POLICIES,
      'There are no named policies.',
    );
  });

  define(policy, 'show', 'show a named policy', 'policy show strict', 'policy show strict --json > strict.json')
    .argument('<name>', 'a policy', notBlank)
    .action(async (name: string, options: JsonOption) => {
      const { document } = await connect().policy(name).get();
      const rows = flatten(document).map(([path, value]) => [path, plain(value)]);
      await answer(options, document, () => (rows.length > 0 ? align(rows) : ['It sets nothing.']));
    });

  const set = define(
    policy,
    'set',
    'create or replace a named policy',
    'policy set strict strict.json',
    'policy set mainframe --preset clearpath-mcp --setting LOGONVIOLLIMIT=3',
  )
    .argument('<name>', 'a policy', notBlank)
    .argument('[file]', 'the policy as JSON; - is standard input');
  withPreset(set).action(async (name: string, file: string | undefined, options: JsonOption & PresetOptions) => {
    if ((file === undefined) === (options.preset === undefined)) throw new UsageError('Give either a file or --preset');
    const admin = connect();
    const input = (await policyOf(admin, options)) ?? (await readJson(file ?? '-'));
    const { document, warnings } = await admin.policy(name).put(input);
    warn(warnings);
    await answer(options, { ...document, warnings }, () => [`Saved the policy ${name}.`]);
  });

  define(policy, 'delete', 'delete a named policy that is not in use', 'policy delete strict')
    .argument('<name>', 'a policy', notBlank)
    .action(async (name: string, options: JsonOption) => {
      await connect().policy(name).delete();
      await answer(options, { deleted: true }, () => [`Deleted the policy ${name}.`]);
    });

  define(
    policy,
    'effective',
    "show a usercode's effective policy, with the source of each value",
    'policy effective ann --server mail',
  )
    .argument('<usercode>', 'a usercode or an alias', notBlank)
    .option('--server <name>', 'as for an attempt on this server', notBlank)
    .option('--organization <name>', 'as for an attempt that names this organisation', notBlank)
    .option('--accesscode <name>', 'with the limits of this accesscode', notBlank)
    .option('--all', 'every field, not only the main ones and those that are not the default')
    .action(async (name: string, { json, all, ...origin }: EffectiveOptions) => {
      const effective = await connect().usercode(name).policy(origin);
      await answer({ json }, effective, () => describe(effective, all));
    });

  addPresets(policy);
}

function describe({ enforce, rules }: EffectivePolicy, all = false): string[] {
  const rows = Object.entries(rules).flatMap(([name, rule]) => {
    const isShown = ([field, { source, value }]: [string, Explained<unknown>]): boolean =>
      rule.mode.value === 'off'
        ? field === 'mode'
        : value !== null && (source !== 'default' || MAIN_FIELDS.includes(field));
    return Object.entries<Explained<unknown>>(rule)
      .filter((entry) => all || isShown(entry))
      .map(([field, { value, source, from }]) => [name, field, from ? `${source} (${from})` : source, plain(value)]);
  });
  const table = align([['RULE', 'FIELD', 'SOURCE', 'VALUE'], ...rows]);
  return enforce ? table : ['The server config has enforce false, so nothing is counted or refused.', '', ...table];
}
