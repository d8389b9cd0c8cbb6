import * as current from 'arbor-express';
import {
  createApp,
  createBranch,
  createErrorHandler,
  createHandle,
  createRenderer,
  createRoute,
  Ex,
  sendFile,
  staticDirectory,
  staticFile,
} from 'arbor-express/kequapp';
import { throws, type } from '../../support/branches';
import { FIXTURES, throughEveryAdapter } from './every-adapter';

const route = (url, ...handles) => ({ method: 'GET', url, handles });
const LEVELS = ['error', 'warn', 'info', 'http', 'verbose', 'debug', 'silly', 'log'];

throughEveryAdapter((serve) => {
  test('branches pass down handles, and plain, created and current pieces mix', async () => {
    const guard = createHandle(({ req }) => {
      if (!req.headers.authorization) throw Ex.Unauthorized();
    });
    const send = serve(
      createApp({
        branches: [
          {
            url: '/staff',
            handles: [guard],
            branches: [createBranch({ routes: [route('/a', () => 'a'), createRoute(route('/b', () => 'b'))] })],
          },
          current.createBranch({ routes: [{ method: 'GET', url: '/c', actions: [() => 'c'] }] }),
        ],
      }),
    );
    expect((await send('/staff/a')).status).toBe(401);
    for (const url of ['/staff/a', '/staff/b', '/c'])
      expect((await send({ url, headers: { Authorization: 'yes' } })).text).toBe(url.at(-1));
  });

  test('renderers and error handlers have a handle', async () => {
    const send = serve(
      createApp({
        renderers: [
          createRenderer({
            contentType: 'text/html',
            handle: (text, { res, logger }) => res.end(`<p>${text} ${typeof logger.silly}`),
          }),
        ],
        errorHandlers: [
          { contentType: 'text/*', handle: (ex, { url }) => `${url.pathname} ${ex.statusCode} ${ex.info.lot}` },
          createErrorHandler({ contentType: 'a/b', handle: throws('x') }),
        ],
        routes: [
          route('/page', type('text/html'), throws(Ex.Gone('', { lot: 4 }))),
          route('/fatal', type('a/b'), throws('first')),
        ],
      }),
    );
    expect((await send('/page')).text).toBe('<p>/page 410 4 function');
    expect(await send('/fatal')).toMatchObject({ status: 500, text: '' });
  });

  test('methods, cookies, params.wild and autoHead', async () => {
    const send = serve(
      createApp({
        autoHead: false,
        routes: [
          route('/**', ({ methods, cookies, params }) => {
            cookies.set('b', '2');
            return [methods, cookies.get('a'), params.wild];
          }),
        ],
      }),
    );
    expect(await send({ url: '/x/y', headers: { Cookie: 'a=1' } })).toMatchObject({
      json: [['GET'], '1', '/x/y'],
      headers: { 'set-cookie': ['b=2; Path=/'] },
    });
    expect((await send({ method: 'HEAD' })).status).toBe(404);
  });

  test("the bundle's logger has eight methods, each from the nearest logger that has it", async () => {
    const [outer, inner] = [{ debug: jest.fn(), http: jest.fn() }, { debug: jest.fn() }];
    await serve(
      createApp({
        // The route returns nothing, which gets a warning.
        logger: { ...outer, warn: current.silentLogger.warn },
        routes: [
          {
            ...route('/', ({ logger }) => ['debug', 'http', 'silly'].forEach((level) => logger[level](level))),
            logger: inner,
          },
        ],
      }),
    )();
    expect([inner.debug.mock.calls, outer.debug.mock.calls, outer.http.mock.calls]).toEqual([
      [['debug']],
      [],
      [['http']],
    ]);
    expect(console.info).toHaveBeenCalledWith('silly');
    expect((await serve(createApp({ routes: [route('/', ({ logger }) => Object.keys(logger))] }))()).json).toEqual(
      LEVELS,
    );
  });

  test('staticDirectory, staticFile and sendFile', async () => {
    const prepare = ({ res, params }) => {
      res.setHeader('Cache-Control', 'max-age=60');
      if (params.wild.startsWith('/private/')) throw Ex.NotFound();
    };
    const send = serve(
      createApp({
        routes: [
          route(
            '/assets/**',
            prepare,
            staticDirectory({ location: FIXTURES, index: ['index.html'], contentTypes: { '.menu': 'text/x-menu' } }),
          ),
          route('/one', staticFile({ location: `${FIXTURES}/site.css` })),
          route('/two', ({ req, res }) => sendFile(req, res, `${FIXTURES}/site.css`, 'a/b')),
        ],
      }),
    );
    expect((await send('/assets/a.menu')).headers).toMatchObject({
      'content-type': 'text/x-menu',
      'cache-control': 'max-age=60',
    });
    expect([(await send('/assets')).text, (await send('/assets/private/key.txt')).status]).toEqual(['<p>home', 404]);
    expect([(await send('/one')).text, (await send('/two')).headers['content-type']]).toEqual(['body{}', 'a/b']);
  });
});

test('malformed trees are named', () => {
  expect(() => createRoute({ method: 'GET', handles: [], actions: [] })).toThrow(/both "handles" and "actions"/);
  expect(() => createApp({ routes: [route('/a', 'text')] })).toThrow(/Route GET \/a: actions\[0\] must be a function/);
  expect(() => current.createApp({ routes: [route('/a')] })).toThrow(/'arbor-express\/kequapp'/);
});
