// `npm ci` has built the package already, so `npm start` and `npm test` build it only once the source has changed.
const { execFileSync } = require('node:child_process');
const { readdirSync, statSync } = require('node:fs');
const { join } = require('node:path');

process.chdir(join(__dirname, '..'));
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const within = (folder) => [folder, ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name))];
const sources = [...['src', 'adapters', '.ci'].flatMap(within), 'package.json', 'tsconfig.json', 'tsconfig.build.json'];
const run = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' });
const tsc = require.resolve('typescript/lib/tsc.js');
const isStale = (output, inputs) => inputs.some((path) => changedAt(path) > changedAt(output));

// The build writes express.js in its last step.
if (!changedAt('dist/src/index.js') || isStale('express.js', sources)) {
  run(tsc, '-p', 'tsconfig.build.json', '--noCheck');
  run('.ci/finish-build.js');
}
if (isStale('build/examples/migration/server.js', [...within('examples'), 'tsconfig.json']))
  run(tsc, '-p', 'examples', '--noCheck');
