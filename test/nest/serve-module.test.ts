import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { build } from '../support/build';
import { createTestDatabase, runLockward, startProcess } from '../support/process';

const cwd = mkdtempSync(join(tmpdir(), 'lockward-modules-'));
afterAll(() => rmSync(cwd, { recursive: true }));

function write(path: string, text: string) {
  mkdirSync(dirname(join(cwd, path)), { recursive: true });
  writeFileSync(join(cwd, path), text);
}

const defineModule = (detector: string) => `
  class Detector { subjectOf() {} }
  lockward.Detects('${detector}')(Detector);
  class Extension {}
  nest.Module({ providers: [Detector] })(Extension);`;

it('loads extensions from an ESM file and a CommonJS package', async () => {
  const [lockward, nest] = [join(build(), 'src/index.js'), require.resolve('@nestjs/common')].map((path) =>
    JSON.stringify(path),
  );
  write(
    'one.mjs',
    `import lockward from ${lockward}; import nest from ${nest}; ${defineModule('one')} export default Extension;`,
  );
  write(
    'node_modules/two/index.js',
    `const lockward = require(${lockward}), nest = require(${nest}); ${defineModule('two')} module.exports = { Detector, Extension };`,
  );
  const database = await createTestDatabase();
  const args = ['serve', '--module', 'one.mjs', '--module', 'two'];
  const service = await startProcess({ databaseUrl: database.url, cwd, args });
  const { body } = await service.get('/v1/admin/detectors');
  await service.stop();
  await database.remove();
  expect(body.items).toEqual(expect.arrayContaining([{ name: 'one' }, { name: 'two' }]));
});

it.each([
  ['./missing.js', 'is neither a file nor an installed package'],
  ['./plain.js', 'must export one Nest module'],
  ['./apart/module.js', 'would use another copy of Lockward'],
])('does not start with %s', async (name, cause) => {
  write('plain.js', 'module.exports = class NoModule {}');
  write('apart/module.js', '');
  write('apart/node_modules/lockward/index.js', '');
  const env = { LOCKWARD_DATA_DIR: join(cwd, 'data') };
  const { code, stderr } = await runLockward({ cwd, env, args: ['serve', '--module', name] });
  expect([code, stderr]).toEqual([1, expect.stringContaining(`The module ${name} ${cause}`)]);
});
