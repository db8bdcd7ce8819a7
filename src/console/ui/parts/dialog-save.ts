import type { Saved, Webhook } from '../../../client';
import { reloadAll } from '../state/loading';
import { hasStatus } from '../state/session';
import { visible } from '../text/words';
import { toast } from './toast';

/** For a dialog of a few fields. After a conflict it drops its edits and shows the other admin's version. */
export async function savedOrReloaded(saving: Promise<Saved<unknown> | Webhook>, dropEdits: () => void): Promise<void> {
  try {
    const saved = await saving;
    toast(['Saved.', ...('warnings' in saved ? saved.warnings.map(visible) : [])].join(' '));
  } catch (error) {
    if (!hasStatus(error, 412)) throw error;
    dropEdits();
    reloadAll();
    throw new Error(
      'Not saved: somebody else has just changed this. You now see their version. Make your change again.',
      { cause: error },
    );
  }
}
