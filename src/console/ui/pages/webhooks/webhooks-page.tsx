import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Dialog, openDialog, Opens } from '../../parts/dialog';
import { TextField } from '../../parts/fields';
import { Icon } from '../../parts/icon';
import { Badge, Card, Empty, Page } from '../../parts/layout';
import { SecretDialog } from '../../parts/secret-dialog';
import { Listed } from '../../parts/table';
import { NameLink, Time } from '../../parts/text';
import { admin } from '../../state/api';
import { usePages } from '../../state/loading';
import { to } from '../../state/router';
import { may } from '../../state/session';
import { splitList } from '../../text/words';

export const URL_HINT = "The service's LOCKWARD_WEBHOOK_HOSTS must name its host.";
export const TYPES_HINT = 'Such as lock.started, surge.* or *, with commas between them.';

export function WebhooksPage(): VNode {
  const webhooks = usePages('webhooks', (after) => admin().webhooks.page({ after }));
  const create = may('change') && (
    <Opens look="primary" dialog={<NewWebhookDialog />}>
      <Icon name="plus" />
      New webhook
    </Opens>
  );
  return (
    <Page
      title="Webhooks"
      about="Signed events for your other systems, tried again until they arrive."
      actions={create}
    >
      <Card>
        <Listed
          label="Webhooks"
          from={webhooks}
          columns={[
            { title: 'URL', kind: 'main', cell: ({ id, url }) => <NameLink of={url} href={to`/webhooks/${id}`} /> },
            { title: 'Events', cell: ({ types }) => <code>{types.join(', ')}</code> },
            { title: 'State', cell: ({ enabled }) => <WebhookState enabled={enabled} /> },
            { title: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
          ]}
          empty={
            <Empty icon="send" title="No webhooks yet">
              A webhook can tell a chat room or a monitoring system of each lock or surge.
            </Empty>
          }
        />
      </Card>
    </Page>
  );
}

export function WebhookState({ enabled }: { enabled: boolean }): VNode {
  return enabled ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>;
}

function NewWebhookDialog(): VNode {
  const [url, setUrl] = useState('');
  const [types, setTypes] = useState('lock.*, surge.*');
  const create = async (): Promise<void> => {
    const { secret } = await admin().webhooks.create({ url: url.trim(), types: splitList(types) });
    openDialog(<SecretDialog title="The signing secret" secret={secret} />);
  };
  return (
    <Dialog title="New webhook" confirm="Create webhook" onConfirm={create}>
      <TextField label="URL" hint={URL_HINT} inputMode="url" value={url} onValue={setUrl} required />
      <TextField label="Events" hint={TYPES_HINT} value={types} onValue={setTypes} required />
    </Dialog>
  );
}
