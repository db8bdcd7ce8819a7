import type { Command } from 'commander';
import type { AdminApi, PolicyInput, Preset, PresetSetting } from '../../client';
import { connect } from '../connect';
import { define, notBlank, repeatable } from '../define';
import { UsageError } from '../exit';
import { printList } from '../paging';
import { answer, type JsonOption } from '../terminal/output';
import { type Columns, Table } from '../terminal/table';
import { plain } from '../terminal/words';

export interface PresetOptions {
  readonly preset?: string;
  readonly setting?: string[];
}

const PRESETS: Columns<Preset> = {
  NAME: ({ name }) => name,
  TITLE: ({ title }) => title,
  DESCRIPTION: ({ description }) => description,
};

const SETTINGS: Columns<PresetSetting> = {
  SETTING: ({ name }) => name,
  DEFAULT: (setting) => plain(setting.default),
  TAKES: ({ values, unit, type }) => values?.join(', ') ?? unit ?? type,
  DESCRIPTION: ({ description }) => description,
};

export function addPresets(policy: Command): void {
  define(
    policy,
    'presets',
    'list the presets, or the settings of one',
    'policy presets',
    'policy presets clearpath-mcp',
  )
    .argument('[name]', 'a preset', notBlank)
    .action(async (name: string | undefined, options: JsonOption) => {
      const admin = connect();
      if (name === undefined)
        return printList(
          (page) => admin.presets.page(page),
          { ...options, all: true },
          PRESETS,
          'There are no presets.',
        );
      const preset = await admin.preset(name);
      const settings =
        preset.settings.length > 0 ? new Table(SETTINGS).lines(preset.settings) : ['It has no settings.'];
      return answer(options, preset, () => [preset.title, preset.description, '', ...settings]);
    });
}

export function withPreset(command: Command): Command {
  return command
    .option('--preset <name>', 'a preset from "lockward policy presets"', notBlank)
    .option('--setting <name=value>', 'a setting of that preset; may be repeated', repeatable);
}

/** The policy that the options describe, if they describe one. */
export async function policyOf(
  admin: AdminApi,
  { preset, setting = [] }: PresetOptions,
): Promise<PolicyInput | undefined> {
  if (preset === undefined && setting.length > 0) throw new UsageError('--setting needs --preset');
  if (preset === undefined) return undefined;
  const known = (await admin.preset(preset)).settings;
  const settings = setting.map((pair): [string, unknown] => {
    const [, name, text] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined || text === undefined) throw new UsageError(`--setting must be NAME=VALUE, not ${pair}`);
    return [
      name,
      valueOf(
        text,
        known.find((each) => each.name.toLowerCase() === name.toLowerCase()),
      ),
    ];
  });
  return { preset, settings: Object.fromEntries(settings) };
}

/** What does not fit the setting's type stays text, and the service says what it takes. */
function valueOf(text: string, setting: PresetSetting | undefined): unknown {
  if (setting?.type === 'choice') return text;
  if (setting?.type === 'list')
    return text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : text;
}
