import type { VNode } from 'preact';
import type { Accesscodes } from '../../../../client';
import { Opens } from '../../parts/dialog';
import { Badge, Card, Empty } from '../../parts/layout';
import { Loaded } from '../../parts/loaded';
import { Table, type Column } from '../../parts/table';
import { Name, TimeLeft } from '../../parts/text';
import { UnlockDialog } from '../../parts/unlock-dialog';
import { admin } from '../../state/api';
import { useLoad } from '../../state/loading';
import { may } from '../../state/session';
import { figure, isolated } from '../../text/words';

const limitText = (limit: number): string => (limit === 0 ? 'none' : figure(limit));

export function AccesscodesTab({ usercode }: { usercode: string }): VNode {
  const entries = useLoad(usercode, () => admin().usercode(usercode).accesscodes());

  function unlocking<Entry>(nameOf: (entry: Entry) => string, isDue: (entry: Entry) => boolean): Column<Entry> | false {
    const cell = (entry: Entry): VNode | null => {
      if (!isDue(entry)) return null;
      const title = `Unlock accesscode ${isolated(nameOf(entry))}`;
      const dialog = (
        <UnlockDialog
          title={title}
          unlock={(reason) => admin().usercode(usercode).unlockAccesscode(nameOf(entry), { reason })}
        />
      );
      return (
        <Opens look="small" label={title} dialog={dialog}>
          Unlock
        </Opens>
      );
    };
    return may('unlock') && { title: 'Actions', kind: 'actions', cell };
  }

  return (
    <div class="columns two">
      <Card title="ACLOGONINFO" about="Wrong logons, for each accesscode">
        <Loaded from={entries}>
          {({ ACLOGONINFO }) =>
            ACLOGONINFO.length === 0 ? (
              <Empty icon="key" title="No entries" />
            ) : (
              <Table
                label="ACLOGONINFO"
                items={ACLOGONINFO}
                columns={[
                  { title: 'Accesscode', kind: 'main', cell: (entry) => <Name of={entry.ACLOGONNAME} /> },
                  { title: 'Count', kind: 'number', cell: (entry) => figure(entry.ACLOGONVIOLCOUNT) },
                  { title: 'Limit', kind: 'number', cell: (entry) => limitText(entry.ACLOGONVIOLLIMIT) },
                  unlocking(
                    (entry: Accesscodes['ACLOGONINFO'][number]) => entry.ACLOGONNAME,
                    (entry) => entry.ACLOGONVIOLCOUNT > 0,
                  ),
                ]}
              />
            )
          }
        </Loaded>
      </Card>
      <Card title="ACVIOLINFO" about="Violations and suspensions, for each accesscode">
        <Loaded from={entries}>
          {({ ACVIOLINFO }) =>
            ACVIOLINFO.length === 0 ? (
              <Empty icon="key" title="No entries" />
            ) : (
              <Table
                label="ACVIOLINFO"
                items={ACVIOLINFO}
                columns={[
                  { title: 'Accesscode', kind: 'main', cell: (entry) => <Name of={entry.ACVIOLNAME} /> },
                  { title: 'State', cell: (entry) => <Suspension of={entry} /> },
                  { title: 'Count', kind: 'number', cell: (entry) => figure(entry.ACVIOLCOUNT) },
                  { title: 'Limit', kind: 'number', cell: (entry) => limitText(entry.ACVIOLLIMIT) },
                  unlocking(
                    (entry: Accesscodes['ACVIOLINFO'][number]) => entry.ACVIOLNAME,
                    (entry) => entry.ACSUSPENDED || entry.ACVIOLCOUNT > 0,
                  ),
                ]}
              />
            )
          }
        </Loaded>
      </Card>
    </div>
  );
}

function Suspension({ of: { ACSUSPENDED, ACSUSPENDTIME } }: { of: Accesscodes['ACVIOLINFO'][number] }): VNode {
  if (!ACSUSPENDED) return <Badge>Active</Badge>;
  return (
    <>
      <Badge tone="bad">Suspended</Badge>
      <small>{ACSUSPENDTIME !== 0 && <TimeLeft until={ACSUSPENDTIME} />}</small>
    </>
  );
}
