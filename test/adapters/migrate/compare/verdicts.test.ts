import { statSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { compare } from 'arbor-express/migrate';
import { harOf, run, scratch } from '../../../support/command';
import { everyFourth, slowTest } from '../../../support/matrix';

const project = scratch();
const listener = (body) => project({ 'app.js': `module.exports = async (req, res) => { ${body} };` })('app.js');
const requestsFile = (content) => project({ file: content })('file');
const json = (value) => `res.setHeader('Content-Type', 'application/json').end(JSON.stringify(${value}));`;

describe('--baseline', () => {
  const noisy = (fields) =>
    listener(
      `res.setHeader('X-Id', Math.random()); ${json(`{ id: req.url === '/random' ? Math.random() : 1, ${fields} }`)}`,
    );
  const old = noisy('');
  const against = (after, baseline = old, ...flags) =>
    run(
      'compare',
      old,
      after,
      '--baseline',
      baseline,
      '--requests',
      requestsFile([{ url: '/random' }, { url: '/steady' }]),
      ...flags,
    );
  const paths = async (...sides) =>
    JSON.parse((await against(sides[0], sides[1], '--json')).stdout).results.map(({ differences }) =>
      differences.map(({ path }) => path),
    );

  test('leaves out what two old copies differ in, and lists it', async () => {
    expect(await against(noisy(''))).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/noise.*\n {2}header x-id\n {2}\$\.id\n[^]*2 same/),
    });
  });

  slowTest('excuses a path only where it is noisy, and not its loss', async () => {
    expect(await paths(noisy('id: 2'))).toEqual([[], ['$.id']]);
    expect(await paths(listener(json("req.url === '/random' ? {} : { id: 1 }")))).toEqual([['x-id', '$.id'], ['x-id']]);
  });

  slowTest('never excuses a status', async () => {
    const failing = listener(`res.statusCode = 500; ${json('{}')}`);
    expect((await paths(failing, failing))[0]).toEqual(expect.arrayContaining(['status', 'status of the baseline']));
  });
});

describe('unproven', () => {
  const guarded = listener("res.writeHead(Number(req.url.slice(1)), { Location: '/in' }).end();");
  const compareWith = (requests, ...flags) =>
    run('compare', guarded, guarded, '--requests', requestsFile(harOf(requests)), ...flags);

  test('a recorded success that both sides refuse is counted apart, with its likely cause', async () => {
    const requests = [
      { url: '/401' },
      { url: '/302' },
      { url: '/403', headers: { Cookie: 'a=1' } },
      { url: '/404' },
      { url: '/401', status: 401 },
      { url: '/302', status: 302 },
    ];
    const { status, stdout } = await compareWith(requests);
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /answer 401.*Chrome[^]*answer 302.*Chrome[^]*CSRF[^]*test data[^]*2 same, 0 different, 4 unproven/,
    );
    const strict = await compareWith(requests, '--strict', '--json');
    expect([strict.status, JSON.parse(strict.stdout).ok, JSON.parse(strict.stdout).results[0].same]).toEqual([
      1,
      false,
      false,
    ]);
  });

  slowTest('a run that Arbor served none of says so', async () => {
    expect((await compareWith([{ url: '/200' }])).stdout).toContain('Arbor served none of the requests');
  });
});

test('an unreached route is printed with its full path, and fails --strict', async () => {
  const app = project({
    'app.js': `const express = require('express');
      const { toHandler, toRouter } = require('arbor-express/express');
      const inner = express().use('/orders', toRouter({ routes: [{ method: 'GET', url: '/:id' }] }));
      const show = toHandler(() => 'a');
      module.exports = express().use('/t/:tenant', inner, express.Router().get('/a', show).put('/b', show));`,
  })('app.js');
  const compareWith = (...flags) => run('compare', app, app, '--requests', requestsFile([{ url: '/t/1/a' }]), ...flags);
  expect(await compareWith()).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('):\n  GET  /t/:tenant/orders/:id\n  PUT  /t/:tenant/b\n\n'),
  });
  expect((await compareWith('--strict')).status).toBe(1);
});

test('two ids that are one JavaScript number differ', async () => {
  const sending = (id) => (req, res) =>
    res.setHeader('Content-Type', 'application/json').end(`{"id":${id},"text":"${'1'.repeat(20)}"}`);
  const { results } = await compare(sending('9007199254740993'), sending('9007199254740992'), [{}]);
  expect(results[0].differences).toEqual([
    { kind: 'json', path: '$.id', before: '9007199254740993n', after: '9007199254740992n' },
  ]);
});

