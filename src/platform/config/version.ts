import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Searches upwards, since the build lies one folder deeper than the source. */
function versionAbove(folder: string): string {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
  return folder === dirname(folder) ? 'unknown' : versionAbove(dirname(folder));
}

export const VERSION = versionAbove(__dirname);
