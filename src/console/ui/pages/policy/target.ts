import type { Document, ServerConfigInput } from '../../../../client';
import { admin } from '../../state/api';
import { hasStatus } from '../../state/session';
import { changesBetween, merged } from '../../text/changes';

/** What is being edited. */
export type Target = { readonly kind: 'common' } | { readonly kind: 'server' | 'policy'; readonly name: string };

/** A named policy has only `preset`, `settings` and `rules`. */
export type Draft = ServerConfigInput;

export interface Version {
  readonly document: Draft;
  /** null: nothing is stored under this name. */
  readonly etag: string | null | undefined;
}

export function documentOf(target: Target): Document<Draft, Draft> {
  return target.kind === 'common' ? admin().serverConfig : admin()[target.kind](target.name);
}

export async function storedVersion(target: Target): Promise<Version> {
  try {
    return await documentOf(target).get();
  } catch (error) {
    if (hasStatus(error, 404)) return { document: { rules: {} }, etag: null };
    throw error;
  }
}

/** The draft's changes, made again on another admin's version. */
export function rebased(base: Draft, mine: Draft, theirs: Draft): Draft {
  const result = { ...(merged(base, mine, theirs) as Draft) };
  // The settings of one preset mean nothing to another.
  if (mine.preset !== theirs.preset) {
    const touched = mine.preset !== base.preset || changesBetween(base.settings, mine.settings).length > 0;
    const { preset, settings } = touched ? mine : theirs;
    Object.assign(result, { preset, settings });
  }
  for (const list of ['allow', 'block'] as const) {
    const entries = (part: 'usercodes' | 'addresses'): string[] => {
      const [before, kept] = [new Set(base[list]?.[part]), new Set(mine[list]?.[part])];
      const others = (theirs[list]?.[part] ?? []).filter((entry) => kept.has(entry) || !before.has(entry));
      return [...new Set([...others, ...[...kept].filter((entry) => !before.has(entry))])];
    };
    if (result[list]) result[list] = { usercodes: entries('usercodes'), addresses: entries('addresses') };
  }
  return result;
}
