// Bundles ./ui into the folder that the service serves: node bundle.mjs [BUILD], where BUILD is dist by default.
import { build } from 'esbuild';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const outdir = resolve(root, process.argv[2] ?? 'dist', 'src/console/public');
const publicPath = '/console/assets';

rmSync(outdir, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['main.tsx', 'styles/main.css', 'icon.svg'].map((name) => `src/console/ui/${name}`),
  entryNames: '[name]-[hash]',
  loader: { '.svg': 'copy', '.woff2': 'file' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  metafile: true,
  outdir,
  publicPath,
});

const urlOf = (extension) =>
  `${publicPath}/${basename(Object.keys(metafile.outputs).find((name) => name.endsWith(extension)))}`;

writeFileSync(
  join(outdir, 'index.html'),
  `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>Lockward</title>
<link rel="icon" href="${urlOf('.svg')}">
<link rel="license" href="${publicPath}/licenses.txt">
<link rel="stylesheet" href="${urlOf('.css')}">
<script type="module" src="${urlOf('.js')}"></script>
<body><noscript>The Lockward console needs JavaScript.</noscript><div id="console"></div></body>
</html>
`,
);

const packages = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const notices = [...new Set(packages)].sort().map((folder) => {
  const read = (name) => readFileSync(resolve(root, folder, name), 'utf8');
  const { name, version } = JSON.parse(read('package.json'));
  return `${name} ${version}\n\n${read('LICENSE').trim()}\n`;
});
writeFileSync(join(outdir, 'licenses.txt'), notices.join(`\n${'-'.repeat(80)}\n\n`));