describe('HAR files as tools write them', () => {
  const echo = listener(
    json("[req.url, req.headers['content-encoding'], Buffer.concat(await req.toArray()).toString('latin1')].join('|')"),
  );
  const empty = listener(json('0'));
  const pairs = (object) => Object.entries(object).map(([name, value]) => ({ name, value }));
  const form = (params, headers?) => ({
    method: 'POST',
    headers,
    postData: { mimeType: 'application/x-www-form-urlencoded', params: pairs(params) },
  });
  const posted = (text, mimeType, headers?) => ({ method: 'POST', headers, postData: { mimeType, text } });
  async function received(cases, creator?) {
    const { stdout } = await run(
      'compare',
      echo,
      empty,
      '--json',
      '--requests',
      requestsFile(
        harOf(
          cases.map(([request]) => request),
          creator,
        ),
      ),
    );
    const expected = cases.map(([, text]) => text).filter(Boolean);
    expect(JSON.parse(stdout).results.map(({ differences }) => differences[0].before)).toEqual(expected);
  }

  slowTest("Insomnia's query", () =>
    received([
      [{ url: '/a', queryString: pairs({ q: 'thé vert', page: '2' }) }, '/a?q=th%C3%A9+vert&page=2||'],
      [{ url: '/a?q=1', queryString: pairs({ page: '2' }) }, '/a?q=1&page=2||'],
      [{ url: '/a?f%5Bx%5D=1', queryString: pairs({ 'f%5Bx%5D': '1' }) }, '/a?f%5Bx%5D=1||'],
    ]),
  );

  slowTest("mitmproxy's bodies and tunnels", () => {
    const packed = gzipSync('{"a":1}').toString('latin1');
    return received(
      [
        [{ method: 'CONNECT', url: 'https://shop.example:443' }],
        [
          posted('{"a":"é"}', 'application/json', { 'Content-Encoding': 'gzip', 'Content-Length': '30' }),
          '/||{"a":"\xc3\xa9"}',
        ],
        [posted(packed, 'application/json', { 'Content-Encoding': 'gzip' }), `/|gzip|${packed}`],
        [posted('\x89PNG\xff', 'image/png'), '/||\x89PNG\xff'],
        [posted('é', 'text/plain', { 'Content-Length': '2' }), '/||\xc3\xa9'],
        [posted('a\udcff', 'text/plain; charset=utf-8'), '/||a\xff'],
      ],
      'mitmproxy',
    );
  });

  test('params that are encoded, decoded or null', () =>
    received([
      [form({ 'user%5Bname%5D': 'jo%40shop', flag: null }), '/||user%5Bname%5D=jo%40shop&flag='],
      [form({ a: '100% b', c: '1+1' }), '/||a=100%25+b&c=1%2B1'],
      [form({ a: '%41' }, { 'Content-Length': '7' }), '/||a=%2541'],
      [form({ a: 'b+c' }, { 'Content-Length': '5' }), '/||a=b+c'],
    ]));

  const entry = '{\n"request": { "method": "GET", "url": "http://a.example/" }\n}';
  test.each(
    everyFourth([
      ['[\n{},\n{ "url": secret }\n]', 3],
      ['[\n{},\n]', 3],
      ['[\n{ "url": "/"', 2],
      [`{ "log": { "entries": [\n${entry},\n${entry.replace('"GET"', 'secret')}\n] } }`, 6],
      [`{ "log": { "entries": [\n${entry}\n${entry}\n] } }`, 5],
    ]),
  )('broken JSON %# names its line, and quotes nothing', async (text, line) => {
    const { status, stderr } = await run('compare', echo, empty, '--requests', requestsFile(text));
    expect([status, stderr.includes('secret'), /not valid JSON at line (\d+)/.exec(stderr)?.[1]]).toEqual([
      2,
      false,
      String(line),
    ]);
  });

  slowTest('a file past the limit is refused unread', async () => {
    const file = requestsFile('{ "log": ');
    truncateSync(file, 600 * 2 ** 20);
    expect(statSync(file).size).toBe(600 * 2 ** 20);
    expect(await run('compare', echo, empty, '--requests', file)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('the limit is 512 MiB'),
    });
  });
});

test('a cookie that changes at each request is masked wherever it shows', async () => {
  const rolling = (text) =>
    listener(`const id = 'session-' + (globalThis.count = (globalThis.count ?? 0) + 1);
    res.setHeader('Set-Cookie', 'id=' + id).end('${text} ' + id + id);`);
  const { stdout } = await run(
    'compare',
    rolling('a'),
    rolling('b'),
    '--json',
    '--requests',
    requestsFile(Array(120).fill({})),
  );
  expect(stdout).not.toContain('session-');
  expect(JSON.parse(stdout).results[119].differences[0].before).toBe('a ******');
});
