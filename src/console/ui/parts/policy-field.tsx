import type { VNode } from 'preact';
import { admin, everyItem } from '../state/api';
import { useLoad } from '../state/loading';
import { SelectField } from './fields';

export function PolicyField({
  value,
  onValue,
}: {
  value: string | null;
  onValue: (name: string | null) => void;
}): VNode {
  const { data = [], error } = useLoad('policies', () => everyItem(admin().policies));
  return (
    <SelectField
      label="Policy"
      hint={error}
      value={value ?? ''}
      onValue={(name) => onValue(name || null)}
      options={[['', 'None'], ...data.map(({ name }) => [name, name] as const)]}
    />
  );
}
