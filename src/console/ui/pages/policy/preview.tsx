import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { Chart, type Series } from '../../parts/chart';
import { Card } from '../../parts/layout';
import { Loaded, Warnings } from '../../parts/loaded';
import type { Load } from '../../state/loading';
import { figure, ordinal, shortDuration } from '../../text/words';
import { effectOf, sentenceOf, type Consequence, type Forecast } from './forecast';

const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200].concat(
  [1, 2, 7, 30, 100, 365, 1000].map((days) => days * 86_400),
);

export function Preview({ from }: { from: Load<Forecast> }): VNode {
  return (
    <Card title="What this does" about="Simulated: one client guesses again as soon as it may.">
      <Loaded from={from}>
        {({ failures, guessesPerDay, warnings }) => (
          <div class="body">
            <p class="lead" aria-live="polite">
              {sentenceOf(failures)}
            </p>
            {failures.some(({ seconds }) => seconds > 0) && <Plot failures={failures} />}
            <p class="guesses">
              <strong>{guessesPerDay === null ? 'Unlimited' : figure(guessesPerDay)}</strong>
              {guessesPerDay === 1 ? 'guess' : 'guesses'} a day on one usercode, for a patient attacker with many
              addresses
            </p>
            <Warnings of={warnings} />
          </div>
        )}
      </Loaded>
    </Card>
  );
}

function Plot({ failures }: { failures: readonly Consequence[] }): VNode {
  const longest = Math.max(0, ...failures.map(({ seconds }) => seconds).filter(Number.isFinite));
  const x = useMemo(() => failures.map(({ count }) => count), [failures]);
  const series = useMemo(() => {
    const bars = (label: string, colour: Series['colour'], height: (each: Consequence) => number | false): Series => ({
      label,
      colour,
      bars: true,
      values: failures.map((each) => height(each) || null),
    });
    return [
      bars('Wait after each failure', 'amber', ({ locked, seconds }) => !locked && seconds),
      bars('Lock after each failure', 'accent', ({ locked, seconds }) => locked && seconds < Infinity && seconds),
      bars('Until unlocked', 'red', ({ seconds }) => seconds === Infinity && (longest * 1.5 || 1)),
    ].filter(({ values }) => values.some(Boolean));
  }, [failures]);
  const told = (each: Consequence): string => `The ${ordinal(each.count)} failure ${effectOf(each)}.`;
  const endless = failures.at(-1)?.seconds === Infinity;
  return (
    <Chart
      label={failures
        .filter(({ seconds }) => seconds > 0)
        .map(told)
        .join(' ')}
      height={180}
      x={x}
      series={series}
      xText={(count) => (count > 0 ? String(count) : '')}
      yText={(seconds) => (seconds === 0 ? '0' : endless && seconds > longest ? '' : shortDuration(seconds))}
      ySteps={TIME_STEPS}
      readout={(index) =>
        failures
          .slice(index, index + 1)
          .map(told)
          .join('')
      }
    />
  );
}
