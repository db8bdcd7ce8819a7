import type { ComponentChildren, VNode } from 'preact';
import type { Diagnosis, Finding } from '../../../../client';
import { Badge, Card, Empty } from '../../parts/layout';
import { Loaded } from '../../parts/loaded';
import { AddressLink, Name, Time } from '../../parts/text';
import type { Load } from '../../state/loading';
import { withLocalTimes } from '../../text/times';
import { figure, visible } from '../../text/words';

const MOST_SOURCES = 5;

const sentence = (text: string): string => visible(withLocalTimes(text));

export function DiagnosisCard({ from }: { from: Load<Diagnosis> }): VNode {
  return (
    <Card title="Likely cause">
      <Loaded from={from}>
        {(diagnosis) =>
          diagnosis.failures + diagnosis.refusals === 0 ? (
            <Empty icon="check" title="Nothing to explain">
              No failed or refused attempt was logged in the last 7 days.
            </Empty>
          ) : (
            <div class="body">
              <p class="lead">{sentence(diagnosis.summary)}</p>
              <Grounds of={diagnosis} />
              {diagnosis.otherCauses.map((other) => (
                <details key={other.cause}>
                  <summary>Also: {sentence(other.summary)}</summary>
                  <Grounds of={other} />
                </details>
              ))}
            </div>
          )
        }
      </Loaded>
    </Card>
  );
}

function Grounds({ of: { evidence, nextStep } }: { of: Finding }): VNode {
  return (
    <>
      <ul class="evidence">
        {evidence.map((each) => (
          <li key={each}>{sentence(each)}</li>
        ))}
      </ul>
      <p class="next-step">
        <strong>Next step</strong>
        {sentence(nextStep)}
      </p>
    </>
  );
}

export function FailureSources({ of: { failures, byAddress, byUserAgent, byKey } }: { of: Diagnosis }): VNode | null {
  if (failures === 0) return null;
  return (
    <Card title="Where the failures came from" about="In the last 7 days">
      <Sources title="Addresses" shares={byAddress}>
        {({ address, familiar }) => (
          <>
            {address ? <AddressLink of={address} /> : 'Not given'} {familiar && <Badge tone="good">Familiar</Badge>}
          </>
        )}
      </Sources>
      <Sources title="Programs" shares={byUserAgent}>
        {({ userAgent }) => <Name of={userAgent ?? 'Not given'} />}
      </Sources>
      <Sources title="Applications" shares={byKey}>
        {({ actor }) => <Name of={actor} />}
      </Sources>
    </Card>
  );
}

interface SourcesProps<Item> {
  title: string;
  shares: Item[];
  children: (share: Item) => ComponentChildren;
}

function Sources<Item extends { failures: number; lastAt: string }>({
  title,
  shares,
  children,
}: SourcesProps<Item>): VNode {
  return (
    <>
      <h3 class="rows-title">{title}</h3>
      <ul class="rows">
        {shares.slice(0, MOST_SOURCES).map((share, index) => (
          <li key={index}>
            <div>
              {children(share)}
              <small>
                last <Time at={share.lastAt} />
              </small>
            </div>
            <span>{figure(share.failures)}</span>
          </li>
        ))}
        {shares.length > MOST_SOURCES && <li class="muted">and more</li>}
      </ul>
    </>
  );
}
