import { channel } from 'node:diagnostics_channel';
import compression from 'compression';
import connect from 'connect';
import express from 'express';
import { createApp, silentLogger } from 'arbor-express';
import { expressBranch, fromMiddleware, toMiddleware } from 'arbor-express/express';
import { compare } from 'arbor-express/migrate';
import { Mask } from '../../../../adapters/migrate/compare/mask';
import requests from '../../../../examples/migration/requests.json';
import { createShop as step0 } from '../../../../examples/migration/step0';
import { createShop as step2 } from '../../../../examples/migration/step2';
import { createShop as step3 } from '../../../../examples/migration/step3';
import { get, post } from '../../../support/branches';
import { expressHosts, quiet } from '../../../support/hosts';

const answering = (handler) => express().use((req, res) => handler(res, req));
const differences = async (before, after, options?) =>
  (await compare(answering(before), answering(after), [{}], options)).results[0].differences;

test.each([
  [1, step0, step2],
  [2, step2, step3],
])('the shop is the same after step %i', async (_, before, after) => {
  const { ok, results, unreached } = await compare(before(), after(undefined, silentLogger), requests);
  expect(results.flatMap((result) => result.differences)).toEqual([]);
  expect([ok, unreached, results[2].servedBy]).toEqual([true, [], 'arbor']);
  expect(results.map(({ request }) => request)).toEqual(requests);
  expect(channel('arbor-express:trace').hasSubscribers).toBe(false);
});

test('it catches a changed status, a lost header and a number turned into a string', async () => {
  expect(
    await differences(
      (res) =>
        res
          .status(201)
          .set('Cache-Control', 'no-store')
          .json({ items: [{ id: 1 }, 2], 'a b': null }),
      (res) => res.json({ items: [{ id: '1' }], constructor: 1 }),
    ),
  ).toEqual([
    { kind: 'status', path: 'status', before: 201, after: 200 },
    { kind: 'header', path: 'cache-control', before: 'no-store', after: undefined },
    { kind: 'json', path: '$.items[0].id', before: 1, after: '1' },
    { kind: 'json', path: '$.items[1]', before: 2, after: undefined },
    { kind: 'json', path: '$["a b"]', before: null, after: undefined },
    { kind: 'json', path: '$.constructor', before: undefined, after: 1 },
  ]);
});

test('it ignores what no client could notice', async () => {
  expect(
    await differences(
      (res) => res.set('Date', 'then').json({ a: 'é', b: 1 }),
      (res) => {
        res.setHeader('Content-Type', 'Application/JSON').setHeader('ETag', '"x"').write('{ "b": 1.0,');
        res.end('"a": "\\u00e9" }');
      },
    ),
  ).toEqual([]);
  expect(
    await differences(
      (res) => res.type('text').end('a'),
      (res) => res.setHeader('Content-Type', 'text/plain').end('a'),
    ),
  ).toEqual([]);
  const packed = express()
    .use(compression({ threshold: 0 }))
    .use((req, res) => res.send('tea'));
  expect(
    (
      await compare(
        packed,
        answering((res) => res.send('tea')),
        [{ headers: { 'Accept-Encoding': 'br' } }],
        { ignoreHeaders: ['Vary'] },
      )
    ).ok,
  ).toBe(true);
});

test('a lost ETag, a charset that matters and changed bytes are differences', async () => {
  const paths = async (...sides) => (await differences(...sides)).map(({ path }) => path);
  expect(
    await paths(
      (res) => res.type('text').send('é'),
      (res) => res.setHeader('Content-Type', 'text/plain').end('é'),
    ),
  ).toEqual(['content-type', 'etag']);
  expect(
    await paths(
      (res) => res.end(Buffer.from([255])),
      (res) => res.end(Buffer.from([254])),
    ),
  ).toEqual(['body']);
  expect(
    await paths(
      (res) => res.type('json').end('{'),
      (res) => res.type('json').end('{}'),
    ),
  ).toEqual(['body']);
});

test('cookies are compared by name and attributes, and their values are never reported', async () => {
  const before = (res) => res.cookie('id', 'one', { maxAge: 60_000, httpOnly: true }).clearCookie('old').end();
  const after =
    (...cookies) =>
    (res) =>
      res.setHeader('Set-Cookie', ['old=; Max-Age=0; Path=/', ...cookies]).end();
  expect(await differences(before, after('id=two; httponly; Max-Age=60; Path=/'))).toEqual([]);
  for (const cookies of [
    ['id=two; HttpOnly; Max-Age=60000; Path=/'],
    ['id=two; Max-Age=60; Path=/'],
    ['id=two; HttpOnly; Path=/'],
    [],
  ]) {
    expect(await differences(before, after(...cookies))).toEqual([
      {
        kind: 'header',
        path: 'set-cookie',
        before: expect.stringMatching(/^id=\*\*\*; Max-Age=60;/),
        after: cookies[0]?.replace('two', '***'),
      },
    ]);
  }
});

test('each side has its own jar, which overrides a recorded cookie and honours path and expiry', async () => {
  const seen = { a: [], b: [] };
  const side = (name) =>
    answering((res, req) => {
      seen[name].push(req.headers.cookie);
      if (req.url === '/in') res.cookie('id', name).cookie('deep', '1', { path: '/deep' });
      if (req.url === '/out') res.clearCookie('id');
      res.end();
    });
  const headers = { Cookie: 'id=recorded; theme=dark' };
  await compare(side('a'), side('b'), [
    ...['/in', '/deeper', '/deep/x', '/out', '/'].map((url) => ({ url, headers })),
    { url: 'http://other.example/deep' },
  ]);
  for (const name of ['a', 'b']) {
    expect(seen[name]).toEqual([
      'id=recorded; theme=dark',
      `id=${name}; theme=dark`,
      `deep=1; id=${name}; theme=dark`,
      `id=${name}; theme=dark`,
      'theme=dark',
      undefined,
    ]);
  }
});

