import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Overview } from '../../../client';
import { Chart, type Series } from '../parts/chart';
import { Card, chosen, Empty, Page, Views } from '../parts/layout';
import { Loaded } from '../parts/loaded';
import { AddressLink, Subject, TimeLeft, UsercodeLink } from '../parts/text';
import { admin } from '../state/api';
import { now } from '../state/clock';
import { useLoad } from '../state/loading';
import { to, useQuery } from '../state/router';
import { clockTime, dayOf, moment } from '../text/times';
import { detectorLabel, duration, figure, plural } from '../text/words';

type Pressure = Pick<Overview['topUsercodes'][number], 'failures' | 'refusals'>;

const RANGES = { '1h': 'Hour', '24h': 'Day', '7d': 'Week', '30d': 'Month' };
const HOURS = { '1h': 1, '24h': 24, '7d': 7 * 24, '30d': 30 * 24 };
const ROWS = 7;
const LIVE = { everySeconds: 15 };

export function OverviewPage(): VNode {
  const range = chosen(RANGES, useQuery()[0].range, '24h');
  const overview = useLoad(range, () => admin().overview({ from: new Date(now() - HOURS[range] * 3_600_000) }), LIVE);
  const { data } = overview;
  const since = data?.sample.truncated
    ? `Failed and refused since ${moment(data.sample.from)}`
    : 'Failed and refused attempts';
  return (
    <Page
      title="Overview"
      actions={<Views label="Period" parameter="range" options={RANGES} current={range} look="segments" />}
    >
      <Card>
        <Loaded from={overview}>{(loaded) => <Activity of={loaded} />}</Loaded>
      </Card>
      <div class="columns three">
        <CurrentLocks />
        {data && (
          <>
            <Card title="Most attacked usercodes" about={since}>
              <Ranking
                items={data.topUsercodes}
                name={({ usercode }) => <UsercodeLink of={usercode} />}
                note={({ addresses }) => plural(addresses, 'address', 'addresses')}
              />
            </Card>
            <Card title="Busiest addresses" about={since}>
              <Ranking
                items={data.topAddresses}
                name={({ address }) => <AddressLink of={address} />}
                note={({ usercodes }) => plural(usercodes, 'usercode')}
              />
            </Card>
          </>
        )}
      </div>
    </Page>
  );
}

function Activity({ of: { buckets, bucketSeconds, totals } }: { of: Overview }): VNode {
  const x = useMemo(() => buckets.map((bucket) => Date.parse(bucket.at) / 1000), [buckets]);
  const series = useMemo(
    (): Series[] => [
      { label: 'Attempts', colour: 'accent', values: buckets.map(({ attempts }) => attempts) },
      { label: 'Failures', colour: 'amber', values: buckets.map(({ failures }) => failures) },
      {
        label: 'Locks (right axis)',
        rightAxis: true,
        colour: 'red',
        values: buckets.map(({ locks }) => locks || null),
        bars: true,
      },
    ],
    [buckets],
  );
  const atMidnight = (seconds: number): boolean => new Date(seconds * 1000).toTimeString().startsWith('00:00');
  const readout = (index: number): string => {
    const { at: start, attempts, failures, locks } = buckets[index] ?? { at: 0, ...totals };
    const counts = [plural(attempts, 'attempt'), plural(failures, 'failure'), plural(locks, 'lock')];
    return `${duration(bucketSeconds)} from ${moment(start)}: ${counts.join(', ')}`;
  };
  const figures = {
    Attempts: totals.attempts,
    Failures: totals.failures,
    Refused: totals.refusals,
    'Locks started': totals.locks,
  };
  return (
    <>
      <dl class="figures">
        {Object.entries(figures).map(([term, count]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{figure(count)}</dd>
          </div>
        ))}
      </dl>
      {totals.attempts === 0 ? (
        <Empty icon="pulse" title="No attempts in this period">
          They appear here as soon as an application asks about a login. The <a href="/docs">API reference</a> shows
          how.
        </Empty>
      ) : (
        <div class="body">
          <Chart
            label={`Attempts, failures and locks for each ${duration(bucketSeconds)}`}
            height={240}
            x={x}
            series={series}
            xIsTime
            xText={(seconds) => (atMidnight(seconds) ? dayOf : clockTime)(seconds * 1000)}
            yText={figure}
            readout={readout}
          />
        </div>
      )}
    </>
  );
}

function CurrentLocks(): VNode {
  const locks = useLoad('locks', () => admin().locks.page({ limit: 100 }), LIVE);
  const { data } = locks;
  const count = data && `${data.next === null ? '' : 'More than '}${plural(data.items.length, 'lock')}`;
  return (
    <Card title="Locked now" about={count} actions={<a href={to`/locks`}>See all</a>}>
      <Loaded from={locks}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty icon="unlock" title="Nothing is locked" />
          ) : (
            <ul class="rows">
              {items.slice(0, ROWS).map((counter, index) => (
                <li key={index}>
                  <div>
                    <Subject of={counter} />
                    <small>{detectorLabel(counter.detector)}</small>
                  </div>
                  <span class="muted">
                    <TimeLeft until={counter.lockedUntil} />
                  </span>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}

interface RankingProps<Item> {
  items: Item[];
  name: (item: Item) => VNode;
  note: (item: Item) => string;
}

function Ranking<Item extends Pressure>({ items, name, note }: RankingProps<Item>): VNode {
  if (items.length === 0) return <Empty icon="check" title="No failures in this period" />;
  const total = ({ failures, refusals }: Pressure): number => failures + refusals;
  const most = Math.max(...items.map(total));
  return (
    <ol class="rows">
      {items.slice(0, ROWS).map((item, index) => (
        <li key={index}>
          <div>
            {name(item)}
            <small>{note(item)}</small>
          </div>
          <span class="share" title={`${figure(item.failures)} failed, ${figure(item.refusals)} refused`}>
            {figure(total(item))}
            <i style={{ width: `${(100 * total(item)) / most}%` }} />
          </span>
        </li>
      ))}
    </ol>
  );
}
