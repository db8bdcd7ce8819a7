import type { VNode } from 'preact';
import type { AuditEntry } from '../../../../client';
import { ChangeList } from '../../parts/change-list';
import { Dialog, Opens } from '../../parts/dialog';
import { Icon } from '../../parts/icon';
import { Badge, Facts } from '../../parts/layout';
import { Listed } from '../../parts/table';
import { AddressLink, Name, Time, UsercodeLink } from '../../parts/text';
import type { Pages } from '../../state/loading';
import { changesBetween, plainValue } from '../../text/changes';
import { fullTime } from '../../text/times';
import { humanised } from '../../text/words';
import { gistOf, labelOf } from './describe';

interface EntriesProps {
  from: Pages<AuditEntry>;
  empty: VNode;
  ofOneUsercode?: boolean;
}

export function Entries({ from, empty, ofOneUsercode = false }: EntriesProps): VNode {
  return (
    <Listed
      label="Entries"
      from={from}
      empty={empty}
      keyOf={({ id }) => id}
      columns={[
        { title: 'Time', cell: ({ at }) => <Time at={at} seconds /> },
        { title: 'Event', kind: 'main', cell: ({ type }) => <Badge tone={labelOf(type)[1]}>{labelOf(type)[0]}</Badge> },
        !ofOneUsercode && { title: 'Usercode', cell: ({ usercode }) => <UsercodeLink of={usercode} /> },
        { title: 'Address', cell: ({ address }) => <AddressLink of={address} /> },
        { title: 'Details', cell: (entry) => <span class="gist">{gistOf(entry)}</span> },
        !ofOneUsercode && { title: 'By', cell: ({ actor }) => <Name of={actor} /> },
        {
          title: 'Whole entry',
          kind: 'actions',
          cell: (entry) => (
            <Opens look="quiet small" label={`Show entry ${entry.id}`} dialog={<EntryDialog of={entry} />}>
              <Icon name="chevron" />
            </Opens>
          ),
        },
      ]}
    />
  );
}

function EntryDialog({ of: { id, at, type, usercode, address, actor, details } }: { of: AuditEntry }): VNode {
  const { before, after, ...rest } = details;
  const changes = 'after' in details ? changesBetween(before, after) : [];
  const fields = { type, usercode, address, by: actor, ...('after' in details ? rest : details) };
  return (
    <Dialog title={`Entry ${id}`} confirm="Close">
      <Facts
        of={[
          ['Time', fullTime(at)],
          ...Object.entries(fields).map(([name, value]): [string, VNode | null] => [
            humanised(name),
            value === null ? null : <Name of={plainValue(value)} whole />,
          ]),
        ]}
      />
      {changes.length > 0 && <ChangeList changes={changes} />}
    </Dialog>
  );
}
