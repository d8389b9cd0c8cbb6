import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { harOf, scratch, start } from '../../../support/command';
import { sample, slowTest } from '../../../support/matrix';

const project = scratch();
const fixture = (name) => readFileSync(`${__dirname}/../fixtures/${name}`, 'utf8');
const FILES = { 'noisy-app.js': fixture('noisy-app.js'), 'noisy-suite.js': fixture('noisy-suite.js') };
const command = (files, args, env = {}) => start(args, { cwd: files(), env: { ...process.env, ...env } }).done;
const record = (files, out, words, env?) => command(files, ['record', '--out', out, '--', ...words], env);
const logOf = (file) => JSON.parse(readFileSync(file, 'utf8')).log;
const bin = (name) => [process.execPath, resolve('node_modules', name)];

test.each(
  sample(
    [
      ['Jest', "require('./noisy-suite')(it);", bin('jest/bin/jest.js')],
      ['Mocha', "require('./noisy-suite')(it);", [...bin('mocha/bin/mocha.js'), 'a.test.js']],
      ['node:test', "require('./noisy-suite')(require('node:test').it);", [process.execPath, '--test', 'a.test.js']],
      ['Vitest', "require('./noisy-suite')(it);", [...bin('vitest/vitest.mjs'), 'run', '--globals']],
    ],
    ([runner]) => runner === 'node:test',
  ),
)('under %s each request has its test, its route and its answer', async (_, source, words) => {
  const files = project({ ...FILES, 'a.test.js': source });
  expect((await record(files, 'out.har', words, { MOVED: '1' })).status).toBe(0);
  const { creator, entries, _routes } = logOf(files('out.har'));
  const tests = entries.map(({ _test }) => `${_test.file} ${_test.name}`);
  expect([creator.version, tests.length, [...new Set(tests)]]).toEqual([
    '2',
    39,
    ['logs in', 'keeps notes', 'lists items'].map((name) => `a.test.js ${name}`),
  ]);
  expect(entries.at(-2)).toMatchObject({
    _servedBy: 'arbor',
    _route: { method: 'GET', url: '/items/:n' },
    response: { content: { text: '{"n":29}' } },
  });
  expect(_routes.filter(({ isReached }) => !isReached)).toMatchObject([{ method: 'GET', url: '/unused' }]);
});

