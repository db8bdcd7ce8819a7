import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = join(__dirname, '..', '..');
const BUILDS = join(ROOT, '.cache', 'builds');
const HOUR = 3_600_000;

let built: string | undefined;

/** A folder laid out like dist/, transpiled from the present sources. It is reused until they change. */
export function build(): string {
  if (built) return built;
  const files = ['src', 'migrations']
    .flatMap((top) => fs.readdirSync(join(ROOT, top), { recursive: true }).map((name) => join(top, String(name))))
    .filter((file) => fs.statSync(join(ROOT, file)).isFile())
    .sort();
  const hash = createHash('sha256');
  for (const file of [...files, 'tsconfig.json']) hash.update(file).update(fs.readFileSync(join(ROOT, file)));
  const folder = join(BUILDS, hash.digest('hex').slice(0, 16));
  if (!fs.existsSync(folder)) transpile(files, folder);
  return (built = folder);
}

function transpile(files: string[], folder: string) {
  const ts = require('typescript');
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const compilerOptions = { ...config.compilerOptions, sourceMap: false };
  fs.mkdirSync(BUILDS, { recursive: true });
  for (const old of fs.readdirSync(BUILDS).map((name) => join(BUILDS, name))) {
    const made = fs.statSync(old, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (made < Date.now() - HOUR) fs.rmSync(old, { recursive: true, force: true });
  }
  // Another worker may be building the same sources. The first rename wins.
  const draft = fs.mkdtempSync(`${folder}-`);
  for (const file of files.filter((name) => !name.endsWith('.d.ts'))) {
    const source = fs.readFileSync(join(ROOT, file));
    const output = file.endsWith('.ts') ? ts.transpile(source.toString(), compilerOptions, file) : source;
    fs.mkdirSync(dirname(join(draft, file)), { recursive: true });
    fs.writeFileSync(join(draft, file.replace(/\.ts$/, '.js')), output);
  }
  fs.chmodSync(draft, 0o755);
  try {
    fs.renameSync(draft, folder);
  } catch (error) {
    fs.rmSync(draft, { recursive: true });
    if (!fs.existsSync(folder)) throw error;
  }
}
