import { cpSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { until } from '../../../support/clients';
import { run, scratch, start } from '../../../support/command';
import { sample, slowTest } from '../../../support/matrix';

const project = scratch();
const APP = `const express = require('express');
  module.exports = express().post('/unread', (req, res) => res.sendStatus(401))
    .use(express.raw({ type: () => true, limit: '20mb' }), (req, res) => res.status(201).json(req.body?.length ?? 0));`;
const entriesOf = (file) => JSON.parse(readFileSync(file, 'utf8')).log.entries;
const bodyOf = ({ request: { postData } }) => Buffer.from(postData.text, postData.encoding ?? 'utf8');
const record = (files, ...command) => start(['record', '--out', 'out.har', '--', ...command], { cwd: files() });

test.each(
  sample(
    [
      ["Jest's workers", ['jest/bin/jest.js', '--maxWorkers=2', '--no-cache']],
      ['Mocha', ['mocha/bin/mocha.js', '*.test.js']],
    ],
    ([runner]) => runner === 'Mocha',
  ),
)('records a suite under %s, and passes on its status', async (_, [runner, ...flags]) => {
  const suite = (name, status) => `it('${name}', async () => {
    for (const step of [1, 2]) await require('supertest')(require('./app')).get('/${name}?step=' + step).expect(${status}); });`;
  const files = project({
    'app.js': APP,
    'a.test.js': suite('a', 201),
    'b.test.js': suite('b', 200),
    'out.har': 'older',
  });
  const { status, stderr } = await record(files, process.execPath, resolve('node_modules', runner), ...flags).done;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Recorded 3 requests[^]*credentials/)]);
  const seen = entriesOf(files('out.har')).map(
    ({ request, response }) => `${request.url.replace(/.*\//, '')} ${response.status}`,
  );
  expect(seen.filter((line) => line.startsWith('a'))).toEqual(['a?step=1 201', 'a?step=2 201']);
  expect(statSync(files('out.har')).mode & 0o777).toBe(0o600);
});

test('records a server until Ctrl-C, with every byte, read or not', async () => {
  const files = project({
    'app.js': APP,
    'server.js': "const server = require('./app').listen(0, '127.0.0.1', () => console.log(server.address().port));",
    'package.json': { scripts: { start: 'node server.js' } },
  });
  const { child, output, done } = record(files, 'npm', 'start', '--silent');
  await until(() => /\d\n/.test(output.stdout));
  const post = async (path, body) =>
    (await fetch(`http://127.0.0.1:${parseInt(output.stdout)}${path}`, { method: 'POST', body })).text();
  const bytes = Buffer.alloc(300_000, Buffer.from([0, 255, 13, 10, 128]));
  expect([await post('/bytes', bytes), await post('/text', '\ufeffthé'), await post('/unread', bytes)]).toEqual([
    '300000',
    '7',
    'Unauthorized',
  ]);
  expect(await post('/large', Buffer.alloc(17 * 2 ** 20))).toBe(String(17 * 2 ** 20));
  child.kill('SIGINT');
  expect(await done).toMatchObject({ status: 130, stderr: expect.stringContaining('the limit is 16 MiB') });

  const [binary, text, unread, large] = entriesOf(files('out.har'));
  expect([bodyOf(binary).equals(bytes), text.request.postData.text, bodyOf(unread).equals(bytes)]).toEqual([
    true,
    '\ufeffthé',
    true,
  ]);
  expect([unread.response.status, large.request.postData, large.request._bodyMissing]).toEqual([401, undefined, true]);
});

slowTest('a run with no requests keeps an older file, and a misuse runs nothing', async () => {
  const files = project({ 'out.har': 'older' });
  expect(await record(files, process.execPath, '-e', 'process.exit(7)', '--', '--help').done).toMatchObject({
    status: 7,
    stdout: '',
  });
  expect(await record(files, 'no-such-program').done).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Can't run"),
  });
  expect(readFileSync(files('out.har'), 'utf8')).toBe('older');
  expect(await run('record', '--out', files('none/out.har'), '--', process.execPath, '-v')).toMatchObject({
    status: 2,
    stdout: '',
  });
  expect((await run('record', 'npm', 'test')).status).toBe(2);
});

describe('the example shop', () => {
  function checkout(change = (source) => source) {
    const files = project({
      'app/orders-branch.js': change(readFileSync('build/examples/migration/orders-branch.js', 'utf8')),
    });
    cpSync('build/examples/migration', files('app'), { recursive: true, force: false });
    cpSync('examples/migration/public', files('examples/migration/public'), { recursive: true });
    return (step) => files(`app/step${step}.js`);
  }
  // Written by the first version of the format. It must stay readable as it is.
  const SAMPLE = resolve(__dirname, '../fixtures/recorded-v1.har');

  slowTest(
    'status, then record of its suite, then compare --strict between two checkouts',
    async () => {
      const [old, moved] = [checkout(), checkout()];
      expect(await run('status', moved('1'), '--check')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('4 of 9 routes moved'),
      });
      const har = project({})('shop.har');
      expect((await run('record', '--out', har, '--', 'npm', 'run', 'test:shop')).status).toBe(0);
      for (const step of ['1', '2', '3']) {
        const { status, stdout } = await run('compare', old(0), moved(step), '--requests', har, '--strict');
        expect([status, stdout]).toEqual([
          0,
          expect.stringMatching(/^13 same, 0 different\. Arbor served \d+ of 13\.\n$/),
        ]);
      }
    },
    90_000,
  );

  test('a stored recording replays, and each client keeps its own login, so a lost guard shows', async () => {
    const [old, unguarded] = [
      checkout(),
      checkout((source) => source.replace(/\(0, \w+\.fromExpress\)\(\w+\.requireLogin\), /, '')),
    ];
    expect((await run('compare', old(0), old(2), '--requests', SAMPLE, '--strict')).status).toBe(0);
    const { status, stdout } = await run('compare', old(0), unguarded(2), '--requests', SAMPLE);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/DELETE .*\n {2}status\n {4}- 401\n {4}\+ 204/)]);
  });
});
