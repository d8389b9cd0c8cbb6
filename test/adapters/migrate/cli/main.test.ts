import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bin } from '../../../../package.json';
import { everyFourth, sample } from '../../../support/matrix';

const folder = mkdtempSync(join(tmpdir(), 'arbor-cli-'));
afterAll(() => rmSync(folder, { recursive: true }));

const [before, after, branch] = ['before.js', 'after.mjs', 'branch.mjs'].map((name) =>
  join(__dirname, '../fixtures', name),
);
const run = (...args) =>
  spawnSync(process.execPath, [bin['arbor-express'], ...args], { encoding: 'utf8', timeout: 170_000 });
let count = 0;
function file(content, extension = 'json') {
  const path = join(folder, `${count++}.${extension}`);
  writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

const pairs = (object) => Object.entries(object).map(([name, value]) => ({ name, value }));
const har = {
  log: {
    entries: [
      {
        method: 'GET',
        url: 'https://shop.example/é?a=1#top',
        headers: pairs({
          ':authority': 'shop.example',
          ':path': '/',
          'If-None-Match': 'x',
          cookie: 'sid=cookie-secret',
          Authorization: 'Bearer token-secret',
        }),
      },
      { method: 'GET', url: 'data:image/png;base64,AAAA', headers: [] },
      { method: 'GET', url: 'wss://shop.example/live', headers: [] },
      {
        method: 'POST',
        url: 'https://api.example:8443/form',
        headers: pairs({ 'content-length': '999' }),
        postData: { mimeType: 'application/x-www-form-urlencoded', params: pairs({ a: 'é &' }) },
      },
      {
        method: 'POST',
        url: 'https://shop.example/upload',
        headers: [],
        postData: {
          mimeType: 'multipart/form-data; boundary=x',
          text: '',
          params: [{ name: 'f', fileName: 'a.txt', value: 'data' }],
        },
      },
      {
        method: 'POST',
        url: 'https://shop.example/json',
        headers: [],
        postData: { mimeType: 'application/json', text: '{"a":1}' },
      },
    ].map((request) => ({ request })),
  },
};
const received = (report, path) =>
  report.results.map(({ differences }) => differences.find((each) => each.path === path)?.before);

test.each(sample(['1', '2', '3'], (step) => step === '3'))("exits 0 between the shop's steps 0 and %s", (step) => {
  const shop = (name) => `build/examples/migration/step${name}.js`;
  expect(run('compare', shop(0), shop(step), '--requests', 'examples/migration/requests.json')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^14 same, 0 different\. Arbor served \d+ of 14\.\n$/),
  });
});

test('exits 1 with a readable diff', () => {
  const ignoring = ['url', 'host', 'headers'].flatMap((path) => ['--ignore-path', path]);
  expect(
    run('compare', before, after, '--requests', file([{ url: '/a' }]), ...ignoring, '--ignore-header', 'ETag'),
  ).toMatchObject({
    status: 1,
    stdout: `Request 1: GET /a (served by the host)
  status
    - 200
    + 201
  header set-cookie
    - "session=***; Path=/"
    + (absent)
  $.count
    - 1
    + "1\\u009b"

Arbor routes that no request reached (untested, or shadowed by an older route):
  GET  /unused

0 same, 1 different. Arbor served 0 of 1.
`,
  });
});

test.each(
  everyFourth(
    [
      ['UTF-8', (text) => text],
      ['a byte-order mark', (text) => `\ufeff${text}`],
      ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
      ['UTF-16BE with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
    ],
    2,
  ),
)('reads a HAR in %s', (_, encode) => {
  const { stdout, stderr } = run(
    'compare',
    before,
    after,
    '--json',
    '--requests',
    file(encode(JSON.stringify(har)), 'har'),
  );
  const report = JSON.parse(stdout);
  expect(received(report, '$.url')).toEqual(['/%C3%A9?a=1', '/form', '/upload', '/json']);
  expect(received(report, '$.host')).toEqual(['shop.example', 'api.example:8443', 'shop.example', 'shop.example']);
  expect(received(report, '$.body')).toEqual([
    undefined,
    'a=%C3%A9+%26',
    expect.stringMatching(/filename="a.txt"[^]*\r\n\r\ndata\r\n/),
    '{"a":1}',
  ]);
  expect(Object.keys(received(report, '$.headers')[0]).sort()).toEqual([
    'authorization',
    'connection',
    'cookie',
    'host',
  ]);
  expect(stderr).toMatch(/2 origins.*--origin/);
});

test('--origin narrows a HAR', () => {
  expect(
    JSON.parse(
      run('compare', before, after, '--json', '--origin', 'https://api.example:8443/', '--requests', file(har)).stdout,
    ).results,
  ).toHaveLength(1);
});

test.each(everyFourth([[[]], [['--json']]]))(
  'masks cookie and authorization values, also where a body repeats them, with %j',
  (flags) => {
    const { stdout, stderr } = run('compare', before, after, '--requests', file(har), ...flags);
    expect(stdout).toContain('sid=***');
    expect(stdout + stderr).not.toContain('-secret');
  },
);

test('routes prints the table of a branch, an app, or the mounts of an Express app', () => {
  expect(run('routes', branch)).toMatchObject({ status: 0, stdout: 'GET     /orders\nDELETE  /orders/:id\n' });
  expect(run('routes', 'build/examples/migration/step3').stdout).toContain('ALL     /account/**');
  expect(JSON.parse(run('routes', after, '--json').stdout)).toEqual([{ method: 'GET', url: '/unused' }]);
});

test('help says that requests really run', () => {
  expect(run('compare', '--help')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('really run, writes included'),
  });
});

test.each(
  everyFourth([
    [() => [], /No command/],
    [() => ['compare', before], /two modules/],
    [() => ['compare', before, after, '--request', 'a'], /Unknown option/],
    [() => ['compare', before, after, '--requests', 'none.har'], /Can't use none.har/],
    [() => ['compare', before, after, '--requests', file('[\n{"token-secret" 1}]')], /not valid JSON at line 2/],
    [() => ['compare', before, after, '--requests', file([])], /no HTTP requests/],
    [() => ['compare', before, after, '--requests', file({})], /neither a HAR/],
    [() => ['compare', before, after, '--requests', file([{ uri: '/' }])], /request 1: unknown option "uri"/],
    [() => ['compare', before, after, '--requests', file(har), '--origin', 'https://none.example'], /Its origins are/],
    [() => ['compare', before, after, '--requests', file([{}]), '--timeout', 'soon'], /"timeout" must be/],
    [() => ['routes', 'none.js'], /Can't load none.js/],
    [() => ['routes', file('module.exports = () => 1', 'js')], /exports no app/],
    [() => ['routes', file('await new Promise(() => {})', 'mjs')], /never finished loading/],
  ]),
)('misuse %# exits 2', (args, message) => {
  expect(run(...args())).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
