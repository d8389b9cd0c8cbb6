// A folder imports only those after it in its list. Types and loads on first use count too.
const LAYERS = {
  src: ['testing', 'pipeline', 'hosts', 'response', 'express', 'files', 'model', 'body', 'routing', 'http', 'errors'],
  adapters: ['migrate', 'opentelemetry', 'kequapp', 'express', 'connect'],
  'adapters/migrate': [
    'cli',
    'move',
    'status',
    'compare',
    'record',
    'recording',
    'app',
    'terminal',
    'lists',
    'bundled',
  ],
  'adapters/migrate/move': ['report', 'prove', 'rewrite', 'analyse', 'edit', 'project'],
  'adapters/migrate/move/analyse': ['routers', 'handlers', 'values'],
};
const COMMANDS = 'move|status|compare|record';

const layerRules = ([root, folders]) => [
  ...folders.map((folder, at) => ({
    name: `${root}/${folder} imports only below`,
    from: { path: `^${root}/${folder}/` },
    to: { path: `^${root}/`, pathNot: `^${root}/(${folders.slice(at).join('|')})/` },
  })),
  {
    name: `every folder of ${root} is listed`,
    from: {},
    to: { path: `^${root}/[^/]+/`, pathNot: `^${root}/(${folders.join('|')})/` },
  },
];

module.exports = {
  forbidden: [
    ...Object.entries(LAYERS).flatMap(layerRules),
    {
      name: 'a command imports another by its index',
      from: { path: `^adapters/migrate/(cli|${COMMANDS})/` },
      to: {
        path: `^adapters/migrate/(${COMMANDS})/`,
        pathNot: ['^adapters/migrate/$1/', '^adapters/migrate/[^/]+/index'],
      },
    },
    {
      name: 'the folders of compare are in no circle',
      from: { path: '^adapters/migrate/compare/sides/' },
      to: { path: '^adapters/migrate/compare/(diff|recordings)/' },
    },
    {
      name: 'no files import each other in a circle',
      from: { path: '^(src|adapters)/' },
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'type-import'] } },
    },
    { name: 'every import is followed', from: {}, to: { couldNotResolve: true, pathNot: '^arbor-express/package' } },
  ].map((rule) => ({ ...rule, name: rule.name.replace(/\W+/g, '-'), severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    doNotFollow: { path: 'node_modules' },
  },
};
