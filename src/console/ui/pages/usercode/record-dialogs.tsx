import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { UsercodeInput } from '../../../../client';
import { Dialog } from '../../parts/dialog';
import { savedOrReloaded } from '../../parts/dialog-save';
import { Field, SelectField, TextField, TidiedText } from '../../parts/fields';
import { Loaded } from '../../parts/loaded';
import { PolicyField } from '../../parts/policy-field';
import { toast } from '../../parts/toast';
import { admin, everyItem } from '../../state/api';
import { now } from '../../state/clock';
import { useLoad } from '../../state/loading';
import { fromLocalInput, toLocalInput, ZONE } from '../../text/times';
import { isolated, splitList } from '../../text/words';

/** The code of a suspension that ends by itself. */
const ENDS_BY_ITSELF = 4;

export function SuspendDialog({ usercode }: { usercode: string }): VNode {
  const [end, setEnd] = useState('');
  const suspend = async (): Promise<void> => {
    const time = fromLocalInput(end);
    if (time && Date.parse(time) <= now()) throw new Error('The end must be in the future.');
    const ending = time ? { SUSPENDEDCODE: ENDS_BY_ITSELF, SUSPENDTIME: time } : {};
    await admin()
      .usercode(usercode)
      .patch({ attributes: { SUSPENDED: true, ...ending } });
    toast('Suspended.');
  };
  return (
    <Dialog title={`Suspend ${isolated(usercode)}?`} confirm="Suspend" danger onConfirm={suspend}>
      <p class="muted">Every attempt is refused, even with the right password. The help desk cannot undo this.</p>
      <TextField
        label="Until"
        hint={`In ${ZONE}. Leave it empty for no end.`}
        type="datetime-local"
        value={end}
        onValue={setEnd}
      />
    </Dialog>
  );
}

export function ResumeDialog({ usercode }: { usercode: string }): VNode {
  const resume = async (): Promise<void> => {
    await admin()
      .usercode(usercode)
      .patch({ attributes: { SUSPENDED: false } });
    toast('The suspension has ended.');
  };
  return (
    <Dialog title={`End the suspension of ${isolated(usercode)}?`} confirm="End suspension" onConfirm={resume}>
      <p class="muted">They can log in again at once. The count of failures stays.</p>
    </Dialog>
  );
}

export function RecordDialog({ usercode }: { usercode: string }): VNode {
  const stored = useLoad(usercode, () => admin().usercode(usercode).get());
  const organizations = useLoad('organizations', () => everyItem(admin().organizations));
  const [edits, setEdits] = useState<UsercodeInput>({});
  const edit = (more: UsercodeInput): void => setEdits({ ...edits, ...more });
  const save = async (): Promise<void> => {
    if (!stored.data || Object.keys(edits).length === 0) return;
    await savedOrReloaded(admin().usercode(usercode).patch(edits, { ifMatch: stored.data.etag }), () => setEdits({}));
  };
  return (
    <Dialog title={`Policy and groups of ${isolated(usercode)}`} confirm="Save" onConfirm={save}>
      <Loaded from={stored}>
        {({ document }) => {
          const record = { ...document, ...edits };
          const names = (label: string, field: 'groups' | 'aliases', hint: string): VNode => (
            <Field label={label} hint={hint}>
              {(labelled) => (
                <TidiedText
                  {...labelled}
                  value={record[field]?.join(', ') ?? ''}
                  onValue={(text) => edit({ [field]: splitList(text) })}
                />
              )}
            </Field>
          );
          const time = (label: string, field: 'allowFrom' | 'allowUntil'): VNode => (
            <TextField
              label={label}
              type="datetime-local"
              value={toLocalInput(record[field])}
              onValue={(text) => edit({ [field]: fromLocalInput(text) })}
            />
          );
          return (
            <div class="form">
              <PolicyField value={record.policy} onValue={(policy) => edit({ policy })} />
              <SelectField
                label="Organisation"
                value={record.organization ?? ''}
                onValue={(name) => edit({ organization: name || null })}
                options={[['', 'None'], ...(organizations.data ?? []).map(({ name }) => [name, name] as const)]}
              />
              {names('Groups', 'groups', 'With commas between them.')}
              {names('Aliases', 'aliases', 'Such as a mail address.')}
              {time('Valid from', 'allowFrom')}
              {time('Valid until', 'allowUntil')}
            </div>
          );
        }}
      </Loaded>
    </Dialog>
  );
}
