import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Unlocked } from '../../../client';
import { plural } from '../text/words';
import { Dialog } from './dialog';
import { TextField } from './fields';
import { toast } from './toast';

interface UnlockProps {
  title: string;
  confirm?: string;
  unlock: (reason: string | undefined) => Promise<Unlocked>;
  children?: ComponentChildren;
}

export function UnlockDialog({ title, confirm = 'Unlock', unlock, children }: UnlockProps): VNode {
  const [reason, setReason] = useState('');
  const submit = async (): Promise<void> => {
    const { unlocked } = await unlock(reason.trim() || undefined);
    toast(unlocked > 0 ? `Unlocked. ${plural(unlocked, 'lock')} lifted.` : 'Failures cleared. There was no lock.');
  };
  return (
    <Dialog title={title} confirm={confirm} onConfirm={submit}>
      <p class="muted">{children ?? 'This lifts the lock and sets the count of failures back to zero.'}</p>
      <TextField
        label="Reason"
        hint="It goes into the audit log, with the name of your key."
        placeholder="Caller verified, ticket 4821"
        value={reason}
        onValue={setReason}
        maxLength={1000}
        autofocus
      />
    </Dialog>
  );
}
