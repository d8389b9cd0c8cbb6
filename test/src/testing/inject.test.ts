import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { IncomingMessage, Server, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import express from 'express';
import { createApp, createTestBundle, inject } from 'arbor-express';
import { toMiddleware, toRouter } from 'arbor-express/express';
import { get, only, post, type } from '../../support/branches';
import { until, withServer } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';
import { quickOrAll } from '../../support/matrix';

const echo = createApp(quiet({ routes: [post('/', ({ getBody }) => getBody())] }));

describe.each(expresses)('$name', ({ express }) => {
  test('inject opens no port, changes no prototype, and the app still serves sockets', async () => {
    const app = express().get('/', (req, res) =>
      res.json({ real: req instanceof IncomingMessage && res instanceof ServerResponse, ip: req.ip }),
    );
    const shape = () =>
      [
        app.request,
        app.response,
        express.request,
        express.response,
        IncomingMessage.prototype,
        ServerResponse.prototype,
      ].map((each) => [Object.getPrototypeOf(each), Reflect.ownKeys(each)]);
    const before = shape();
    const listen = jest.spyOn(Server.prototype, 'listen');
    expect(await inject(app).getResponse()).toEqual({ real: true, ip: '127.0.0.1' });
    expect(listen).not.toHaveBeenCalled();
    listen.mockRestore();
    shape().forEach(([prototype, keys], index) => {
      expect(prototype).toBe(before[index][0]);
      expect(keys).toEqual(before[index][1]);
    });
    await withServer(app, async (port) =>
      expect((await (await fetch(`http://127.0.0.1:${port}`)).json()).real).toBe(true),
    );
  });
});

test('getResponse parses by type', async () => {
  const answer = (contentType, value, options?) =>
    inject(quiet(only(type(contentType), () => value))).getResponse(options);
  expect(await answer('application/hal+json', [1])).toEqual([1]);
  expect(await answer('text/csv', 'é')).toBe('é');
  expect(await answer('text/plain; charset=latin1', Buffer.from([0xe9]))).toBe('é');
  expect(await answer('image/png', Buffer.from('a'))).toEqual(Buffer.from('a'));
  expect(await answer('application/json', [1], { raw: true })).toEqual(Buffer.from('[1]'));
});

test('getResponse undoes compression', async () => {
  const app = express()
    .use(compression({ threshold: 0 }))
    .get('/', (req, res) => res.json([1]));
  const { res, getResponse } = inject(app, { headers: { 'Accept-Encoding': 'gzip' } });
  expect([await getResponse(), res.getHeader('Content-Encoding')]).toEqual([[1], 'gzip']);
});

test('objects, URLSearchParams and FormData are encoded', async () => {
  const form = new FormData();
  form.set('a', 'é');
  for (const body of [{ a: 'é' }, new URLSearchParams({ a: 'é' }), form]) {
    expect(await inject(echo, { method: 'post', body }).getResponse()).toEqual({ a: 'é' });
  }
  expect(() => inject(echo, { body: new Map() })).toThrow(/can't send/);
  expect(() => inject(echo, { path: '/' })).toThrow(/unknown option "path"/);
});

test('body: null leaves the request open', async () => {
  const { req, getResponse } = inject(echo, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: null,
  });
  req.write('{"a"');
  setTimeout(() => req.end(':1}'), 5);
  expect(await getResponse()).toEqual({ a: 1 });
});

test('res streams while the app is still writing', async () => {
  let finish;
  const { res, getResponse } = inject(
    quiet(
      only(
        ({ res }) =>
          new Promise((resolve) => {
            res.write('first');
            finish = resolve;
          }),
      ),
    ),
  );
  expect(String(await once(res, 'data'))).toBe('first');
  expect(res.statusCode).toBe(200);
  finish(' last');
  expect(await getResponse()).toBe('first last');
});

test('a reader of res gets every chunk, late or slow, and holds the app back', async () => {
  let made = 0;
  function* pieces() {
    while (made < 500) yield Buffer.alloc(20_000, made++);
  }
  const { res, getResponse } = inject(quiet(only(() => Readable.from(pieces()))));
  await until(() => made > 0);
  await sleep(50);
  expect(made).toBeLessThan(500);
  const chunks = [];
  for await (const chunk of res) chunks.push(chunk);
  expect(Buffer.concat(chunks).length).toBe(1e7);
  expect(Buffer.concat(chunks).equals(await getResponse())).toBe(true);

  const cut = inject((req, out) => out.write('a', () => out.destroy()));
  await expect(cut.res.toArray()).rejects.toThrow(/closed before/);
});

test('destroying res hangs up', async () => {
  let closed = false;
  const { res, getResponse } = inject((req, out) => out.on('close', () => (closed = true)).write('a'));
  await once(res, 'data');
  res.destroy();
  await expect(getResponse()).rejects.toThrow(/destroyed/);
  await until(() => closed);
});

test('a large body passes both ways', async () => {
  const body = Buffer.alloc(5e6, 'ab');
  expect(
    (await inject((req, res) => req.pipe(res), { method: 'PUT', body }).getResponse({ raw: true })).equals(body),
  ).toBe(true);
});

test("an adapter's result needs no app around it", async () => {
  expect(await inject(toRouter(only(({ res }) => res.json([1])))).getResponse()).toEqual([1]);
  for (const target of [toRouter(only()), toMiddleware(only()), express.Router()]) {
    const { res, getResponse } = inject(target, { url: '/none' });
    await getResponse();
    expect(res.statusCode).toBe(404);
  }
});

test('a url is sent unresolved, with only unsendable characters escaped', async () => {
  const app = express().use((req, res) => res.json([req.url, req.secure, req.hostname]));
  expect(await inject(app, { url: 'https://shop.example/a/../é b' }).getResponse()).toEqual([
    '/a/../%C3%A9%20b',
    true,
    'shop.example',
  ]);
});

test('a listener that throws rejects getResponse', async () => {
  await expect(
    inject(() => {
      throw new Error('bug');
    }).getResponse(),
  ).rejects.toThrow('bug');
});

test('inject works under fake timers', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick'] });
  try {
    expect(await inject(quiet({ routes: [get('/', () => 'a')] })).getResponse()).toBe('a');
  } finally {
    jest.useRealTimers();
  }
});

