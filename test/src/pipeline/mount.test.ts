import express from 'express';
import { createApp, Ex } from 'arbor-express';
import { get, only, post, throws, type } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { mountingHosts, quiet } from '../../support/hosts';

const legacy = (req, res) => res.end(`legacy ${req.method} ${req.url}`);
const adapters = [...mountingHosts, { name: 'createApp in Express', create: () => express(), translate: createApp }];

describe.each(adapters)('$name', ({ create, translate }) => {
  afterEach(() => jest.restoreAllMocks());

  test('no route: next(), with no action run, no header set and the body unread', async () => {
    const action = jest.fn();
    const app = create()
      .use(
        '/api',
        translate({ actions: [action], routes: [get('/a'), { method: 'OPTIONS', url: '/**' }] }, { context: action }),
      )
      .use((req, res) => req.pipe(res));
    const res = await send(app, { method: 'POST', url: '/api/a', body: 'unread' });
    expect([res.text, res.headers['access-control-allow-origin'], res.headers['content-type']]).toEqual([
      'unread',
      undefined,
      undefined,
    ]);
    expect(action).not.toHaveBeenCalled();
  });

  test("fallthrough: false answers with Arbor's 404", async () => {
    const app = create()
      .use('/api', translate(only(), { fallthrough: false }))
      .use(legacy);
    expect((await send(app, '/api/none')).json.error.statusCode).toBe(404);
    expect((await send(app, '/other')).text).toBe('legacy GET /other');
  });

  test('forwardErrors hands over the error itself, unless a handler claims it', async () => {
    class StockError extends Error {}
    const branch = {
      errorHandlers: [{ contentType: 'text/html', action: () => 'claimed' }],
      routes: [
        get('/own', type('application/json'), throws(new StockError())),
        get('/ex', throws(Ex.Gone())),
        get('/falsy', throws(null)),
        get('/route', throws('route')),
        get('/html', type('text/html'), throws(Ex.Gone())),
      ],
    };
    const app = create()
      .use(translate(branch, { forwardErrors: true }))
      .use((error, req, res, _next) => {
        res.end([error instanceof StockError, error.status, error.statusCode, res.getHeader('Content-Type')].join());
      });
    const texts = await Promise.all(
      ['/own', '/ex', '/falsy', '/route', '/html'].map(async (url) => (await send(app, url)).text),
    );
    expect(texts).toEqual(['true,500,500,', 'false,410,410,', 'false,500,500,', 'false,500,500,', 'claimed']);
  });

  test("context is asked once, and on Express sees the route's params", async () => {
    const context = jest.fn((req) => ({ id: req.baseUrl === undefined ? '7' : req.params.id }));
    const app = create().use(translate({ routes: [get('/:id', ({ context }) => context)] }, { context }));
    expect([(await send(app, '/7')).json, context.mock.calls.length]).toEqual([{ id: '7' }, 1]);
  });

  test('context is copied for each request', async () => {
    const seed = { user: 'jo' };
    const app = create().use(
      translate(
        only(({ context }) => Object.assign(context, { extra: 1 })),
        { context: () => seed },
      ),
    );
    expect((await send(app, '/')).json).toEqual({ user: 'jo', extra: 1 });
    expect(seed).toEqual({ user: 'jo' });
  });

  test.each([true, false])('when is asked once a request, with fallthrough %s', async (fallthrough) => {
    const when = jest.fn((req) => req.headers['x-beta'] === '1');
    const app = create()
      .use(translate({ routes: [get('/a', () => 'arbor'), get('/:any', () => 'broad')] }, { when, fallthrough }))
      .use(legacy);
    expect((await send(app, { url: '/a', headers: { 'X-Beta': '1' } })).text).toBe('arbor');
    expect((await send(app, '/a')).text).toBe('legacy GET /a');
    expect(when).toHaveBeenCalledTimes(2);
  });

  test.each(['when', 'context'])('a %s that throws or is async is a 500', async (option) => {
    for (const [fn, message] of [
      [throws('broken'), 'broken'],
      [() => Promise.reject(new Error('x')), 'returned a promise'],
    ]) {
      const res = await send(create().use(translate(quiet(only(() => 'ran')), { [option]: fn })), '/');
      expect(res.json.error).toMatchObject({ statusCode: 500, message: expect.stringContaining(message) });
    }
  });

  test("an app's options hold under an adapter, unless overridden", async () => {
    const app = createApp(
      only(() => 'a'),
      { etag: true },
    );
    expect((await send(create().use(translate(app)), '/')).headers.etag).toBeDefined();
    expect((await send(create().use(translate(app, { etag: false })), '/')).headers.etag).toBeUndefined();
  });

  test("the host's status and headers stay", async () => {
    const app = create()
      .use((req, res, next) => {
        res.statusCode = 203;
        res.setHeader('Access-Control-Allow-Origin', 'https://app.example').setHeader('Set-Cookie', 'host=1');
        next();
      })
      .use(translate({ routes: [get('/', ({ cookies }) => cookies.set('arbor', '2')), { method: 'OPTIONS' }] }));
    expect(await send(app, '/')).toMatchObject({
      status: 203,
      headers: { 'access-control-allow-origin': 'https://app.example', 'set-cookie': ['host=1', 'arbor=2; Path=/'] },
    });
    expect((await send(app, { method: 'OPTIONS' })).status).toBe(203);
  });

  test('url includes the mount path', async () => {
    const app = create().use('/api', translate({ routes: [get('/a', ({ url }) => url.href)] }));
    expect((await send(app, 'http://shop.example:8080/api/a?b=1')).text).toBe('http://shop.example:8080/api/a?b=1');
  });

  test('a response is finished once end was called, however late the real end is', async () => {
    const later = jest.fn();
    const ends = [];
    const app = create()
      .use((req, res, next) => {
        const { end } = res;
        res.end = (body) => void ends.push(setTimeout(() => end.call(res, body), 5));
        next();
      })
      .use(translate(only(({ res }) => res.end('once'), later)));
    expect((await send(app, '/')).text).toBe('once');
    expect([ends.length, later.mock.calls.length]).toEqual([1, 0]);
  });

  test('the default logger reports only 5xx errors', async () => {
    const [info, error] = ['info', 'error'].map((level) => jest.spyOn(console, level).mockImplementation());
    const app = create().use(
      translate({
        routes: [get('/', () => 'a'), post('/', throws(Ex.NotFound())), get('/bug', throws(new Error('bug')))],
      }),
    );
    for (const request of ['/', { method: 'POST' }, '/bug']) await send(app, request);
    expect(info).not.toHaveBeenCalled();
    expect(error.mock.calls).toEqual([[expect.stringContaining('Error: bug')]]);
  });
});
