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

// The build writes this file in its last step.
const builtAt = changedAt('express.js');
if (!changedAt('dist/src/index.js') || sources.some((path) => changedAt(path) > builtAt)) {
  run(tsc, '-p', 'tsconfig.build.json', '--noCheck');
  run('.ci/finish-build.js');
}
run(tsc, '-p', 'examples', '--noCheck');
