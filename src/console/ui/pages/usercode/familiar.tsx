import type { VNode } from 'preact';
import { Dialog, Opens } from '../../parts/dialog';
import { Card, Empty } from '../../parts/layout';
import { Listed } from '../../parts/table';
import { AddressLink, Time } from '../../parts/text';
import { toast } from '../../parts/toast';
import { admin } from '../../state/api';
import { usePages } from '../../state/loading';
import { may } from '../../state/session';

export function FamiliarClients({ usercode }: { usercode: string }): VNode {
  const addresses = usePages(usercode, () => admin().usercode(usercode).familiar());
  const forget = async (): Promise<void> => {
    await admin().usercode(usercode).forgetFamiliar();
    toast('Familiar clients forgotten.');
  };
  const dialog = (
    <Dialog title="Forget all familiar clients?" confirm="Forget all" danger onConfirm={forget}>
      <p class="muted">
        This also voids their device tokens. Do it when a device is lost or the account was taken over.
      </p>
    </Dialog>
  );
  return (
    <Card
      title="Familiar clients"
      about="Where this person has logged in. Under a familiar rule, strangers cannot lock them out there."
      actions={may('change') && <Opens dialog={dialog}>Forget all</Opens>}
    >
      <Listed
        label="Familiar addresses"
        from={addresses}
        columns={[
          { title: 'Address', kind: 'main', cell: ({ address }) => <AddressLink of={address} /> },
          { title: 'Authenticator', cell: ({ authenticator }) => authenticator },
          { title: 'Last login', cell: ({ lastLoginAt }) => <Time at={lastLoginAt} /> },
          { title: 'Familiar until', cell: ({ expiresAt }) => <Time at={expiresAt} /> },
        ]}
        empty={
          <Empty icon="person" title="No familiar address">
            An address becomes familiar with a successful login.
          </Empty>
        }
      />
    </Card>
  );
}
