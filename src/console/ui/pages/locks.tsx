import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Counter, Unlocked } from '../../../client';
import { CounterState } from '../parts/counter-state';
import { Opens } from '../parts/dialog';
import { Filter, Select } from '../parts/fields';
import { Icon } from '../parts/icon';
import { Card, chosen, Empty, Page, Views } from '../parts/layout';
import { Listed, type Column } from '../parts/table';
import { AddressLink, Subject, Time } from '../parts/text';
import { UnlockDialog } from '../parts/unlock-dialog';
import { admin, everyItem } from '../state/api';
import { reloadAll, useLoad, usePages } from '../state/loading';
import { useQuery } from '../state/router';
import { hasStatus, may, messageOf } from '../state/session';
import { detectorLabel, figure, isolated, plural, scopeOf } from '../text/words';

const STATES = { locked: 'Locked', failing: 'Failing' };

const COLUMNS: Column<Counter>[] = [
  {
    title: 'Subject',
    kind: 'main',
    cell: (counter) => (
      <>
        <Subject of={counter} />
        <small>{detectorLabel(counter.detector)}</small>
      </>
    ),
  },
  { title: 'State', cell: (counter) => <CounterState of={counter} /> },
  {
    title: 'Rule',
    cell: (counter) => (
      <>
        {counter.rule}
        <small>{scopeOf(counter)}</small>
      </>
    ),
  },
  { title: 'Failures', kind: 'number', cell: ({ failures }) => figure(failures) },
  {
    title: 'Last failure',
    cell: ({ lastFailureAt, lastAddress }) => (
      <>
        <Time at={lastFailureAt} />
        <small>{lastAddress && <AddressLink of={lastAddress} />}</small>
      </>
    ),
  },
];

/** An unlock takes all of a rule's counters for the subject, so those are selected together. */
function targetOf({ detector, subject, rule }: Counter): string {
  return JSON.stringify([detector, subject, rule]);
}

export function LocksPage(): VNode {
  const [{ q = '', detector = '', ...query }, setQuery] = useQuery();
  const state = chosen(STATES, query.state, 'locked');
  const [picked, setPicked] = useState<ReadonlySet<string>>(new Set());
  const detectors = useLoad('detectors', () => everyItem(admin().detectors));
  const filter = { state, q, detector: detector || undefined };
  const locks = usePages(filter, (after) => admin().locks.page({ ...filter, after, limit: 50 }), {
    everySeconds: picked.size > 0 ? undefined : 10,
  });
  useEffect(() => setPicked(new Set()), [state, q, detector]);

  const targets = new Map(locks.data?.map((counter) => [targetOf(counter), counter]));
  const selection = [...targets].filter(([target]) => picked.has(target)).map(([, counter]) => counter);
  const all = selection.length > 0 && selection.length === targets.size;
  const toggle = (target: string): void =>
    setPicked(new Set(picked.has(target) ? [...picked].filter((each) => each !== target) : [...picked, target]));

  const dialogFor = (counters: Counter[]): VNode => (
    <UnlockDialog
      title={`Unlock ${counters[0] && counters.length === 1 ? isolated(counters[0].subject) : `${counters.length} subjects`}`}
      unlock={(reason) =>
        unlockEach(counters, reason).finally(() => {
          setPicked(new Set());
          reloadAll();
        })
      }
    />
  );
  const pick: Column<Counter> = {
    title: 'Select',
    kind: 'pick',
    head: (
      <input
        type="checkbox"
        aria-label="Select all"
        checked={all}
        indeterminate={!all && selection.length > 0}
        onChange={() => setPicked(new Set(all ? [] : targets.keys()))}
      />
    ),
    cell: (counter) => (
      <input
        type="checkbox"
        aria-label={`Select ${isolated(counter.subject)}`}
        checked={picked.has(targetOf(counter))}
        onChange={() => toggle(targetOf(counter))}
      />
    ),
  };
  const unlock: Column<Counter> = {
    title: 'Actions',
    kind: 'actions',
    cell: (counter) => (
      <Opens look="small" label={`Unlock ${isolated(counter.subject)}`} dialog={dialogFor([counter])}>
        Unlock
      </Opens>
    ),
  };

  return (
    <Page title="Locks" about="Everything that is locked or has failures counted, latest failure first.">
      <Card>
        <div class="toolbar">
          <Views label="State" parameter="state" options={STATES} current={state} look="segments" />
          <Filter
            aria-label="Search the subjects"
            placeholder="Search the subjects"
            value={q}
            onValue={(text) => setQuery({ q: text })}
          />
          <Select
            aria-label="Detector"
            value={detector}
            onValue={(name) => setQuery({ detector: name })}
            options={[
              ['', 'All detectors'],
              ...(detectors.data ?? []).map(({ name }) => [name, detectorLabel(name)] as const),
            ]}
          />
        </div>
        <Listed
          label="Locks"
          from={locks}
          keyOf={(counter) => targetOf(counter) + scopeOf(counter)}
          columns={[may('unlock') && pick, ...COLUMNS, may('unlock') && unlock]}
          empty={
            q || detector ? (
              <Empty icon="search" title={`Nothing ${state} matches`}>
                Try less of the name, or another detector.
              </Empty>
            ) : (
              <Empty icon="unlock" title={`Nothing is ${state}`}>
                This list refreshes by itself.
              </Empty>
            )
          }
        />
      </Card>
      {selection.length > 0 && (
        <div class="dock">
          <span>{plural(selection.length, 'subject')} selected</span>
          <button type="button" onClick={() => setPicked(new Set())}>
            Clear
          </button>
          <Opens look="primary" dialog={dialogFor(selection)}>
            <Icon name="unlock" />
            Unlock selected
          </Opens>
        </div>
      )}
    </Page>
  );
}

/** One that no admin may unlock does not hold up the rest. */
async function unlockEach(counters: readonly Counter[], reason: string | undefined): Promise<Unlocked> {
  let unlocked = 0;
  const refusals: string[] = [];
  for (const { detector, subject, rule } of counters) {
    try {
      unlocked += (await admin().unlock({ detector, subject, rule, reason })).unlocked;
    } catch (error) {
      if (!hasStatus(error, 409) || counters.length === 1) throw error;
      refusals.push(messageOf(error));
    }
  }
  if (refusals.length === 0) return { unlocked };
  throw new Error(
    `${plural(unlocked, 'lock')} lifted, ${refusals.length} refused: ${[...new Set(refusals)].join('; ')}`,
  );
}