test('ignorePaths takes keys, indexes and wildcards', async () => {
  const side = (n) => (res) => res.json({ id: n, 'a.b': n, list: [{ id: n, at: n }], deep: { er: { at: n } } });
  const left = async (...ignorePaths) => (await differences(side(1), side(2), { ignorePaths })).map(({ path }) => path);
  expect(await left('id', 'deep')).toEqual(['$["a.b"]', '$.list[0].id', '$.list[0].at']);
  expect(await left('$.list[*].id', '**.at', '$["a.b"]')).toEqual(['$.id']);
  expect(await left(...(await left()))).toEqual([]);
});

test('a side that hangs or cuts its answer is a difference, and the run goes on', async () => {
  const after = answering((res, req) =>
    req.url === '/hang' ? undefined : req.url === '/cut' ? res.write('a', () => res.destroy()) : res.end(),
  );
  const { ok, results } = await compare(
    answering((res) => res.end()),
    after,
    [{ url: '/hang' }, { url: '/cut' }, {}],
    { timeout: 500 },
  );
  expect([ok, ...results.map(({ differences }) => differences[0]?.after)]).toEqual([
    false,
    'No answer within 500 ms',
    expect.stringContaining('closed'),
    undefined,
  ]);
});

describe.each(expressHosts)('$name', ({ express, translate }) => {
  test('a shadowed route is unreached, and its request is served by the host', async () => {
    const old = (req, res) => res.end();
    const before = express()
      .use(translate({ routes: [get('/only-before')] }))
      .use(old);
    const after = express()
      .get('/api/a', old)
      .use('/api', express.Router().use(translate({ routes: [get('/a'), get('/b'), post('/b')] })))
      .use('/hidden', old, translate({ routes: [get('/c')] }));
    const { results, unreached } = await compare(before, after, [
      { url: '/api/a' },
      { url: '/api/b' },
      { url: '/hidden/c' },
    ]);
    expect(results.map(({ servedBy }) => servedBy)).toEqual(['host', 'arbor', 'host']);
    expect(unreached).toEqual([
      { method: 'GET', url: '/a' },
      { method: 'POST', url: '/b' },
      { method: 'GET', url: '/c' },
    ]);
  });

  test('mounts in a sub-app are found once a request has entered it', async () => {
    const after = express().use(
      '/sub',
      express()
        .get('/a', (req, res) => res.end())
        .use(translate({ routes: [get('/a')] })),
    );
    expect((await compare(after, after, [{ url: '/sub/a' }])).unreached).toEqual([{ method: 'GET', url: '/a' }]);
  });
});

test('servedBy follows a request out of Arbor', async () => {
  const branch = {
    routes: [
      get(
        '/leave',
        fromMiddleware((req, res, next) => next('route')),
      ),
    ],
    branches: [
      expressBranch(
        '/old',
        express.Router().get('/', (req, res) => res.end()),
      ),
    ],
  };
  const servedBy = async (app) =>
    (
      await compare(
        app,
        app,
        ['/leave', '/old', '/old/none', '/none'].map((url) => ({ url })),
      )
    ).results.map((result) => result.servedBy);
  expect(await servedBy(connect().use(toMiddleware(branch)))).toEqual(['host', 'host', 'host', 'host']);
  expect(await servedBy(createApp(quiet(branch)))).toEqual(['arbor', 'host', 'arbor', 'arbor']);
});

test('a bad request is refused before any is sent', async () => {
  const handler = jest.fn();
  for (const bad of [{ path: '/' }, { body: null }, { method: 'GETT' }, { headers: { 'a b': '1' } }, 'GET /']) {
    await expect(compare(answering(handler), answering(handler), [{}, bad])).rejects.toThrow(/^compare, request 2: /);
  }
  expect(handler).not.toHaveBeenCalled();
});

test.each(['localhost:3000/a', 'localhost/a', '127.0.0.1:3000', 'shop.example/a', '[::1]:3000/a', 'ws://localhost/a'])(
  'the url %s is not sent as a path',
  async (url) => {
    const app = answering((res) => res.end());
    await expect(compare(app, app, [{ url }])).rejects.toThrow(`request 1: ${url} would be sent as a path`);
  },
);

test.each([
  ['http://localhost:3000/a', '/a'],
  ['/a:b/c.d/e', '/a:b/c.d/e'],
  ['favicon.ico?at=1:2', '/favicon.ico?at=1:2'],
])('the url %s is sent as %s', async (url, path) => {
  const [before, after] = [answering((res, req) => res.json(req.url)), answering((res) => res.json(path))];
  expect((await compare(before, after, [{ url }])).results[0].differences).toEqual([]);
});

test('a Set-Cookie value that a test sends back masks its value, and none of its attributes', () => {
  const mask = new Mask();
  mask.learn(
    'cookie',
    'sid=s3cr3t-value; Max-Age=3600000; Path=/orders; HttpOnly; SameSite=Strict; other=second-secret',
  );
  expect(mask.value('s3cr3t-value second-secret; Max-Age=3600000; Path=/orders; HttpOnly; SameSite=Strict')).toBe(
    '*** ***; Max-Age=3600000; Path=/orders; HttpOnly; SameSite=Strict',
  );
});
