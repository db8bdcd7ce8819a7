import type { CompiledPolicy, Layer, UserLayer } from '../../policies';
import type { Directory } from '../groups/affiliations';
import type { UsercodeRecord } from '../records/usercode-record';
import { patchesOf } from './attributes';

/** What the record's organisation, groups and named policy give it, weakest first. */
export function inheritedLayers(
  { organization, groups, policy }: Pick<UsercodeRecord, 'organization' | 'groups' | 'policy'>,
  directory: Directory,
  compiled: (policy: string) => CompiledPolicy | undefined,
): UserLayer[] {
  const layerOf = (name: string | null | undefined, from: string): Layer[] => {
    const found = name == null ? undefined : compiled(name);
    return found ? [{ ...found, from }] : [];
  };
  const ofGroups = groups.flatMap((group) => layerOf(directory.group.get(group), group));
  return [
    ...(organization === null ? [] : layerOf(directory.organization.get(organization), organization)),
    ...(ofGroups.length > 1 ? [{ strictestOf: ofGroups }] : ofGroups),
    ...(policy === null ? [] : layerOf(policy, policy)),
  ];
}

/** The record's own rules, then its attributes. */
export function ownLayers({ rules, attributes }: UsercodeRecord): Layer[] {
  const layers: Layer[] = [];
  if (Object.keys(rules).length > 0) layers.push({ rules });
  if (Object.keys(attributes).length > 0) layers.push({ rules: (below) => patchesOf(attributes, below) });
  return layers;
}
