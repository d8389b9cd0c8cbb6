// In src/, a folder imports only those after it in this list. Types and loads on first use count too.
const FOLDERS = ['testing', 'pipeline', 'hosts', 'response', 'files', 'model', 'body', 'routing', 'http', 'errors'];

module.exports = {
  forbidden: [
    ...FOLDERS.map((folder, at) => ({
      name: `${folder}-imports-only-below`,
      severity: 'error',
      from: { path: `^src/${folder}/` },
      to: { path: '^src/', pathNot: `^src/(${FOLDERS.slice(at).join('|')})/` },
    })),
    {
      name: 'every-folder-is-listed',
      severity: 'error',
      from: {},
      to: { path: '^src/[^/]+/', pathNot: `^src/(${FOLDERS.join('|')})/` },
    },
    { name: 'every-import-is-followed', severity: 'error', from: {}, to: { couldNotResolve: true } },
  ],
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    doNotFollow: { path: 'node_modules' },
  },
};
