import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { useStore } from '../state/store';
import { theme } from '../state/theme';

export interface Series {
  readonly label: string;
  /** The name of a CSS variable, and of the class that colours its key. */
  readonly colour: 'accent' | 'amber' | 'red';
  readonly values: (number | null)[];
  readonly bars?: boolean;
  /** For counts so much smaller than the rest that they need a scale of their own. */
  readonly rightAxis?: boolean;
}

interface ChartProps {
  /** What it shows, for those who cannot see it. */
  label: string;
  height: number;
  /** `series` and `x` must keep their identity while the data is the same. */
  x: number[];
  series: readonly Series[];
  xIsTime?: boolean;
  xText: (value: number) => string;
  yText: (value: number) => string;
  /** The steps between marks that the vertical axis may take. */
  ySteps?: number[];
  /** What stands under the chart while the pointer is at a value. */
  readout: (index: number) => string;
}

const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));

export function Chart(props: ChartProps): VNode {
  const { label, height, x, series, readout } = props;
  const box = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState<number | null>(null);

  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return undefined;
    const data: uPlot.AlignedData = [x, ...series.map(({ values }) => values)];
    const plot = new uPlot(optionsOf(props, element, setPointed), data, element);
    const observer = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.destroy();
      setPointed(null);
    };
  }, [x, series, useStore(theme)]);

  return (
    <figure class="chart">
      <div ref={box} role="img" aria-label={label} style={{ height: `${height}px` }} />
      <figcaption>
        {pointed !== null && pointed < x.length
          ? readout(pointed)
          : series.map(({ label, colour }) => (
              <span key={label} class={`key ${colour}`}>
                {label}
              </span>
            ))}
      </figcaption>
    </figure>
  );
}

function optionsOf(
  { height, x, series, xIsTime = false, xText, yText, ySteps = WHOLE_STEPS }: ChartProps,
  element: HTMLElement,
  onPoint: (index: number | null) => void,
): uPlot.Options {
  const style = getComputedStyle(element);
  const colourOf = (name: string): string => style.getPropertyValue(`--${name}`).trim();
  const axis = { stroke: colourOf('muted'), font: `11.5px ${style.fontFamily}`, ticks: { show: false } };
  const apart = series.find(({ rightAxis }) => rightAxis);
  const highestApart = Math.max(1, ...(apart?.values ?? []).map(Number));
  const margin = ((x[1] ?? 1) - (x[0] ?? 0)) * (xIsTime ? 0.5 : 0.7);
  return {
    width: element.clientWidth,
    height,
    padding: [10, 4, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    hooks: { setCursor: [({ cursor }): void => onPoint(cursor.idx ?? null)] },
    scales: {
      x: { time: xIsTime, range: (_plot, least, most) => [least - margin, most + margin] },
      y: { range: (_plot, _least, most) => [0, Math.max(most, 1) * 1.08] },
      right: { range: [0, highestApart * 4] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        grid: { show: false },
        ...(xIsTime ? { space: 90 } : { space: 24, incrs: WHOLE_STEPS }),
        values: (_plot, marks) => marks.map(xText),
      },
      {
        ...axis,
        size: (_plot, texts: string[] | null) => 12 + 6.5 * Math.max(2, ...(texts ?? []).map(({ length }) => length)),
        space: 36,
        incrs: ySteps,
        grid: { stroke: colourOf('line'), width: 1 },
        values: (_plot, marks) => marks.map(yText),
      },
      {
        ...axis,
        show: apart !== undefined,
        scale: 'right',
        // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- uPlot declares Side, but has no such object
        side: 1,
        size: 14 + 7 * yText(highestApart).length,
        stroke: colourOf(apart?.colour ?? 'muted'),
        grid: { show: false },
        splits: [0, highestApart],
        values: (_plot, marks) => marks.map(yText),
      },
    ],
    series: [
      {},
      ...series.map(({ colour, bars, rightAxis }): uPlot.Series => {
        const stroke = colourOf(colour);
        const shape = bars
          ? {
              width: 0,
              fill: rightAxis ? `${stroke}b3` : stroke,
              paths: uPlot.paths.bars?.({ size: [0.68, 28, 2], radius: 0.15 }),
            }
          : { width: 1.75, fill: `${stroke}1a` };
        return { stroke, scale: rightAxis ? 'right' : 'y', points: { show: false }, ...shape };
      }),
    ],
  };
}
