/** Each part of the kernel may import only those before it. */
const KERNEL = ['engine', 'platform', 'policies', 'attempts'];
/** What puts the modules together for a user. Every other folder under src is a feature. */
const ENTRY_POINTS = ['cli', 'client', 'nest', 'testing'];

const anyOf = (folders) => `^src/(?:${folders.join('|')})/`;
const FEATURE = { path: '^src/([^/]+)/', pathNot: anyOf([...KERNEL, ...ENTRY_POINTS, 'console/ui']) };

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

/** @type {import('dependency-cruiser').IConfiguration} */
module.exports = {
  forbidden: [
    rule('engine-stands-alone', { path: '^src/engine/' }, { pathNot: '^src/engine/' }),
    ...KERNEL.slice(1).map((part, index) =>
      rule(
        `${part}-imports-only-the-kernel-below`,
        { path: `^src/${part}/` },
        { path: '^src/', pathNot: anyOf(KERNEL.slice(0, index + 2)) },
      ),
    ),
    rule('feature-imports-no-other-feature', FEATURE, { path: '^src/', pathNot: ['^src/$1/', anyOf(KERNEL)] }),
    rule('feature-reaches-the-kernel-by-index', FEATURE, { path: anyOf(KERNEL), pathNot: '^src/[^/]+/index\\.ts$' }),
    rule(
      'client-loads-no-server-code',
      { path: '^src/client/' },
      { pathNot: '^src/client/', dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'browser-code-imports-only-the-client',
      { path: anyOf(['console/ui']) },
      { pathNot: [anyOf(['console/ui', 'client']), 'node_modules/(?:preact|uplot)/'] },
    ),
    rule('server-imports-no-browser-code', { pathNot: anyOf(['console/ui']) }, { path: anyOf(['console/ui']) }),
    rule('no-cycle-at-run-time', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    rule('no-unresolved-import', {}, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['require', 'node', 'types', 'default'] },
  },
};
