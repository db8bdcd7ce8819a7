import { Injectable } from '@nestjs/common';
import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Problem } from '../platform';

/** Where bundle.mjs puts them. */
const FOLDER = join(__dirname, 'public');

const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.txt', 'text/plain; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.woff2', 'font/woff2'],
]);

export interface Asset {
  readonly type: string;
  readonly bytes: Buffer;
  readonly gzipped: Buffer;
}

/** The console's files. They are read once, at the first request, so a request's text never becomes a path. */
@Injectable()
export class Assets {
  private all: Promise<Map<string, Asset>> | undefined;

  async get(name: string): Promise<Asset> {
    this.all ??= readAll().catch((error: unknown) => {
      this.all = undefined;
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      throw new Problem(404, 'The console is not part of this build: run npm run build');
    });
    const asset = (await this.all).get(name);
    if (!asset) throw new Problem(404, 'path names no file of the console');
    return asset;
  }
}

async function readAll(): Promise<Map<string, Asset>> {
  const assets = new Map<string, Asset>();
  for (const name of await readdir(FOLDER)) {
    const type = TYPES.get(extname(name));
    if (type === undefined) continue;
    const bytes = await readFile(join(FOLDER, name));
    assets.set(name, { type, bytes, gzipped: await promisify(gzip)(bytes) });
  }
  return assets;
}
