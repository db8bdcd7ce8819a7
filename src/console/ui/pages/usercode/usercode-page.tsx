import type { VNode } from 'preact';
import { Opens } from '../../parts/dialog';
import { Card, chosen, Empty, Page, Views } from '../../parts/layout';
import { Loaded } from '../../parts/loaded';
import { admin } from '../../state/api';
import { useLoad, usePages } from '../../state/loading';
import { to, useQuery, withQuery } from '../../state/router';
import { may } from '../../state/session';
import { isolated } from '../../text/words';
import { Entries } from '../audit/entries';
import { AccesscodesTab } from './accesscodes';
import { DiagnosisCard, FailureSources } from './diagnosis';
import { PolicyTab } from './effective-policy';
import { FamiliarClients } from './familiar';
import { RecordDialog, ResumeDialog, SuspendDialog } from './record-dialogs';
import { Status } from './status';

const TABS = { activity: 'Activity', policy: 'Policy', clients: 'Familiar clients', accesscodes: 'Accesscodes' };
const LIVE = { everySeconds: 10 };

export function UsercodePage({ name }: { name: string }): VNode {
  const tab = chosen(TABS, useQuery()[0].tab, 'activity');
  const record = useLoad(name, async () => (await admin().usercode(name).get()).document, LIVE);
  const diagnosis = useLoad(name, () => admin().usercode(name).diagnosis(), { everySeconds: 60 });
  const timeline = usePages(name, (after) => admin().audit.page({ usercode: name, after, limit: 15 }), LIVE);
  const view = record.data;
  const usercode = view?.usercode ?? name;

  const actions = view && may('change') && (
    <>
      {view.suspension ? (
        <Opens dialog={<ResumeDialog usercode={usercode} />}>End suspension</Opens>
      ) : (
        <Opens dialog={<SuspendDialog usercode={usercode} />}>Suspend</Opens>
      )}
      <Opens dialog={<RecordDialog usercode={usercode} />}>Policy and groups</Opens>
    </>
  );
  return (
    <Page
      title={usercode}
      parent={['Usercodes', to`/usercodes`]}
      about={view?.aliases.length ? `Also known as ${view.aliases.map(isolated).join(', ')}` : undefined}
      actions={actions}
    >
      <div class="columns two">
        <Card>
          <Loaded from={record}>{(loaded) => <Status of={loaded} entries={timeline.data} />}</Loaded>
        </Card>
        <DiagnosisCard from={diagnosis} />
      </div>
      <Views label="About this usercode" parameter="tab" options={TABS} current={tab} />
      {tab === 'activity' && (
        <div class="columns wide-first">
          <Card title="Timeline" actions={<a href={withQuery(to`/audit`, { usercode })}>Open in the audit log</a>}>
            <Entries
              from={timeline}
              ofOneUsercode
              empty={<Empty icon="list" title="Nothing is logged for this name" />}
            />
          </Card>
          {diagnosis.data && <FailureSources of={diagnosis.data} />}
        </div>
      )}
      {tab === 'policy' && view && <PolicyTab of={view} />}
      {tab === 'clients' && <FamiliarClients usercode={name} />}
      {tab === 'accesscodes' && <AccesscodesTab usercode={name} />}
    </Page>
  );
}
