// npm run bench [-- --rounds 9 --seconds 3 --only <pattern> --against <checkout>]. Prints a Markdown table.
// With --against, each row of ours runs against the same row of another built checkout.
const { spawnSync } = require('node:child_process');
const { createRequire } = require('node:module');
const { cpus } = require('node:os');
const { resolve } = require('node:path');
const { parseArgs } = require('node:util');
const { LOADS, measureServers, measureWork } = require('./load');

const text = (value) => ({ type: 'string', default: value });
const { values } = parseArgs({ options: { rounds: text('9'), seconds: text('3'), only: text(''), against: text('') } });
const hasOldV8 = parseInt(process.versions.node) < 24;

const served = (routes, load, nodeFlags) => (sides) =>
  measureServers(sides, { routes, load: load(), seconds: Number(values.seconds), nodeFlags });
const getLast = (routes, nodeFlags) => served(routes, () => LOADS.get(routes), nodeFlags);
const timed = (work) => (sides) => sides.map(({ name, library }) => measureWork(work(name), library));
const get = (ours, theirs, target, routes = 100) => ({
  work: `Best case, ${routes} routes`,
  measure: getLast(routes),
  ours,
  theirs,
  target,
});
const moved = (step, kind, routes, target) => ({
  work: `Moved code, ${routes} routes`,
  measure: kind === 'post' ? served(routes, () => ({ ...LOADS.json(), ...LOADS.item(routes) })) : getLast(routes),
  ours: `${step}, ${kind}`,
  theirs: `express, ${kind}`,
  target,
});
const rows = (around, target) => ({
  ...moved('step 1', around, 8, target),
  work: 'Moved code, 100 rows',
  measure: served(8, () => LOADS.rows(8)),
});
const uploadMemory = (ours, { target, pauseMs } = {}) => ({
  work: `5 MB upload${pauseMs ? ` and a pause of ${pauseMs} ms` : ''}, peak memory`,
  measure: served(0, () => LOADS.upload({ pauseMs })),
  ours,
  theirs: 'multer',
  target,
  figure: 'memory',
});

// The ratio is ours over theirs. A target is for Node 24, and is a floor for a rate and a ceiling for the others.
const ROWS = [
  // The headline: an async handler that reads `req`, as `move` writes it. The first row is the control.
  moved('express', 'get', 8),
  moved('step 1', 'get', 8, 0.95),
  moved('step 2', 'get', 8, 0.98),
  moved('step 3', 'get', 8, 1),
  moved('step 1', 'get', 100, 0.96),
  moved('step 2', 'get', 100, 1.1),
  moved('step 3', 'get', 100, 1.2),
  moved('step 1', 'guards', 8, 0.9),
  moved('step 2', 'guards', 8, 0.9),
  ...['post', 'throws'].flatMap((kind) => [moved('step 1', kind, 8, 0.95), moved('step 2', kind, 8, 0.95)]),
  ...['cookie', 'text'].flatMap((kind) => [moved('step 1', kind, 8), moved('step 2', kind, 8)]),
  ...['wrapper', 'replacer', 'escape', 'bundled'].map((around) => rows(around, 0.95)),
  ...['spaces', 'no wrapper'].map((around) => rows(around)),
  // The best case: a synchronous action that reads neither `req` nor `res`.
  get('floor', 'express'),
  get('floor, in a router', 'express'),
  get('toRouter', 'express', 1.35),
  get('toRouter, compat', 'express', 1.15),
  get('toRouter, compat, old handlers', 'express', 1.05),
  get('toRouter, compat, async with res', 'express'),
  get('toRouter, old handlers', 'express'),
  get('toHandler', 'express', 0.95),
  { ...get('toHandler, Reply.json', 'toHandler', 0.97), needs: 'Reply' },
  get('toMiddleware', 'floor', 0.9),
  get('toRouter', 'floor', 0.85, 1000),
  get('floor, on node:http', 'express'),
  get('createApp, stack', 'express', 1.5),
  // `expressBranch` has taken a branch for as long as there has been a `Reply`.
  { ...get('createApp, stack, mounted branch', 'createApp, stack'), needs: 'Reply' },
  get('createApp, stack, old router', 'express', 0.9),
  get('createApp', 'fastify', 1, 1000),
  // Fastify's set-up of these routes makes V8 grow the young generation to this size, and ours doesn't.
  {
    ...get('createApp', 'fastify'),
    work: 'Best case, 1000 routes, same young generation',
    measure: getLast(1000, ['--min-semi-space-size=32']),
  },
  get('node:http', 'fastify', undefined, 1000),
  { ...get('createServer, toMiddleware', 'express', 2.5), isForOldV8: true },
  get('createServer, express', 'express'),
  {
    work: 'POST of 1 KB JSON with rules',
    measure: served(0, LOADS.json),
    ours: 'getBody',
    theirs: 'express.json',
    target: 1.1,
  },
  { work: '5 MB upload', measure: served(0, LOADS.upload), ours: 'getBody multipart', theirs: 'multer', target: 1 },
  uploadMemory('getBody multipart', { target: 1 }),
  uploadMemory('Buffer.concat'),
  // Neither side is kept busy, so both take about as many uploads.
  uploadMemory('getBody multipart', { pauseMs: 150 }),
  {
    work: '1,000 test requests',
    measure: timed((name) => [name, 1000]),
    ours: 'inject',
    theirs: 'supertest',
    target: 1 / 3,
    figure: 'time',
  },
  {
    work: 'Cold require',
    measure: timed((name) => ['require', name]),
    ours: 'arbor-express',
    theirs: 'express',
    target: 0.35,
    figure: 'time',
  },
  {
    work: 'Set-up, by routes',
    measure: timed((count) => ['setup', count]),
    ours: '10000',
    theirs: '1000',
    target: 12,
    figure: 'time',
  },
  {
    work: 'Form, by fields',
    measure: timed((name) => name.split(' ')),
    ours: 'getBody 50000',
    theirs: 'querystring 50000',
    figure: 'time',
  },
  {
    work: 'Form, by fields',
    measure: timed((name) => name.split(' ')),
    ours: 'getBody 100000',
    theirs: 'getBody 50000',
    figure: 'time',
  },
];
const UNITS = { rate: '/s', memory: ' MB', time: ' ms' };