describe('two recordings', () => {
  const files = project({ ...FILES, 'a.test.js': "require('./noisy-suite')(require('node:test').it);" });
  const suite = [process.execPath, 'a.test.js'];
  const compare = (after, ...flags) =>
    command(files, ['compare', 'before.har', after, '--baseline', 'again.har', ...flags]);
  beforeAll(() =>
    Promise.all([
      record(files, 'before.har', suite),
      record(files, 'again.har', suite),
      record(files, 'moved.har', suite, { MOVED: '1' }),
      record(files, 'slips.har', suite, { MOVED: '1', SLIP: 'cookie,lifetime,echo,one,state,unsent' }),
    ]),
  );

  test('of an exact move are the same, and --strict fails only for the route that was not reached', async () => {
    expect(await compare('moved.har')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(
        /no request reached.*\n {2}GET {2}\/unused {2}noisy-app\.js\n\n39 same, 0 different\. Arbor served 39 of 39\.\n$/,
      ),
    });
    expect((await compare('moved.har', '--strict')).status).toBe(1);
  });

  test('show each slip under its route, with its test, and no secret', async () => {
    const { status, stdout } = await compare('slips.har');
    expect(status).toBe(1);
    expect(stdout).toMatch(/^POST \/login .*\n {2}header set-cookie\n[^]*\$\.token\n[^]*in a\.test\.js › logs in/);
    expect(stdout).toMatch(/GET \/out .*\n {2}header location\n.*state=abc/);
    expect(stdout).toMatch(/GET \/notes\/:id .*\n {2}\$\.id\n[^]*keeps notes.*\n {2}and alike in 2 more requests/);
    expect(stdout).toMatch(/GET \/items\/:n .*\n {2}\$\.n\n {4}- 17\n {4}\+ "17"\n.*by GET \/items\/17/);
    expect(stdout).toMatch(/GET \/fail\n {2}request\n {4}- "sent"\n {4}\+ "not sent"[^]*32 same, 7 different/);
    const secrets = readFileSync(files('slips.har'), 'utf8').match(/(?<=sid=)\w+|(?<=Bearer [\w-]+\.[\w-]+\.)[\w-]+/g);
    const { stdout: json } = await compare('slips.har', '--json');
    expect([secrets.length, secrets.filter((secret) => (stdout + json).includes(secret))]).toEqual([2, []]);
  });

  slowTest('say that a baseline would help, and that swapped sides prove nothing', async () => {
    expect(await command(files, ['compare', 'before.har', 'moved.har'])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('given as --baseline'),
    });
    const swapped = await command(files, ['compare', 'moved.har', 'before.har', '--baseline', 'again.har', '--strict']);
    expect(swapped).toMatchObject({ status: 1, stdout: expect.stringContaining('Arbor served none') });
  });

  test.each([
    [`${__dirname}/../fixtures/recorded-v1.har`, /format 1, which kept no response bodies/],
    ['browser.har', /not written by "arbor-express record"/],
    ['again.har', /its own baseline/],
    ['none.har', /Can't use none\.har/],
  ])('%s is refused as a side', async (file, message) => {
    writeFileSync(files('browser.har'), JSON.stringify(harOf([{}])));
    expect(await compare(file)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test('a stored recording of format 2 is a side', async () => {
    const stored = `${__dirname}/../fixtures/recorded-v2.har`;
    expect((await command(files, ['compare', stored, stored])).stdout).toMatch(
      /same recording[^]*13 same, 0 different/,
    );
  });
});

describe('record', () => {
  const SERVER = `const server = require('http').createServer(async (req, res) => {
      let size = 0;
      for await (const chunk of req) size += chunk.length;
      res.end(req.url + size);
      if (req.url === '/last') process.kill(process.pid, 'SIGKILL');
    }).listen(0, '127.0.0.1', () => run(server.address().port).finally(() => server.close()));
    const ask = (port, method, path, body) => new Promise((resolve) =>
      require('http').request({ host: '127.0.0.1', port, method, path, agent: false }, (res) => res.resume().on('end', resolve)).end(body));`;
  const serving = (run, more = {}) =>
    project({ 'app.js': `${SERVER}\nasync function run(port) { ${run} }`, 'tmp/.keep': '', ...more });

  slowTest('keeps OPTIONS *, and the last answer of a server that is killed', async () => {
    const files = serving("await ask(port, 'OPTIONS', '*'); await ask(port, 'GET', '/last');");
    await record(files, 'out.har', [process.execPath, 'app.js']);
    const answers = logOf(files('out.har')).entries.map(({ request, response }) => [
      request._target,
      response.content.text,
      response._isOpen,
    ]);
    expect(answers).toEqual([
      ['*', '*0', undefined],
      [undefined, '/last0', undefined],
    ]);
  });

  slowTest('holds one body at a time, and leaves no spool', async () => {
    const files = serving("for (let n = 0; n < 12; n++) await ask(port, 'POST', '/', Buffer.alloc(1e7, 200));");
    const env = { NODE_OPTIONS: '--max-old-space-size=96', TMPDIR: files('tmp') };
    expect(await record(files, 'out.har', [process.execPath, 'app.js'], env)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('Recorded 12'),
    });
    expect(readdirSync(files('tmp'))).toEqual(['.keep']);
  });

  slowTest('reaches a script that sets NODE_OPTIONS, and fails with the fix if nothing is recorded', async () => {
    const files = serving("await ask(port, 'GET', '/');");
    expect((await record(files, 'out.har', ['sh', '-c', 'NODE_OPTIONS=--no-warnings node app.js'])).stderr).toContain(
      'Recorded 1 request',
    );
    expect(await record(files, 'none.har', ['env', '-i', process.execPath, 'app.js'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('NODE_OPTIONS="$NODE_OPTIONS'),
    });
    expect(existsSync(files('none.har'))).toBe(false);
  });
});
