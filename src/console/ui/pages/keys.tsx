import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ApiKey, Role } from '../../../client';
import { Dialog, openDialog, Opens } from '../parts/dialog';
import { SelectField, TextField } from '../parts/fields';
import { Icon } from '../parts/icon';
import { Badge, Card, Empty, Page } from '../parts/layout';
import { SecretDialog } from '../parts/secret-dialog';
import { Listed } from '../parts/table';
import { Name, Time } from '../parts/text';
import { toast } from '../parts/toast';
import { admin } from '../state/api';
import { usePages } from '../state/loading';
import { may } from '../state/session';
import { isolated } from '../text/words';

const ROLES: Record<Role, string> = {
  client: 'Makes attempts, for an application',
  auditor: 'Reads everything',
  helpdesk: 'Reads and unlocks',
  admin: 'Does everything',
};

export function KeysPage(): VNode {
  const keys = usePages('keys', (after) => admin().keys.page({ after }));
  const create = may('change') && (
    <Opens look="primary" dialog={<NewKeyDialog />}>
      <Icon name="plus" />
      New key
    </Opens>
  );
  return (
    <Page
      title="API keys"
      about="Give each person and each application a key. The audit log tells them apart by its name."
      actions={create}
    >
      <Card>
        <Listed
          label="API keys"
          from={keys}
          keyOf={({ id }) => id}
          columns={[
            { title: 'Name', kind: 'main', cell: ({ name }) => <Name of={name} /> },
            { title: 'Role', cell: ({ role }) => <Badge tone={role === 'admin' ? 'warn' : 'plain'}>{role}</Badge> },
            { title: 'Allows', cell: ({ role }) => <span class="muted">{ROLES[role]}</span> },
            { title: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
            may('change') && { title: 'Actions', kind: 'actions', cell: (key) => <Revoke of={key} /> },
          ]}
          empty={<Empty icon="key" title="No keys" />}
        />
      </Card>
    </Page>
  );
}

function NewKeyDialog(): VNode {
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>('helpdesk');
  const create = async (): Promise<void> => {
    const { key } = await admin().keys.create({ name, role });
    openDialog(<SecretDialog title={`The key for ${isolated(name)}`} secret={key} />);
  };
  return (
    <Dialog title="New API key" confirm="Create key" onConfirm={create}>
      <TextField
        label="Name"
        hint="The person or application that will use it."
        value={name}
        onValue={setName}
        maxLength={100}
        required
      />
      <SelectField
        label="Role"
        hint={`${ROLES[role]}.`}
        value={role}
        onValue={(value) => setRole(value as Role)}
        options={Object.keys(ROLES).map((each) => [each, each])}
      />
    </Dialog>
  );
}

function Revoke({ of: { id, name } }: { of: ApiKey }): VNode {
  const revoke = async (): Promise<void> => {
    await admin().keys.delete(id);
    toast('Key revoked.');
  };
  const dialog = (
    <Dialog title={`Revoke ${isolated(name)}?`} confirm="Revoke" danger onConfirm={revoke}>
      <p class="muted">It stops working at once, on every instance. This cannot be undone.</p>
    </Dialog>
  );
  return (
    <Opens look="small" label={`Revoke ${isolated(name)}`} dialog={dialog}>
      Revoke
    </Opens>
  );
}
