// Step 3: each app.use(url, x) becomes expressBranch(url, x), beside the app that it was.
import { createApp, Ex, listRoutes, Reply, silentLogger } from 'arbor-express';
import { compare } from 'arbor-express/migrate';
import { get, spyLogger, throws } from '../support/branches';
import { rawRequest, viaInject as send, withServer } from '../support/clients';
import { expresses, quiet } from '../support/hosts';
import { everySecond, sample } from '../support/matrix';

describe.each(expresses)('$name', ({ express, major, adapter }) => {
  const { expressBranch, fromErrorMiddleware, fromExpress, mount, toMiddleware, toRouter } = adapter;
  const compat = { compat: true };
  const saying = (text) => (req, res) => res.json([text, req.baseUrl, req.url]);
  const refuse = (req, res) => res.sendStatus(401);
  const pass = (req, res, next) => next();
  const router = (url, text) => express.Router().get(url, saying(text));
  const prefixGuard = (req, res, next) =>
    req.path.startsWith('/admin') ? res.redirect(`${req.baseUrl}/login`) : next();
  const moved = {
    actions: [fromExpress(prefixGuard)],
    routes: [get('/:page', ({ req }) => [req.baseUrl, req.route.path, req.params])],
  };

  const APPS = {
    'two routers at one url': () => [
      ['/api', router('/a', 'first')],
      ['/api', router('/:any', 'second')],
    ],
    'a router and the catch-all': () => [
      ['/', router('/api/a', 'first')],
      ['/', saying('none')],
    ],
    'a guard before a deeper router': () => [
      ['/api', refuse],
      ['/api/admin', router('/', 'admin')],
    ],
    'a guard after it': () => [
      ['/api/admin', router('/', 'admin')],
      ['/api', refuse],
    ],
    'middleware all the way down': () => [
      ['/', pass],
      ['/api/admin', pass],
      ['/api', pass],
      ['/:any/admin', saying('last')],
    ],
    'middleware that leaves the app': () => [
      ['/', (req, res, next) => next('router')],
      ['/api', saying('open')],
    ],
    'a moved router whose guard reads the path': () => [
      ['/api', moved],
      ['/', saying('none')],
    ],
    'a moved router behind a guard in the same call': () => [['/:tenant', pass, moved, saying('after')]],
  };

  const MOVES = [
    ['createApp', (root) => createApp(root, { ...compat, before: [fromExpress(express())] })],
    ['toMiddleware', (root) => express().use(toMiddleware(root, compat))],
    ['toRouter', (root) => express().use(toRouter(root, compat))],
    ['mount', (root) => mount(express(), root, compat)],
  ];
  describe.each(sample(MOVES, ([name]) => ['createApp', 'toRouter'].includes(name)))('by %s', (_, build) => {
    test.each(everySecond(Object.keys(APPS), major))('%s', async (name) => {
      const logger = spyLogger();
      const atStep2 = (each) => (typeof each === 'object' ? toRouter(each, compat) : each);
      const before = APPS[name]().reduce((app, [url, ...list]) => app.use(url, list.map(atStep2)), express());
      const after = build({ logger, branches: APPS[name]().map((use) => expressBranch(...use)) });
      const requests = ['/api/a', '/api/b?c', '/api/admin', '/api/a/b', '/other'].flatMap((url) =>
        ['GET', 'POST', 'OPTIONS'].map((method) => ({ method, url })),
      );
      const { results } = await compare(before, after, requests);
      expect(results.filter(({ same }) => !same)).toEqual([]);
      expect(logger.warn).not.toHaveBeenCalled();
    });
  });

  test('without compat, branches at one url run in order, and a more specific one still wins', async () => {
    const branches = [
      expressBranch('/', refuse),
      expressBranch('/api', { routes: [get('/a', () => 'first')] }),
      expressBranch('/api', saying('second')),
    ];
    for (const app of [createApp(quiet({ branches })), express().use(toRouter({ branches }))])
      expect([(await send(app, '/api/a')).text, (await send(app, '/api/b')).json[0]]).toEqual(['first', 'second']);
  });

  test('a url that a later mount rewrites does not go back to an earlier one', async () => {
    const rewrite = (req, res, next) => next(void (req.url = '/admin'));
    const app = createApp(
      quiet({ branches: [expressBranch('/admin', saying('admin')), expressBranch('/', rewrite)] }),
      compat,
    );
    expect((await send(app, '/x')).status).toBe(
      (await send(express().use('/admin', saying('admin')).use(rewrite), '/x')).status,
    );
  });

  test.each([true, false])("an inner branch's routes are Arbor routes, and inherit, with compat %s", async (compat) => {
    const [onError, logger] = [jest.fn(), spyLogger()];
    const show = ({ context, params, route }) => Reply.json([context.user, params, route]);
    const root = {
      logger,
      actions: [({ context }) => void (context.user = 'jo')],
      renderers: [{ contentType: 'text/plain', action: (text, { res }) => res.end(`${text}!`) }],
      errorHandlers: [{ contentType: '*', action: (ex) => Reply.json(ex.message) }],
      branches: [
        expressBranch('/t/:tenant', {
          routes: [get('/text', () => 'a'), get('/bad', throws(Ex.BadGateway('no'))), get('/:id', show)],
        }),
      ],
    };
    const app = createApp(root, { compat, onError });
    expect(listRoutes(root).map(({ url }) => url)).toEqual(['/t/:tenant/bad', '/t/:tenant/text', '/t/:tenant/:id']);
    expect((await send(app, '/t/a/7')).json).toEqual([
      'jo',
      { tenant: 'a', id: '7' },
      { method: 'GET', url: '/t/:tenant/:id' },
    ]);
    expect((await send(app, '/t/a/text')).text).toBe('a!');
    expect(await send(app, '/t/a/bad')).toMatchObject({ status: 502, json: 'no' });
    expect([onError.mock.calls.map(([, { route }]) => route.url), logger.error.mock.calls.length]).toEqual([
      ['/t/:tenant/bad'],
      1,
    ]);
    const { results, unreached } = await compare(app, app, [{ url: '/t/a/7' }, { url: '/t/a/bad' }]);
    expect([results.map(({ servedBy }) => servedBy), unreached]).toEqual([
      ['arbor', 'arbor'],
      [{ method: 'GET', url: '/t/:tenant/text' }],
    ]);
  });

  test.each([400, 500])('error middleware that answers %i sees no params, and only a 5xx is logged', async (status) => {
    const logger = spyLogger();
    const showError = (error, req, res, _next) => res.status(status).json(req.params);
    const app = createApp(
      { logger, routes: [get('/:id', throws(new Error('cast')))], errorHandlers: [fromErrorMiddleware(showError)] },
      { ...compat, before: [fromExpress(express())] },
    );
    const plain = express()
      .get('/:id', throws(new Error('cast')))
      .use(showError);
    expect((await send(app, '/7')).json).toEqual((await send(plain, '/7')).json);
    expect(logger.error).toHaveBeenCalledTimes(status === 500 ? 1 : 0);
  });

  test.each(['http://localhost/api/a?b', 'http://localhost/api?b', 'http://localhost/api'])(
    '%s keeps its origin',
    async (url) => {
      const ask = (app) => withServer(app, async (port) => (await rawRequest(port, `GET ${url}`)).text);
      const app = createApp(
        quiet({ branches: [expressBranch('/api', pass), expressBranch('/api', saying('a'))] }),
        compat,
      );
      expect(await ask(app)).toBe(await ask(express().use('/api', saying('a'))));
    },
  );

  if (major === 5) {
    test('an empty rejection has the message that Express gives it', async () => {
      const showError = (error, req, res, _next) => res.json([error.message, error.status]);
      const reject = () => Promise.reject();
      for (const action of [reject, fromExpress(reject)]) {
        const root = {
          logger: silentLogger,
          routes: [get('/', action)],
          errorHandlers: [fromErrorMiddleware(showError)],
        };
        const app = createApp(root, { ...compat, before: [fromExpress(express())] });
        expect((await send(app, '/')).json).toEqual((await send(express().use(reject, showError), '/')).json);
      }
    });
  }
});
