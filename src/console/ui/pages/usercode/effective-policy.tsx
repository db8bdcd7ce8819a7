import type { VNode } from 'preact';
import type { EffectivePolicy, Explained, Rule, Usercode } from '../../../../client';
import { Select } from '../../parts/fields';
import { Badge, Card, Notice } from '../../parts/layout';
import { Loaded } from '../../parts/loaded';
import { Table } from '../../parts/table';
import { admin, everyItem } from '../../state/api';
import { useLoad } from '../../state/loading';
import { useQuery } from '../../state/router';
import { isolated } from '../../text/words';
import { FIELDS, valueText } from '../policy/rule-fields';
import { RuleSummary } from '../policy/rule-summary';

const SOURCES = { user: 'User policy', server: 'Server config', default: 'Default' };

export function PolicyTab({ of: { usercode, policy, groups, organization } }: { of: Usercode }): VNode {
  const [{ server = '' }, setQuery] = useQuery();
  const servers = useLoad('servers', () => everyItem(admin().servers)).data ?? [];
  const effective = useLoad([usercode, server], () => admin().usercode(usercode).policy({ server }));
  const tiers = [
    policy && `the policy ${isolated(policy)}`,
    ...groups.map((group) => `the group ${isolated(group)}`),
    organization && `the organisation ${isolated(organization)}`,
    'the server config',
  ];
  const choice = servers.length > 0 && (
    <Select
      aria-label="Server"
      value={server}
      onValue={(name) => setQuery({ server: name })}
      options={[['', 'On any other server'], ...servers.map((each) => [each.server, `On ${each.server}`] as const)]}
    />
  );
  return (
    <Card
      title="Effective policy"
      about={`From ${tiers.filter(Boolean).join(', ')} and the defaults.`}
      actions={choice}
    >
      <Loaded from={effective}>
        {({ rules, enforce }) => (
          <>
            {!enforce && <Notice tone="warn">The server config has turned all counting off.</Notice>}
            {Object.entries(rules).map(([name, fields]) => (
              <ExplainedRule key={name} name={name} fields={fields} />
            ))}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function ExplainedRule({ name, fields }: { name: string; fields: EffectivePolicy['rules'][string] }): VNode {
  const rule = Object.fromEntries(
    Object.entries(fields).map(([field, { value }]) => [field, value]),
  ) as unknown as Rule;
  const highest = (['user', 'server'] as const).find((tier) =>
    Object.values(fields).some(({ source }) => source === tier),
  );
  return (
    <details class="rule" open={name === 'user'}>
      <RuleSummary name={name} rule={rule}>
        {highest && <Badge tone="good">{SOURCES[highest]}</Badge>}
      </RuleSummary>
      <Table
        label={`Rule ${name}`}
        items={FIELDS}
        columns={[
          { title: 'Setting', kind: 'main', cell: ({ label }) => label },
          { title: 'Value', cell: (field) => valueText(field, rule[field.name]) },
          { title: 'Source', cell: (field) => <Source of={fields[field.name]} /> },
        ]}
      />
    </details>
  );
}

function Source({ of: { source, from } }: { of: Explained<unknown> }): VNode {
  if (source === 'default') return <span class="muted">{SOURCES.default}</span>;
  return (
    <>
      <Badge tone="good">{SOURCES[source]}</Badge> {from && <span class="muted">{isolated(from)}</span>}
    </>
  );
}
