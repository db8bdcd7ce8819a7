import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Delivery, Webhook } from '../../../../client';
import { Dialog, openDialog, Opens } from '../../parts/dialog';
import { savedOrReloaded } from '../../parts/dialog-save';
import { SelectField, TextField } from '../../parts/fields';
import { Badge, Card, Empty, Facts, Page } from '../../parts/layout';
import { Failure, Loaded } from '../../parts/loaded';
import { SecretDialog } from '../../parts/secret-dialog';
import { Listed, type Column } from '../../parts/table';
import { Name, None, Time } from '../../parts/text';
import { toast } from '../../parts/toast';
import { admin } from '../../state/api';
import { useAction, useLoad, usePages } from '../../state/loading';
import { navigate, to } from '../../state/router';
import { client, may } from '../../state/session';
import { humanised, plural, splitList } from '../../text/words';
import { TYPES_HINT, URL_HINT, WebhookState } from './webhooks-page';

const TONES = { delivered: 'good', pending: 'warn', failed: 'bad' } as const;

const COLUMNS: Column<Delivery>[] = [
  { title: 'Event', kind: 'main', cell: ({ type }) => <Name of={type} /> },
  { title: 'State', cell: ({ state }) => <Badge tone={TONES[state]}>{humanised(state)}</Badge> },
  { title: 'Queued', cell: ({ queuedAt }) => <Time at={queuedAt} seconds /> },
  { title: 'Tries', kind: 'number', cell: ({ tries }) => tries },
  {
    title: 'Last answer',
    cell: ({ lastStatus, lastError }) => (lastError ? <Name of={lastError} /> : (lastStatus ?? <None />)),
  },
  { title: 'Next try', cell: ({ nextTryAt }) => <Time at={nextTryAt} seconds /> },
];

export function WebhookPage({ id }: { id: string }): VNode {
  const webhook = useLoad(id, () => admin().webhooks.get(id));
  const actions = webhook.data && may('change') && (
    <>
      <Opens dialog={<EditDialog id={id} />}>Edit</Opens>
      <Opens dialog={<RekeyDialog id={id} />}>New secret</Opens>
      <Opens dialog={<DeleteDialog id={id} />}>Delete</Opens>
    </>
  );
  return (
    <Page title={webhook.data?.url ?? 'Webhook'} parent={['Webhooks', to`/webhooks`]} actions={actions}>
      <Card>
        <Loaded from={webhook}>
          {({ enabled, types, createdAt }) => (
            <div class="body">
              <Facts
                of={[
                  ['State', <WebhookState enabled={enabled} />],
                  ['Events', <code>{types.join(', ')}</code>],
                  ['Created', <Time at={createdAt} />],
                ]}
              />
            </div>
          )}
        </Loaded>
      </Card>
      {webhook.data && <Deliveries id={id} maySend={may('change') && webhook.data.enabled} />}
    </Page>
  );
}

function Deliveries({ id, maySend }: { id: string; maySend: boolean }): VNode {
  const deliveries = usePages(id, (after) => admin().webhooks.deliveries(id).page({ after, limit: 25 }), {
    everySeconds: 5,
  });
  const { error, run } = useAction();
  const sending = (text: string, queue: () => Promise<{ queued: number }>, look?: string): VNode => {
    const send = async (): Promise<void> => {
      const { queued } = await queue();
      toast(`${plural(queued, 'delivery', 'deliveries')} queued.`);
    };
    return (
      <button type="button" class={look} onClick={() => run(send)}>
        {text}
      </button>
    );
  };
  const actions = maySend && (
    <>
      {sending('Resend the failed', () => admin().webhooks.resend(id))}
      {sending('Send a test', () => admin().webhooks.test(id))}
    </>
  );
  return (
    <Card title="Deliveries" actions={actions}>
      <Failure error={error} />
      <Listed
        label="Deliveries"
        from={deliveries}
        keyOf={({ id }) => id}
        columns={[
          ...COLUMNS,
          maySend && {
            title: 'Actions',
            kind: 'actions',
            cell: (delivery) => sending('Resend', () => admin().webhooks.resend(id, delivery.id), 'small'),
          },
        ]}
        empty={<Empty icon="send" title="Nothing has been sent yet" />}
      />
    </Card>
  );
}

function EditDialog({ id }: { id: string }): VNode {
  const stored = useLoad(id, () => client().request<Webhook>('GET', `/v1/admin/webhooks/${encodeURIComponent(id)}`));
  const [edits, setEdits] = useState<{ url?: string; types?: string; enabled?: boolean }>({});
  const save = async (): Promise<void> => {
    if (!stored.data) return;
    // The URL is shown without its password and query, so it is sent only if it was edited.
    const body = { ...edits, types: edits.types === undefined ? undefined : splitList(edits.types) };
    await savedOrReloaded(admin().webhooks.patch(id, body, { ifMatch: stored.data.etag }), () => setEdits({}));
  };
  return (
    <Dialog title="Edit the webhook" confirm="Save" onConfirm={save}>
      <Loaded from={stored}>
        {({ body }) => (
          <>
            <TextField
              label="URL"
              hint={URL_HINT}
              value={edits.url ?? body.url}
              onValue={(url) => setEdits({ ...edits, url })}
              required
            />
            <TextField
              label="Events"
              hint={TYPES_HINT}
              value={edits.types ?? body.types.join(', ')}
              onValue={(types) => setEdits({ ...edits, types })}
              required
            />
            <SelectField
              label="State"
              value={String(edits.enabled ?? body.enabled)}
              onValue={(value) => setEdits({ ...edits, enabled: value === 'true' })}
              options={[
                ['true', 'On'],
                ['false', 'Off: nothing is queued or sent'],
              ]}
            />
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

function RekeyDialog({ id }: { id: string }): VNode {
  const rekey = async (): Promise<void> => {
    const { secret } = await admin().webhooks.rotateSecret(id);
    openDialog(<SecretDialog title="The new signing secret" secret={secret} />);
  };
  return (
    <Dialog title="Make a new secret?" confirm="Make a new secret" onConfirm={rekey}>
      <p class="muted">For 24 hours, deliveries are signed with the old one as well.</p>
    </Dialog>
  );
}

function DeleteDialog({ id }: { id: string }): VNode {
  const remove = async (): Promise<void> => {
    await admin().webhooks.delete(id);
    navigate(to`/webhooks`);
    toast('Webhook deleted.');
  };
  return (
    <Dialog title="Delete this webhook?" confirm="Delete" danger onConfirm={remove}>
      <p class="muted">Its deliveries go with it, sent or not.</p>
    </Dialog>
  );
}
