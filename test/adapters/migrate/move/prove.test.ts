// What `move` concludes from a suite.
import { appendFileSync, readFileSync } from 'node:fs';
import { numRuns } from '../../../support/search';
import { until } from '../../../support/clients';
import { scratch, start } from '../../../support/command';
import { slowConcurrentTest, slowTest } from '../../../support/matrix';

jest.setTimeout(600_000);
const project = scratch();
const ARGS = ['move', 'src', '--force', '--json'];
const SUITE = ['--', process.execPath, 'suite.js'];
const begin = (files, ...args) => start([...ARGS, ...args, ...SUITE], { cwd: files(), timeout: 500_000 });
const move = (files, ...args) => begin(files, ...args).done;
const read = (files, name) => readFileSync(files(name), 'utf8');
const verdicts = ({ stdout }) => JSON.parse(stdout).handlers.map(({ reason, proven }) => reason ?? proven);

// `moved()` tells a handler that it runs as an action, by which a test plants a slip.
const shop = (handlers, requests, more = '') => ({
  'src/app.js': `const app = require('express')().use(require('express').json());
const moved = () => new Error().stack.includes('pipeline');
${handlers}
module.exports = app;
`,
  'suite.js': `const fs = require('fs');
fs.appendFileSync('runs', '.');
const run = fs.readFileSync('runs').length;
const isMoved = fs.readFileSync('src/app.js', 'utf8').includes('toHandler');
${more}
const ask = require('supertest')(require('./src/app'));
(async () => { ${requests} })();`,
});
const PLAIN = [
  "app.get('/a', (req, res) => res.json(1));\napp.get('/b', (req, res) => res.json(2));",
  "await ask.get('/a'); await ask.get('/b');",
];

slowTest('a test that fails once blames nobody, and one that fails with a handler is shown', async () => {
  expect(verdicts(await move(project(shop(...PLAIN, 'if (run === 1 || run === 4) process.exitCode = 1;'))))).toEqual([
    true,
    true,
  ]);
  const failing =
    "if (fs.readFileSync('src/app.js', 'utf8').includes('Reply.json(2)')) { console.log('not ok 2 - gives two'); process.exitCode = 1; }";
  expect(verdicts(await move(project(shop(...PLAIN, failing))))).toEqual([
    true,
    expect.stringContaining('not ok 2 - gives two'),
  ]);
});

test('a changed answer is shown with its request, unless it is ignored', async () => {
  const files = () =>
    project(
      shop("app.get('/a', (req, res) => res.set('X-A', moved()).json({ is: moved() }));", "await ask.get('/a?b=1');"),
    );
  expect(verdicts(await move(files(), '--ignore-header', 'x-a'))).toEqual([
    expect.stringMatching(/GET \/a\?b=1[^]*\$\.is\n {2}- false\n {2}\+ true/),
  ]);
  expect(verdicts(await move(files(), '--ignore-header', 'x-a', '--ignore-path', 'is'))).toEqual([true]);
});

slowTest("a suite that can't load this package is found in a few runs", async () => {
  const refusing =
    "const M = require('module'), { _load } = M; M._load = (...args) => { if (/^arbor-express/.test(args[0])) throw new Error('Cannot find module ' + args[0]); return _load(...args); };";
  const given = shop(...PLAIN, refusing);
  const files = project(given);
  expect(await move(files)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Error: Cannot find module arbor-express'),
  });
  expect([read(files, 'runs'), read(files, 'src/app.js')]).toEqual(['....', given['src/app.js']]);
});

slowTest('a handler gets no credit for a file of the same name', async () => {
  const files = project({
    ...shop("app.use('/orders', require('./orders/routes'));", "await ask.get('/orders');"),
    'src/orders/routes.js':
      "const { toHandler } = require('arbor-express/express');\nmodule.exports = require('express').Router().get('/', toHandler(() => 'a'));",
    'src/users/routes.js': "module.exports = require('express').Router().get('/', (req, res) => res.end());",
  });
  expect(verdicts(await move(files))).toEqual([false]);
});

