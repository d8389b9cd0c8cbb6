// How the time and memory of `move --branches` grow with the work. It needs a build.
const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');

const COMMAND = resolve(__dirname, '../../dist/adapters/migrate/cli/main.js');
const MOST_GROWTH = 12;
const MOST_MEGABYTES = 1500;
const USAGE = "process.on('exit', () => require('fs').writeSync(3, JSON.stringify(process.resourceUsage())));";

const route = (at) => `router.get('/items${at}/:id', guard, async (req, res) => {
  const item = await find(req.params.id);
  if (!item) return res.status(404).json({ error: 'none' });
  res.json(item);
});
`;
const router = (routes) => `const router = require('express').Router();
const { find, guard } = require('./store');
${Array.from({ length: routes }, (_, at) => route(at)).join('')}module.exports = router;
`;

function measure(files, routes) {
  const cwd = mkdtempSync(join(tmpdir(), 'arbor-bench-'));
  try {
    writeFileSync(join(cwd, 'package.json'), '{}');
    writeFileSync(join(cwd, 'usage.js'), USAGE);
    writeFileSync(join(cwd, 'store.js'), 'exports.find = () => 1;\nexports.guard = (req, res, next) => next();\n');
    for (let at = 0; at < files; at++) writeFileSync(join(cwd, `routes${at}.js`), router(routes));
    const args = ['-r', './usage.js', COMMAND, 'move', '.', '--branches', '--force'];
    const { output } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8', stdio: Array(4).fill('pipe') });
    const count = files * routes;
    if (!output[1].includes(`with ${count} of ${count} routes`)) throw new Error(output[1] + output[2]);
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
    return { count, seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: Math.round(maxRSS / 1024) };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

for (const [name, small, large] of [
  ['One file', [1, 200], [1, 2000]],
  ['Files of 20 routes', [100, 20], [1000, 20]],
]) {
  const [a, b] = [measure(...small), measure(...large)];
  const growth = b.seconds / a.seconds;
  const isMet = growth <= MOST_GROWTH && b.megabytes <= MOST_MEGABYTES;
  const shown = ({ count, seconds, megabytes }) => `${count} in ${seconds.toFixed(1)} s and ${megabytes} MB`;
  console.log(`${name}: ${shown(a)}, ${shown(b)}: ${growth.toFixed(1)} times${isMet ? '' : ', which misses a target'}`);
  if (!isMet) process.exitCode = 1;
}
