import type { VNode } from 'preact';
import type { UsercodeRecord } from '../../../client';
import { Filter } from '../parts/fields';
import { Badge, Card, Empty, Page } from '../parts/layout';
import { Listed, type Column } from '../parts/table';
import { Name, NameLink, None, UsercodeLink } from '../parts/text';
import { admin } from '../state/api';
import { usePages } from '../state/loading';
import { to, useQuery } from '../state/router';
import { humanised, isolated } from '../text/words';

const COLUMNS: Column<UsercodeRecord>[] = [
  {
    title: 'Usercode',
    kind: 'main',
    cell: ({ usercode, aliases, suspension }) => (
      <>
        <UsercodeLink of={usercode} /> {suspension && suspension.until === null && <Badge tone="bad">Suspended</Badge>}
        <small>
          <Name of={aliases.join(', ')} />
        </small>
      </>
    ),
  },
  {
    title: 'Policy',
    cell: ({ policy }) => (policy ? <NameLink of={policy} href={to`/policies/${policy}`} /> : <None />),
  },
  { title: 'Groups', cell: ({ groups }) => (groups.length > 0 ? <Name of={groups.join(', ')} /> : <None />) },
  { title: 'Organisation', cell: ({ organization }) => (organization ? <Name of={organization} /> : <None />) },
];

export function UsercodesPage(): VNode {
  const [{ q = '', group, organization, policy }, setQuery] = useQuery();
  const narrowed = { group, organization, policy };
  const records = usePages([q, narrowed], (after) => admin().usercodes.page({ q, ...narrowed, after, limit: 50 }));
  return (
    <Page title="Usercodes" about="Those with settings of their own. Every other name is protected too: find it above.">
      <Card>
        <div class="toolbar">
          <Filter
            aria-label="Search names and aliases"
            placeholder="Search names and aliases"
            value={q}
            onValue={(text) => setQuery({ q: text })}
          />
          {Object.entries(narrowed).map(
            ([field, name]) =>
              name && (
                <button
                  key={field}
                  type="button"
                  title="Remove this filter"
                  onClick={() => setQuery({ [field]: null })}
                >
                  {humanised(field.replace('z', 's'))}: {isolated(name)} ×
                </button>
              ),
          )}
        </div>
        <Listed
          label="Usercodes"
          from={records}
          columns={COLUMNS}
          empty={
            <Empty icon="person" title="No usercode with settings of its own">
              {q.trim() ? (
                <>
                  You can still open <UsercodeLink of={q.trim()} />.
                </>
              ) : (
                'A usercode appears here once it has a policy, a group, an alias or a suspension.'
              )}
            </Empty>
          }
        />
      </Card>
    </Page>
  );
}