slowTest('it says why nothing was recorded, and why a suite never ends', async () => {
  const cached = project({ ...shop(...PLAIN), 'suite.js': "console.log('cache hit, replaying logs')" });
  expect(await start(['move', 'src', '--force', ...SUITE], { cwd: cached() }).done).toMatchObject({
    stdout: expect.stringContaining('no answer was compared'),
    stderr: expect.stringContaining('pass --force to turbo'),
  });
  const watching = project(shop(...PLAIN, "console.log('Waiting for file changes...'); setTimeout(() => {}, 60000);"));
  expect(await move(watching)).toMatchObject({ status: 2, stderr: expect.stringContaining('watch mode') });
  // A clock that runs ten times as fast spares the test the 15 seconds of silence.
  const hanging = project({
    ...shop(...PLAIN, 'setTimeout(() => {}, 60000);'),
    'clock.js': 'const { now } = Date; Date.now = () => now() * 10;',
  });
  const env = { ...process.env, NODE_OPTIONS: `--require ${hanging('clock.js')}` };
  const { child, output, done } = start([...ARGS, ...SUITE], { cwd: hanging(), env });
  await new Promise((resolve) => child.stderr.on('data', () => output.stderr.includes('may hang') && resolve()));
  child.kill('SIGINT');
  expect((await done).stderr).toContain('--forceExit');
});

slowTest("the user's edit during a run stays, and a killed run is found by the next", async () => {
  const editing = "if (run === 3) fs.appendFileSync('src/app.js', '// mine\\n');";
  const files = project(
    shop(`${PLAIN[0]}\n\napp.get('/c', (req, res) => res.json(moved()));`, `${PLAIN[1]} await ask.get('/c');`, editing),
  );
  expect(verdicts(await move(files))).toEqual([true, true, expect.stringContaining('changed an answer')]);
  expect(read(files, 'src/app.js')).toMatch(/Reply\.json\(2\)[^]*res\.json\(moved\(\)\)[^]*\/\/ mine\n$/);

  const given = shop(...PLAIN, 'if (run === 3) setTimeout(() => {}, 3000);');
  const killed = project(given);
  const { child, output, done } = begin(killed);
  await until(() => output.stderr.includes('handlers moved'));
  child.kill('SIGKILL');
  await done;
  const { status, stderr } = await move(killed);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/unfinished.*src\/app\.js/)]);
  await start(['move', '--restore'], { cwd: killed() }).done;
  appendFileSync(killed('runs'), '.');
  expect([read(killed, 'src/app.js'), verdicts(await move(killed))]).toEqual([given['src/app.js'], [true, true]]);
});

describe('a suite that makes its data up', () => {
  // Few names, so that runs often agree by chance.
  const faker = (seed) => `let state = ${seed} * 7919 + run * 104729;
const pick = (list) => list[(state = (state * 48271) % 2147483647) % list.length];
const user = () => ({ name: pick(['Ann', 'Bo Berg', "O'Hara"]), city: pick(['Oslo', 'La Paz']), age: pick([7, 31]), isAdmin: pick([true, false]) });
process.env.COIN = pick(['1', '']);`;
  const REQUESTS = `const first = user();
await ask.post('/users').send(first); await ask.post('/users').send(user()); await ask.get('/users');
await ask.get('/hello').query({ name: first.name }); await ask.post('/login').send(first); await ask.get('/busy');`;
  const handlers = (slip) => {
    const or = (name, wrong, right) => (slip === name ? `(moved() ? ${wrong} : ${right})` : right);
    return `const users = [];
app.post('/users', (req, res) => { users.push(req.body); res.status(${or('status', 200, 201)}).json({ ...req.body, id: Math.random(), city: ${or('field', 'undefined', or('swap', 'req.body.name', 'req.body.city'))} }); });
app.get('/users', (req, res) => res.json(users));
app.get('/hello', (req, res) => res.send('Hello, ' + req.query.name.toUpperCase() + '!'));
app.post('/login', (req, res) => res.cookie('id', ${or('cookie', 'undefined', 'Math.random()')}).end());
app.get('/busy', (req, res) => res.sendStatus(${or('busy', 500, 'process.env.COIN ? 200 : 202')}));`;
  };
  const leftBy = async (seed, slip) =>
    verdicts(await move(project(shop(handlers(slip), REQUESTS, faker(seed))))).flatMap((each, at) =>
      typeof each === 'string' ? at : [],
    );

  slowConcurrentTest.each(Array.from({ length: Math.ceil(numRuns / 6) }, (_, at) => at + 1))(
    'raises no false alarm with seed %i',
    async (seed) => expect(await leftBy(seed)).toEqual([]),
  );
  slowConcurrentTest.each([
    ['status', 0],
    ['field', 0],
    ['swap', 0],
    ['cookie', 3],
    ['busy', 4],
  ])('is caught in a slip of %s', async (slip, at) => expect(await leftBy(at + 1, slip)).toEqual([at]));
});
