import express from 'express';
import { listRoutes, silentLogger } from 'arbor-express';
import { toRouter } from 'arbor-express/express';
import { createApp, Ex, inject, sendFile, staticFiles } from 'arbor-express/kequapp/0.0';
import { throws, type } from '../../support/branches';
import { viaInject } from '../../support/clients';
import { FIXTURES, throughEveryAdapter } from './every-adapter';

test('route chains on its branch, and branch gives a new one', () => {
  const app = createApp();
  app.route('POST');
  app
    .branch('/tea')
    .route(() => 1)
    .route('/:id')
    .branch('/green')
    .route('PUT', '/a');
  app.branch(() => undefined).route('/b');
  expect(listRoutes(app).map(({ method, url }) => `${method} ${url}`)).toEqual([
    'POST /',
    'GET /b',
    'GET /tea',
    'PUT /tea/green/a',
    'GET /tea/:id',
  ]);
});

test("a branch mounted alone keeps its parents' prefix, handlers and error handler", async () => {
  const app = createApp({ errorHandler: (error) => `refused ${error.statusCode}` });
  const inner = app
    .branch('/staff', throws(Ex.Unauthorized()))
    .branch('/pay')
    .route(() => 'secret');
  app.route('/other');
  const host = express().use(toRouter(inner));
  expect([(await viaInject(host, '/staff/pay')).text, (await viaInject(host, '/other')).status]).toEqual([
    'refused 401',
    404,
  ]);
});

test("inject's overrides last for one request", async () => {
  const [own, other] = [
    { ...silentLogger, debug: jest.fn() },
    { ...silentLogger, debug: jest.fn() },
  ];
  const app = createApp({ logger: own });
  app.route(({ logger }) => logger.debug('here'), throws(Ex.Gone()));
  expect(await inject(app, { overrides: { logger: other, errorHandler: () => 'overridden' } }).getResponse()).toBe(
    'overridden',
  );
  expect((await inject(app).getResponse()).error.statusCode).toBe(410);
  expect([own.debug.mock.calls, other.debug.mock.calls]).toEqual([[['here']], [['here']]]);
  expect(() => inject(express(), { overrides: {} })).toThrow(/needs an app/);
});

throughEveryAdapter((serve) => {
  const appWith = (config, ...route) => {
    const app = createApp(config);
    app.route(...route);
    return serve(app);
  };

  test('text names its charset, and cookies are plain headers', async () => {
    const res = await appWith(
      {},
      ({ req, res }) => void res.setHeader('Set-Cookie', [req.headers.cookie]),
      () => 'a',
    )({ headers: { Cookie: 'a=1' } });
    expect(res.headers).toMatchObject({ 'content-type': 'text/plain; charset=utf-8', 'set-cookie': ['a=1'] });
  });

  test("renderers by type render the error handler's value too", async () => {
    const config = {
      renderers: { 'text/html': (text, { res }) => res.end(`<p>${text}`) },
      errorHandler(error, { res }) {
        res.setHeader('Content-Type', 'text/html');
        return error.message;
      },
    };
    expect((await appWith(config, type('text/html; charset=utf-8'), () => 'a')()).text).toBe('<p>a');
    expect(await appWith(config, throws(Ex.Gone('sold')))()).toMatchObject({ status: 410, text: '<p>sold' });
    expect(await appWith({ errorHandler: throws('b') }, throws('a'))()).toMatchObject({ status: 500, text: '' });
  });

  test('a boolean that was not sent is false, for validate too', async () => {
    const options = { booleans: ['gift'], validate: ({ gift }) => (gift === false ? undefined : 'wrong') };
    expect((await appWith({}, 'POST', ({ getBody }) => getBody(options))({ method: 'POST', body: {} })).json).toEqual({
      gift: false,
    });
  });

  test("params['**'] and staticFiles as a handler", async () => {
    expect((await appWith({}, '/a/**', ({ params }) => params['**'])('/a/b/c')).text).toBe('/b/c');
    const send = appWith({}, '/assets/**', staticFiles({ dir: FIXTURES, exclude: [`${FIXTURES}/private`] }));
    expect([(await send('/assets/site.css')).text, (await send('/assets/private/key.txt')).status]).toEqual([
      'body{}',
      404,
    ]);
  });

  test('sendFile takes the method first', async () => {
    const send = appWith({}, ({ req, res }) => sendFile(req.method, res, `${FIXTURES}/site.css`));
    expect((await send()).text).toBe('body{}');
    expect(await send({ method: 'HEAD' })).toMatchObject({ text: '', headers: { 'content-length': '6' } });
  });
});
