import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Configuration, ImportReport } from '../../../client';
import { ChangeList } from '../parts/change-list';
import { Field, SelectField, TextField } from '../parts/fields';
import { Badge, Card, chosen, Empty, Notice, Page } from '../parts/layout';
import { Failure, Warnings } from '../parts/loaded';
import { Name } from '../parts/text';
import { admin } from '../state/api';
import { useAction } from '../state/loading';
import { useQuery } from '../state/router';
import { changesBetween } from '../text/changes';
import { figure, humanised, plural } from '../text/words';

const FORMATS = {
  'hcl-compass': ['HCL Compass login security', "Replaces the server config's rules and lists."],
  makeuser: ['ClearPath MAKEUSER statements', 'Sets attributes of usercodes and accesscodes.'],
  configuration: ['Lockward configuration', 'A JSON document that Lockward has exported.'],
} as const;
const MOST_SHOWN = 50;

type Format = keyof typeof FORMATS;

interface Run {
  readonly format: Format;
  /** The very bytes that were tried, even if the file has changed since. */
  readonly bytes: ArrayBuffer;
  readonly findings: ImportReport;
}

export function ImportsPage(): VNode {
  const [query, setQuery] = useQuery();
  const format = chosen(FORMATS, query.format, 'hcl-compass');
  const [file, setFile] = useState<File>();
  const [text, setText] = useState('');
  const [last, setLast] = useState<Run>();
  const trying = useAction({ reloads: false });
  const applying = useAction({ reloads: false });

  const tryIt = (event: Event): void => {
    event.preventDefault();
    setLast(undefined);
    trying.run(async () => setLast(await send(format, await (file ?? new Blob([text])).arrayBuffer(), true)));
  };
  const apply = last?.findings.dryRun && last.findings.changes.length > 0 && (
    <button
      type="button"
      class="primary"
      aria-busy={applying.busy}
      onClick={() => applying.run(async () => setLast(await send(last.format, last.bytes, false)))}
    >
      Apply {plural(last.findings.changes.length, 'change')}
    </button>
  );
  return (
    <Page
      title="Imports"
      about="Bring settings over from another system. A dry run comes first, and an import is all or nothing."
    >
      <div class="columns wide-second">
        <Card title="Source">
          <form class="body" onSubmit={tryIt} onInput={() => setLast(undefined)}>
            <SelectField
              label="Format"
              hint={FORMATS[format][1]}
              value={format}
              onValue={(value) => setQuery({ format: value })}
              options={Object.entries(FORMATS).map(([value, [title]]) => [value, title])}
            />
            <Field label="File" hint="Up to 4 MiB.">
              {(labelled) => (
                <input {...labelled} type="file" onChange={(event) => setFile(event.currentTarget.files?.[0])} />
              )}
            </Field>
            {!file && <TextField label="Or paste its text" type="lines" value={text} onValue={setText} required />}
            <Failure error={trying.error} />
            <div class="actions">
              <button class={apply ? undefined : 'primary'} aria-busy={trying.busy}>
                Dry run
              </button>
            </div>
          </form>
        </Card>
        <Card title={last?.findings.dryRun === false ? 'What changed' : 'What would change'} actions={apply}>
          {last ? (
            <div class="body">
              <Failure error={applying.error} />
              <Findings of={last.findings} />
            </div>
          ) : (
            <Empty icon="upload" title="No dry run yet">
              It lists every change and warning, and stores nothing.
            </Empty>
          )}
        </Card>
      </div>
    </Page>
  );
}

function Findings({ of: { dryRun, changes, warnings } }: { of: ImportReport }): VNode {
  const outcome =
    changes.length === 0 ? 'Everything in it is in place already.' : dryRun ? 'Nothing has been stored yet.' : '';
  return (
    <>
      <Notice tone={dryRun ? 'plain' : 'good'} title={dryRun ? 'Dry run.' : 'Imported.'}>
        {outcome}
      </Notice>
      <Warnings of={warnings} />
      {changes.slice(0, MOST_SHOWN).map(({ section, name, before, after }, index) => (
        <div key={index} class="change">
          <h3>
            {humanised(name === null ? section : section.replace(/ies$/, 'y').replace(/s$/, ''))}{' '}
            {name && <Name of={name} />} {!before && <Badge tone="good">New</Badge>}
            {!after && <Badge tone="bad">Deleted</Badge>}
          </h3>
          {after && <ChangeList changes={changesBetween(before, after)} />}
        </div>
      ))}
      {changes.length > MOST_SHOWN && <p class="muted">and {figure(changes.length - MOST_SHOWN)} more</p>}
    </>
  );
}

async function send(format: Format, bytes: ArrayBuffer, dryRun: boolean): Promise<Run> {
  const findings = await (format === 'configuration'
    ? admin().configuration.put(documentIn(bytes) as Configuration, { dryRun })
    : admin().import(format, bytes, { dryRun }));
  return { format, bytes, findings };
}

function documentIn(bytes: ArrayBuffer): unknown {
  const [first, second] = new Uint8Array(bytes);
  try {
    // Windows PowerShell saves a command's output as UTF-16.
    return JSON.parse(new TextDecoder(first === 0xff && second === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes));
  } catch (error) {
    throw new Error(`This is not JSON: ${(error as SyntaxError).message}`, { cause: error });
  }
}
