import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { AuditQuery } from '../../../../client';
import { Field, Filter, SelectField, TextField, type Options } from '../../parts/fields';
import { Icon } from '../../parts/icon';
import { Card, Empty, Page } from '../../parts/layout';
import { Failure } from '../../parts/loaded';
import { admin } from '../../state/api';
import { useAction, usePages } from '../../state/loading';
import { to, useQuery } from '../../state/router';
import { fromLocalInput, toLocalInput, ZONE } from '../../text/times';
import { Entries } from './entries';

const TYPES: Options = [
  ['', 'All events'],
  ['attempt.*', 'Attempts'],
  ['attempt.failed', 'Failed attempts'],
  ['attempt.refused', 'Refused attempts'],
  ['attempt.succeeded', 'Successful attempts'],
  ['attempt.flagged', 'Flagged attempts'],
  ['lock.*', 'Locks'],
  ['lock.lifted,counter.cleared', 'Unlocks'],
  ['policy.changed', 'Policy changes'],
  ['usercode.*,accesscode.*', 'Usercode changes'],
  ['key.*', 'API keys'],
  ['webhook.*', 'Webhooks'],
  ['surge.*', 'Surges'],
];

export function AuditPage(): VNode {
  const [query, setQuery] = useQuery();
  const filter = { usercode: query.usercode, address: query.address, type: query.type, from: query.from, to: query.to };
  const entries = usePages(filter, (after) => admin().audit.page({ ...filter, after, limit: 50 }));
  const filtered = Object.values(filter).some(Boolean);
  const text = (label: string, field: 'usercode' | 'address'): VNode => (
    <Field label={label}>
      {(labelled) => (
        <Filter {...labelled} value={filter[field] ?? ''} onValue={(value) => setQuery({ [field]: value })} />
      )}
    </Field>
  );
  const time = (label: string, field: 'from' | 'to'): VNode => (
    <TextField
      label={label}
      type="datetime-local"
      value={toLocalInput(filter[field])}
      onValue={(value) => setQuery({ [field]: fromLocalInput(value) })}
    />
  );
  const actions = (
    <>
      {filtered && <a href={to`/audit`}>Clear the filters</a>}
      <button type="button" onClick={entries.reload}>
        Refresh
      </button>
      <Export filter={filter} />
    </>
  );
  return (
    <Page
      title="Audit log"
      about={`Every attempt, lock and change, newest first. Times are in ${ZONE}.`}
      actions={actions}
    >
      <Card>
        <div class="toolbar fields">
          {text('Usercode', 'usercode')}
          {text('Address', 'address')}
          <SelectField label="Event" value={filter.type ?? ''} onValue={(type) => setQuery({ type })} options={TYPES} />
          {time('From', 'from')}
          {time('To', 'to')}
        </div>
        <Entries
          from={entries}
          empty={
            <Empty icon="list" title={filtered ? 'No entry matches' : 'The log is empty'}>
              {filtered && 'A usercode or an address must be given in full.'}
            </Empty>
          }
        />
      </Card>
    </Page>
  );
}

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
function Export({ filter }: { filter: AuditQuery }): VNode {
  const { busy, error, run } = useAction({ reloads: false });
  const [bytes, setBytes] = useState(0);
  const abort = useRef(new AbortController());
  useEffect(() => () => abort.current.abort(), []);

  const download = async (): Promise<void> => {
    setBytes(0);
    const counting = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, controller): void {
        setBytes((sum) => sum + chunk.length);
        controller.enqueue(chunk);
      },
    });
    const stream = await admin().audit.csv(filter, { signal: abort.current.signal });
    const file = await new Response(stream.pipeThrough(counting), { headers: { 'content-type': 'text/csv' } }).blob();
    const link = Object.assign(document.createElement('a'), {
      href: URL.createObjectURL(file),
      download: 'lockward-audit.csv',
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };
  return (
    <>
      <button type="button" aria-busy={busy} onClick={() => run(download)}>
        <Icon name="download" />
        {busy ? `Exporting, ${(bytes / 1e6).toFixed(1)} MB` : 'Export CSV'}
      </button>
      <Failure error={error} />
    </>
  );
}