test('createTestBundle gives a bundle for one action', async () => {
  const context = { user: 'jo' };
  const bundle = createTestBundle({
    method: 'POST',
    url: '/a?b=1',
    headers: { Cookie: 'c=2' },
    body: { count: '3' },
    params: { id: '7' },
    context,
  });
  expect(await bundle.getBody({ numbers: ['count'] })).toEqual({ count: 3 });
  expect([bundle.url.href, bundle.params, bundle.cookies.get('c'), bundle.methods]).toEqual([
    'http://localhost/a?b=1',
    { id: '7' },
    '2',
    ['POST'],
  ]);
  expect(bundle.context).toBe(context);
  bundle.cookies.set('d', '4');
  await once(bundle.res.end('done'), 'close');
  expect(bundle.res.getHeader('Set-Cookie')).toEqual(['d=4; Path=/']);
  expect(await createTestBundle().getBody()).toEqual({});
});

describe.each(['nock', 'msw', 'node:test timers', 'sinon timers'])('beside %s', (tool) => {
  test.each(quickOrAll(['first'], ['first', 'last']))('set up %s, inject answers and opens no socket', (order) => {
    const script = require.resolve('./fixtures/beside-tools.js');
    const { status, stdout } = spawnSync(process.execPath, [script, tool, order], {
      encoding: 'utf8',
      timeout: 170_000,
    });
    expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('{"tea":1}\n') });
  });
});

test('res.setTimeout fires, and without a listener cuts the connection', async () => {
  expect(await inject((req, res) => res.setTimeout(5, () => res.end('slow'))).getResponse({ raw: true })).toEqual(
    Buffer.from('slow'),
  );
  await expect(inject((req, res) => res.setTimeout(5)).getResponse()).rejects.toThrow(/hang up/);
});

test('rawHeaders keep their case, and may repeat', async () => {
  const rawHeaders = ['X-Tag', 'a', 'X-Tag', 'b', 'Host', 'shop.example'];
  const show = ({ req }) => [
    req.headers['x-tag'],
    req.headers.host,
    req.rawHeaders.filter((each) => each === 'X-Tag').length,
  ];
  expect(await inject(quiet(only(show)), { rawHeaders }).getResponse()).toEqual(['a, b', 'shop.example', 2]);
  expect(show(createTestBundle({ rawHeaders }))).toEqual(['a, b', 'shop.example', 2]);
  expect(() => inject(echo, { rawHeaders: ['X-Tag'] })).toThrow(/a value for each name/);
});

test("a form of the form-data package is sent, and so is Fastify's payload", async () => {
  const routes = [{ method: 'POST', actions: [({ getBody }) => getBody({ multipart: true })] }];
  const ask = (options) => inject(quiet({ routes }), { method: 'POST', ...options }).getResponse();
  const form = new (require('form-data'))();
  form.append('title', 'Menu');
  form.append('file', require('node:fs').createReadStream('test/support/fixtures/note.txt'));
  expect(await ask({ body: form })).toMatchObject([{ title: 'Menu' }, [{ filename: 'note.txt' }]]);
  expect(await ask({ payload: { a: 1 } })).toEqual([{ a: 1 }, []]);
  expect(await ask({ payload: { a: 1 }, body: { b: 2 } })).toEqual([{ b: 2 }, []]);
});
