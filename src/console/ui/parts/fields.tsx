import type { ComponentChildren, InputHTMLAttributes, VNode } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';
import { visible } from '../text/words';

/** What ties a control to its label and its hint. */
export interface Labelled {
  id?: string;
  'aria-describedby'?: string;
  'aria-label'?: string;
}

interface FieldProps {
  label: string;
  hint?: ComponentChildren;
  /** Beside the label. */
  aside?: ComponentChildren;
  children: (labelled: Labelled) => ComponentChildren;
}

export function Field({ label, hint, aside, children }: FieldProps): VNode {
  const id = useId();
  return (
    <div class="field">
      <div class="label">
        <label for={id}>{label}</label>
        {aside}
      </div>
      {children({ id, 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

type InputAttributes = Pick<InputHTMLAttributes, 'placeholder' | 'required' | 'maxLength' | 'autofocus' | 'inputMode'>;

interface TextProps extends Labelled, InputAttributes {
  value: string;
  onValue: (value: string) => void;
  /** `lines` is a text area. */
  type?: 'text' | 'datetime-local' | 'lines';
  list?: string;
  onBlur?: () => void;
}

export function Text({ onValue, type = 'text', list, ...rest }: TextProps): VNode {
  const shared = { ...rest, spellcheck: false, autocomplete: 'off', autocapitalize: 'off' } as const;
  const onInput = (event: Event): void => onValue((event.currentTarget as HTMLInputElement).value);
  if (type === 'lines') return <textarea {...shared} rows={6} onInput={onInput} />;
  if (type === 'datetime-local') return <input {...shared} type="datetime-local" onInput={onInput} />;
  return <input {...shared} type="text" list={list} onInput={onInput} />;
}

/** Keeps the text as it is typed, though the value that comes back is a tidied one. */
export function TidiedText({ value, onValue, ...rest }: TextProps): VNode {
  const [typed, setTyped] = useState<string>();
  const type = (text: string): void => {
    setTyped(text);
    onValue(text);
  };
  return <Text {...rest} value={typed ?? value} onValue={type} onBlur={() => setTyped(undefined)} />;
}

/** Reports once the typing pauses. */
export function Filter({ value, onValue, ...rest }: TextProps): VNode {
  const [typed, setTyped] = useState(value);
  useEffect(() => setTyped(value), [value]);
  useEffect(() => {
    if (typed === value) return undefined;
    const timer = setTimeout(() => onValue(typed), 300);
    return () => clearTimeout(timer);
  }, [typed]);
  return <Text {...rest} value={typed} onValue={setTyped} />;
}

export type Options = readonly (readonly [value: string, text: string])[];

/** A value that is not among the options is shown all the same, rather than silently replaced. */
export function Select({
  value,
  onValue,
  options,
  ...rest
}: Labelled & Pick<TextProps, 'value' | 'onValue'> & { options: Options }): VNode {
  const all: Options = options.some(([each]) => each === value) ? options : [...options, [value, value]];
  return (
    <select {...rest} value={value} onChange={(event) => onValue(event.currentTarget.value)}>
      {all.map(([each, text]) => (
        <option key={each} value={each}>
          {visible(text)}
        </option>
      ))}
    </select>
  );
}

export function TextField({ label, hint, ...text }: Omit<FieldProps, 'children'> & TextProps): VNode {
  return (
    <Field label={label} hint={hint}>
      {(labelled) => <Text {...labelled} {...text} />}
    </Field>
  );
}

export function SelectField({
  label,
  hint,
  ...select
}: Omit<FieldProps, 'children'> & Parameters<typeof Select>[0]): VNode {
  return (
    <Field label={label} hint={hint}>
      {(labelled) => <Select {...labelled} {...select} />}
    </Field>
  );
}
