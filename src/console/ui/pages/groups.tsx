import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PolicyHolder } from '../../../client';
import { Dialog, Opens } from '../parts/dialog';
import { savedOrReloaded } from '../parts/dialog-save';
import { TextField } from '../parts/fields';
import { Icon } from '../parts/icon';
import { Card, Empty, Page } from '../parts/layout';
import { Loaded } from '../parts/loaded';
import { PolicyField } from '../parts/policy-field';
import { Listed } from '../parts/table';
import { NameLink, None } from '../parts/text';
import { toast } from '../parts/toast';
import { admin } from '../state/api';
import { useLoad, usePages } from '../state/loading';
import { to, withQuery } from '../state/router';
import { hasStatus, may } from '../state/session';
import { isolated } from '../text/words';

const KINDS = {
  group: { word: 'group', title: 'Groups', about: 'A member of several gets the strictest of their policies.' },
  organization: { word: 'organisation', title: 'Organisations', about: 'Its policy lies below those of the groups.' },
};

type Kind = keyof typeof KINDS;

export function GroupsPage(): VNode {
  return (
    <Page
      title="Groups and organisations"
      about="Each gives its members a policy. Add a member on the usercode's page."
    >
      <Affiliations kind="group" />
      <Affiliations kind="organization" />
    </Page>
  );
}

function Affiliations({ kind }: { kind: Kind }): VNode {
  const { word, title, about } = KINDS[kind];
  const items = usePages(kind, (after) => admin()[`${kind}s`].page({ after }));
  const create = may('change') && (
    <Opens dialog={<CreateDialog kind={kind} />}>
      <Icon name="plus" />
      New {word}
    </Opens>
  );
  const actions = ({ name }: { name: string }): VNode => (
    <>
      <Opens look="small" label={`Edit ${isolated(name)}`} dialog={<EditDialog kind={kind} name={name} />}>
        Edit
      </Opens>
      <Opens look="small" label={`Delete ${isolated(name)}`} dialog={<DeleteDialog kind={kind} name={name} />}>
        Delete
      </Opens>
    </>
  );
  return (
    <Card title={title} about={about} actions={create}>
      <Listed
        label={title}
        from={items}
        keyOf={({ name }) => name}
        columns={[
          {
            title: 'Name',
            kind: 'main',
            cell: ({ name }) => <NameLink of={name} href={withQuery(to`/usercodes`, { [kind]: name })} />,
          },
          {
            title: 'Policy',
            cell: ({ policy }) => (policy ? <NameLink of={policy} href={to`/policies/${policy}`} /> : <None />),
          },
          may('change') && { title: 'Actions', kind: 'actions', cell: actions },
        ]}
        empty={<Empty icon="people" title={`No ${word}s yet`} />}
      />
    </Card>
  );
}

function CreateDialog({ kind }: { kind: Kind }): VNode {
  const [name, setName] = useState('');
  const [policy, setPolicy] = useState<string | null>(null);
  const create = async (): Promise<void> => {
    try {
      await admin()[kind](name).put({ policy }, { ifMatch: null });
    } catch (error) {
      throw hasStatus(error, 412) ? new Error('That name is taken.') : error;
    }
    toast('Created.');
  };
  return (
    <Dialog title={`New ${KINDS[kind].word}`} confirm="Create" onConfirm={create}>
      <TextField label="Name" value={name} onValue={setName} required />
      <PolicyField value={policy} onValue={setPolicy} />
    </Dialog>
  );
}

function EditDialog({ kind, name }: { kind: Kind; name: string }): VNode {
  const stored = useLoad(name, () => admin()[kind](name).get());
  const [edit, setEdit] = useState<PolicyHolder>();
  const save = async (): Promise<void> => {
    if (!edit || !stored.data) return;
    await savedOrReloaded(admin()[kind](name).put(edit, { ifMatch: stored.data.etag }), () => setEdit(undefined));
  };
  return (
    <Dialog title={`Edit ${isolated(name)}`} confirm="Save" onConfirm={save}>
      <Loaded from={stored}>
        {({ document }) => <PolicyField value={(edit ?? document).policy} onValue={(policy) => setEdit({ policy })} />}
      </Loaded>
    </Dialog>
  );
}

function DeleteDialog({ kind, name }: { kind: Kind; name: string }): VNode {
  const remove = async (): Promise<void> => {
    await admin()[kind](name).delete();
    toast('Deleted.');
  };
  return (
    <Dialog title={`Delete ${isolated(name)}?`} confirm="Delete" danger onConfirm={remove}>
      <p class="muted">Only one that has no members can be deleted.</p>
    </Dialog>
  );
}
