// npm run bench [-- --rounds 7 --seconds 3 --only <group>]. Prints a Markdown table.
const { spawnSync } = require('node:child_process');
const { cpus } = require('node:os');
const { parseArgs } = require('node:util');
const { LOADS, measureServer, measureWork } = require('./load');

const { values } = parseArgs({
  options: {
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '3' },
    only: { type: 'string' },
  },
});
const servers = (routes, load) => (name) => measureServer(name, routes, load(), Number(values.seconds));
const getLast = (routes) => servers(routes, () => LOADS.get(`/r${routes - 1}/42`));

// A row is [work, ours, theirs, target]. The ratio is ours over theirs, of `figure`.
const GROUPS = {
  'mounted-10': {
    measure: getLast(10),
    rows: [
      ['GET, 10 routes', 'toRouter', 'express', 1.1],
      ['GET, 10 routes', 'toMiddleware', 'floor', 0.95],
    ],
  },
  'mounted-1000': {
    measure: getLast(1000),
    rows: [
      ['GET, 1,000 routes', 'toRouter', 'express', 1],
      ['GET, 1,000 routes', 'toMiddleware', 'floor', 0.95],
      ['GET, 1,000 routes', 'toMiddleware', 'express', 2.2],
      ['GET, 1,000 routes', 'kequapp', 'floor'],
    ],
  },
  legacy: {
    measure: servers(1000, () => LOADS.get('/legacy/42')),
    rows: [['Express route behind 1,000 Arbor routes', 'legacy+mount', 'legacy', 0.95]],
  },
  'alone-10': {
    measure: getLast(10),
    rows: [
      ['GET, 10 routes', 'createApp', 'fastify', 1],
      ['GET, 10 routes', 'createApp', 'hono', 1],
    ],
  },
  'alone-1000': {
    measure: getLast(1000),
    rows: [
      ['GET, 1,000 routes', 'createApp', 'fastify', 1],
      ['GET, 1,000 routes', 'createApp', 'hono', 1],
    ],
  },
  json: { measure: servers(0, LOADS.json), rows: [['POST of 1 KB JSON with rules', 'getBody', 'express.json', 1.1]] },
  upload: {
    measure: servers(0, LOADS.upload),
    rows: [
      ['5 MB upload', 'getBody multipart', 'multer', 1],
      ['5 MB upload, peak memory', 'getBody multipart', 'multer', 1, 'memory'],
    ],
  },
  inject: {
    measure: (name) => ({ rate: 1e6 / measureWork(name, 1000).time }),
    rows: [['1,000 test requests', 'inject', 'supertest', 3]],
  },
  setup: {
    measure: (count) => measureWork('setup', count),
    rows: [['Set-up, by routes', '10000', '1000', 12, 'time']],
  },
  form: {
    measure: (name) => measureWork(...name.split(' ')),
    rows: [
      ['Form, by fields', 'getBody 50000', 'querystring 50000', undefined, 'time'],
      ['Form, by fields', 'getBody 100000', 'getBody 50000', undefined, 'time'],
    ],
  },
};
const UNITS = { rate: '/s', memory: ' MB', time: ' ms' };

const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];

function printRow([work, ours, theirs, target, figure = 'rate'], runs) {
  const ratios = runs.map((run) => run[ours][figure] / run[theirs][figure]);
  const cell = (name) =>
    `${name}: ${Math.round(median(runs.map((run) => run[name][figure]))).toLocaleString('en')}${UNITS[figure]}`;
  const [ratio, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((value) =>
    value.toFixed(2),
  );
  const met = figure === 'rate' ? median(ratios) >= target : median(ratios) <= target;
  const verdict = target
    ? `${figure === 'rate' ? '≥' : '≤'} ${target.toFixed(2)}, ${met ? 'met' : '**missed**'}`
    : 'none';
  console.log(`| ${work} | ${cell(ours)} | ${cell(theirs)} | ${ratio} (${least}–${most}) | ${verdict} |`);
}

async function main() {
  if (spawnSync('wrk', ['--version']).error)
    throw new Error('The benchmark needs wrk on PATH (Debian: apt-get install wrk).');
  console.log(
    `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}; ${values.rounds} rounds of ${values.seconds} s\n`,
  );
  console.log('| work | ours | against | median ratio (spread) | target |\n|---|---|---|---|---|');
  for (const [group, { measure, rows }] of Object.entries(GROUPS)) {
    if (values.only && !group.match(values.only)) continue;
    const names = [...new Set(rows.flatMap(([, ours, theirs]) => [ours, theirs]))];
    const runs = [];
    for (let round = 0; round < Number(values.rounds); round++) {
      const run = {};
      // The order alternates, so that a drifting machine favours no side.
      for (const name of round % 2 ? names.toReversed() : names) run[name] = await measure(name);
      runs.push(run);
    }
    for (const row of rows) printRow(row, runs);
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
