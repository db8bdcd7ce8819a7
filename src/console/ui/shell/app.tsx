import type { VNode } from 'preact';
import { AuditPage } from '../pages/audit/audit-page';
import { GroupsPage } from '../pages/groups';
import { ImportsPage } from '../pages/imports';
import { KeysPage } from '../pages/keys';
import { LocksPage } from '../pages/locks';
import { OverviewPage } from '../pages/overview';
import { EditorPage } from '../pages/policy/editor-page';
import { PoliciesPage } from '../pages/policy/policies-page';
import { UsercodePage } from '../pages/usercode/usercode-page';
import { UsercodesPage } from '../pages/usercodes';
import { WebhookPage } from '../pages/webhooks/webhook-page';
import { WebhooksPage } from '../pages/webhooks/webhooks-page';
import { Card, Empty, Page } from '../parts/layout';
import { Skeleton } from '../parts/loaded';
import { to, usePath } from '../state/router';
import { may, session } from '../state/session';
import { useStore } from '../state/store';
import { Shell } from './shell';
import { SignIn } from './sign-in';

export function App(): VNode {
  const current = useStore(session);
  const path = usePath();
  if (current.state === 'resuming') return <Skeleton />;
  if (current.state === 'out') return <SignIn why={current.why} />;
  return (
    <Shell me={current.me} path={path}>
      {pageAt(path) ?? <NotFound />}
    </Shell>
  );
}

function pageAt([section = '', name, ...rest]: string[]): VNode | undefined {
  if (rest.length > 0) return undefined;
  if (name !== undefined) {
    return new Map([
      ['usercodes', <UsercodePage name={name} />],
      ['policies', <EditorPage target={{ kind: 'policy', name }} />],
      ['servers', <EditorPage target={{ kind: 'server', name }} />],
      ['webhooks', <WebhookPage id={name} />],
    ]).get(section);
  }
  return new Map([
    ['', <OverviewPage />],
    ['locks', <LocksPage />],
    ['usercodes', <UsercodesPage />],
    ['audit', <AuditPage />],
    ['server-config', <EditorPage target={{ kind: 'common' }} />],
    ['policies', <PoliciesPage />],
    ['groups', <GroupsPage />],
    ['imports', may('change') ? <ImportsPage /> : <AdminsOnly />],
    ['keys', <KeysPage />],
    ['webhooks', <WebhooksPage />],
  ]).get(section);
}

function NotFound(): VNode {
  return (
    <Page title="Page not found">
      <Card>
        <Empty icon="search" title="There is nothing at this address">
          Check the link, or <a href={to``}>go to the overview</a>.
        </Empty>
      </Card>
    </Page>
  );
}

function AdminsOnly(): VNode {
  return (
    <Page title="Imports">
      <Card>
        <Empty icon="lock" title="This page needs an admin key" />
      </Card>
    </Page>
  );
}
