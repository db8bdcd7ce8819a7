import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Rules } from '../../../../client';
import { ChangeList } from '../../parts/change-list';
import { Dialog, openDialog, Opens } from '../../parts/dialog';
import { Badge, Card, chosen, Empty, Notice, Page, Views } from '../../parts/layout';
import { Failure, Loaded } from '../../parts/loaded';
import { toast } from '../../parts/toast';
import { useAction, useLoad } from '../../state/loading';
import { navigate, to, useQuery, useUnsavedWarning, withQuery } from '../../state/router';
import { hasStatus, may } from '../../state/session';
import { changesBetween } from '../../text/changes';
import { isolated, plural } from '../../text/words';
import { forecast } from './forecast';
import { PresetCard } from './preset-card';
import { Preview } from './preview';
import { RulesCard } from './rules-card';
import { ListCards, SettingCards } from './server-cards';
import { documentOf, rebased, storedVersion, type Draft, type Target, type Version } from './target';

const TABS = { rules: 'Rules', lists: 'Allow and block lists', settings: 'Settings' };
const ABOUT = {
  common: 'For every attempt, unless a server or a usercode has a policy of its own.',
  server: 'For attempts on this server. It adjusts the config of all servers.',
  policy: 'For the usercodes, groups and organisations that it is assigned to.',
};

export function EditorPage({ target }: { target: Target }): VNode {
  const stored = useLoad(target, () => storedVersion(target));
  const named = target.kind === 'common' ? undefined : target;
  const actions = named && stored.data?.etag && (
    <>
      {named.kind === 'policy' && <a href={withQuery(to`/usercodes`, { policy: named.name })}>Its usercodes</a>}
      {may('change') && <Opens dialog={<DeleteDialog target={named} />}>Delete</Opens>}
    </>
  );
  return (
    <Page
      title={named?.name ?? 'Server config'}
      parent={named && ['Policies', to`/policies`]}
      about={ABOUT[target.kind]}
      actions={actions}
    >
      <Loaded from={stored}>
        {(version) =>
          version.etag === null && !may('change') ? (
            <Card>
              <Empty icon="layers" title="Nothing is stored under this name" />
            </Card>
          ) : (
            <Editor target={target} first={version} />
          )
        }
      </Loaded>
    </Page>
  );
}

function Editor({ target, first }: { target: Target; first: Version }): VNode {
  const [query] = useQuery();
  const tab = target.kind === 'policy' ? 'rules' : chosen(TABS, query.tab, 'rules');
  const [base, setBase] = useState(first);
  const [draft, setDraft] = useState(first.document);
  const [resolved, setResolved] = useState<Rules>();
  const { busy, error, run } = useAction();
  const changes = changesBetween(base.document, draft);
  useUnsavedWarning(changes.length > 0);

  // The lists and the logging change nothing in a simulation, and the lists may be long.
  const simulated: Draft = {
    preset: draft.preset,
    settings: draft.settings,
    rules: draft.rules,
    enforce: draft.enforce,
  };
  const preview = useLoad(simulated, (signal) => forecast(target, simulated, { signal, onRules: setResolved }), {
    afterMs: 350,
  });

  const edit = (more: Draft): void => setDraft((last) => ({ ...last, ...more }));
  const adopt = (version: Version, document = version.document): void => {
    setBase(version);
    setDraft(document);
  };
  const save = async (): Promise<void> => {
    try {
      const saved = await documentOf(target).put(draft, { ifMatch: base.etag });
      setBase(saved);
      setDraft((latest) => rebased(draft, latest, saved.document));
      toast(
        saved.warnings.length > 0
          ? `Saved, with ${plural(saved.warnings.length, 'warning')}.`
          : 'Saved. It applies from the next attempt.',
      );
    } catch (failure) {
      if (!hasStatus(failure, 412)) throw failure;
      const theirs = await storedVersion(target);
      const kept = theirs.etag === null ? draft : rebased(base.document, draft, theirs.document);
      openDialog(<ConflictDialog base={base} theirs={theirs} combine={() => adopt(theirs, kept)} />);
    }
  };

  const warnings = preview.data?.warnings.length ?? 0;
  const server = { config: draft, common: target.kind === 'common', onChanges: edit };
  return (
    <>
      {draft.enforce === false && (
        <Notice tone="warn" title="Enforce is off.">
          Nothing is counted or refused.
        </Notice>
      )}
      {target.kind !== 'policy' && <Views label="Parts of the config" parameter="tab" options={TABS} current={tab} />}
      {tab === 'rules' && (
        <div class="columns wide-first editor">
          <div class="stack">
            <PresetCard value={draft} onValue={edit} />
            <RulesCard
              patches={draft.rules ?? {}}
              resolved={resolved}
              forUsers={target.kind === 'policy'}
              onPatches={(rules) => edit({ rules })}
            />
          </div>
          <Preview from={preview} />
        </div>
      )}
      {tab === 'lists' && <ListCards {...server} />}
      {tab === 'settings' && <SettingCards {...server} />}
      {(changes.length > 0 || base.etag === null) && (
        <div class="dock">
          <Failure error={error} />
          <span>
            {base.etag === null ? 'Not stored yet' : plural(changes.length, 'unsaved change')}{' '}
            {warnings > 0 && <Badge tone="warn">{plural(warnings, 'warning')}</Badge>}
          </span>
          {changes.length > 0 && (
            <button type="button" onClick={() => run(async () => adopt(await storedVersion(target)))}>
              Discard
            </button>
          )}
          <button type="button" class="primary" aria-busy={busy} onClick={() => run(save)}>
            Save
          </button>
        </div>
      )}
    </>
  );
}

function ConflictDialog({ base, theirs, combine }: { base: Version; theirs: Version; combine: () => void }): VNode {
  const confirm = (): void => {
    combine();
    toast('Combined, and not saved yet. Check it, then save.');
  };
  return (
    <Dialog title="Somebody else saved first" confirm="Combine with my changes" onConfirm={confirm}>
      <p>
        Your changes are not saved. While you were editing, another admin{' '}
        {theirs.etag === null ? 'deleted this.' : 'changed:'}
      </p>
      {theirs.etag !== null && <ChangeList changes={changesBetween(base.document, theirs.document)} />}
      <p class="muted">
        Combining puts your changes on top of theirs, for you to check and save. To keep only theirs, cancel and then
        discard.
      </p>
    </Dialog>
  );
}

function DeleteDialog({ target }: { target: Extract<Target, { name: string }> }): VNode {
  const remove = async (): Promise<void> => {
    await documentOf(target).delete();
    navigate(to`/policies`, { force: true });
    toast('Deleted.');
  };
  return (
    <Dialog title={`Delete ${isolated(target.name)}?`} confirm="Delete" danger onConfirm={remove}>
      <p class="muted">
        {target.kind === 'policy'
          ? 'Only a policy that is not in use can be deleted.'
          : 'This server then follows the config of all servers.'}
      </p>
    </Dialog>
  );
}
