import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Select, TidiedText, type Labelled, type Options } from '../../parts/fields';
import { admin, everyItem } from '../../state/api';
import { useLoad } from '../../state/loading';
import { plainValue } from '../../text/changes';
import { detectorLabel, UNITS } from '../../text/words';
import { listIn, listText, numberIn, wordIn, type RuleField } from './rule-fields';

interface InputProps extends Labelled {
  field: RuleField;
  value: unknown;
  onValue: (value: unknown) => void;
}

export function RuleInput(props: InputProps): VNode {
  const { field, value, onValue, ...labelled } = props;
  const placeholder = field.words?.null;
  switch (field.kind) {
    case 'choice':
      return (
        <Select
          {...labelled}
          value={plainValue(value)}
          options={Object.entries(field.words ?? {})}
          onValue={(word) => onValue(wordIn(word))}
        />
      );
    case 'count':
      return (
        <TidiedText
          {...labelled}
          inputMode="decimal"
          placeholder={placeholder}
          value={value == null ? '' : plainValue(value)}
          onValue={(text) => onValue(text.trim() === '' && placeholder ? null : numberIn(text))}
        />
      );
    case 'list':
      return (
        <TidiedText
          {...labelled}
          placeholder={placeholder}
          value={listText(value)}
          onValue={(text) => onValue(listIn(field, text))}
        />
      );
    case 'period':
      return <PeriodInput {...props} />;
    case 'detector':
      return <DetectorSelect {...labelled} value={plainValue(value)} onValue={onValue} />;
  }
}

export function DetectorSelect(props: Labelled & { value: string; onValue: (name: string) => void }): VNode {
  const { data = [] } = useLoad('detectors', () => everyItem(admin().detectors));
  return <Select {...props} options={data.map(({ name }) => [name, detectorLabel(name)])} />;
}

/** An amount and its unit. The words that the field also takes are offered among the units. */
function PeriodInput({ field, value, onValue, ...labelled }: InputProps): VNode {
  const [chosenUnit, setUnit] = useState<number>();
  const words = Object.entries(field.words ?? {});
  const word = words.find(([each]) => each === String(value))?.[0];
  const seconds = typeof value === 'number' ? value : undefined;
  const unit = chosenUnit ?? UNITS.find(([, length]) => seconds && seconds % length === 0)?.[1] ?? 1;
  const options: Options = [
    ...UNITS.map(([name, length]) => [String(length), `${name}s`] as const).reverse(),
    ...words,
  ];

  const set = (amount: number | string, length: number): void => {
    setUnit(length);
    onValue(typeof amount === 'number' ? Math.round(amount * length * 1000) / 1000 : amount);
  };
  return (
    <div class="period">
      {word === undefined && (
        <TidiedText
          {...labelled}
          inputMode="decimal"
          value={seconds === undefined ? listText(value) : String(Number((seconds / unit).toFixed(4)))}
          onValue={(text) => set(numberIn(text), unit)}
        />
      )}
      <Select
        {...(word === undefined ? { 'aria-label': `Unit of ${field.label}` } : labelled)}
        value={word ?? String(unit)}
        options={options}
        onValue={(choice) =>
          Number(choice) ? set(seconds === undefined ? 1 : seconds / unit, Number(choice)) : onValue(wordIn(choice))
        }
      />
    </div>
  );
}
