import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Policy } from '../../../../client';
import { Dialog, Opens } from '../../parts/dialog';
import { TextField } from '../../parts/fields';
import { Icon } from '../../parts/icon';
import { Badge, Card, Empty, Page } from '../../parts/layout';
import { Listed, type Column } from '../../parts/table';
import { NameLink, None } from '../../parts/text';
import { admin } from '../../state/api';
import { usePages } from '../../state/loading';
import { navigate, to } from '../../state/router';
import { may } from '../../state/session';

export function PoliciesPage(): VNode {
  const policies = usePages('policies', (after) => admin().policies.page({ after }));
  const servers = usePages('servers', (after) => admin().servers.page({ after }));
  const about = (
    <>
      A user policy comes first, then a server's own config, then the{' '}
      <a href={to`/server-config`}>config of all servers</a>.
    </>
  );
  return (
    <Page title="Policies" about={about}>
      <Card
        title="User policies"
        about="To assign to usercodes, groups and organisations."
        actions={<Create what="policy" hint="Such as administrators." section="policies" />}
      >
        <Listed
          label="User policies"
          from={policies}
          columns={[
            { title: 'Name', kind: 'main', cell: ({ name }) => <NameLink of={name} href={to`/policies/${name}`} /> },
            ...contents((policy: Policy) => policy),
          ]}
          empty={
            <Empty icon="layers" title="No user policies yet">
              Every usercode follows the server config.
            </Empty>
          }
        />
      </Card>
      <Card
        title="Servers"
        about="Those that have a config of their own."
        actions={
          <Create what="server config" hint="What applications send as the server of an attempt." section="servers" />
        }
      >
        <Listed
          label="Servers"
          from={servers}
          columns={[
            {
              title: 'Server',
              kind: 'main',
              cell: ({ server, config }) => (
                <>
                  <NameLink of={server} href={to`/servers/${server}`} />{' '}
                  {config.enforce === false && <Badge tone="warn">Not enforced</Badge>}
                </>
              ),
            },
            ...contents(({ config }: { config: Policy }) => config),
          ]}
          empty={<Empty icon="sliders" title="All servers share one config" />}
        />
      </Card>
    </Page>
  );
}

function contents<Item>(policyOf: (item: Item) => Policy): Column<Item>[] {
  return [
    { title: 'Preset', cell: (item) => policyOf(item).preset ?? <None /> },
    { title: 'Own rules', cell: (item) => Object.keys(policyOf(item).rules).join(', ') || <None /> },
  ];
}

interface CreateProps {
  what: string;
  hint: string;
  section: string;
}

function Create(props: CreateProps): VNode | null {
  if (!may('change')) return null;
  return (
    <Opens dialog={<NameDialog {...props} />}>
      <Icon name="plus" />
      New {props.what}
    </Opens>
  );
}

function NameDialog({ what, hint, section }: CreateProps): VNode {
  const [name, setName] = useState('');
  const open = (): void => {
    if (name.trim() === '') throw new Error('The name must not be blank.');
    navigate(to`/${section}/${name.trim()}`);
  };
  return (
    <Dialog title={`New ${what}`} confirm="Continue" onConfirm={open}>
      <TextField label="Name" hint={hint} value={name} onValue={setName} required />
    </Dialog>
  );
}