const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];

async function printRow({ work, measure, ours, theirs, target, needs, isForOldV8 = false, figure = 'rate' }) {
  if (needs && values.against && !createRequire(`${resolve(values.against)}/`)('arbor-express')[needs])
    return console.log(`| ${work} | ${ours} | not in that checkout | | |`);
  const sides = [{ name: ours }, values.against ? { name: ours, library: resolve(values.against) } : { name: theirs }];
  const runs = [];
  for (let round = 0; round < Number(values.rounds); round++) {
    // The order alternates, so that starting first favours no side.
    const inTurn = (list) => (round % 2 ? list.toReversed() : list);
    runs.push(inTurn(await measure(inTurn(sides))).map((result) => result[figure]));
  }
  const ratios = runs.map(([own, other]) => own / other);
  const cells = sides.map(
    ({ name }, at) => `${name}: ${Math.round(median(runs.map((run) => run[at]))).toLocaleString('en')}${UNITS[figure]}`,
  );
  const [ratio, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((value) =>
    value.toFixed(2),
  );
  const met = figure === 'rate' ? median(ratios) >= target : median(ratios) <= target;
  const hasTarget = target && isForOldV8 === hasOldV8 && !values.against;
  const verdict = hasTarget
    ? `${figure === 'rate' ? '≥' : '≤'} ${target.toFixed(2)}, ${met ? 'met' : '**missed**'}`
    : 'none';
  console.log(`| ${work} | ${cells.join(' | ')} | ${ratio} (${least}–${most}) | ${verdict} |`);
}

async function main() {
  for (const tool of ['wrk', 'taskset']) {
    if (spawnSync(tool, ['--version']).error)
      throw new Error(`The benchmark needs Linux, two cores, and ${tool} on PATH.`);
  }
  console.log(
    `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}; ${values.rounds} rounds of ${values.seconds} s\n`,
  );
  console.log('| work | ours | against | median ratio (spread) | target |\n|---|---|---|---|---|');
  for (const row of ROWS) if (`${row.work}: ${row.ours}`.match(values.only)) await printRow(row);
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
