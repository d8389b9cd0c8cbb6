// Each case runs on plain Express, and then moved by each step.
import cors from 'cors';
import mung from 'express-mung';
import { createApp, Ex, silentLogger } from 'arbor-express';
import { get, post, spyLogger, throws } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { expresses } from '../support/hosts';
import { sample } from '../support/matrix';

const comparable = ({ status, headers: { date, ...headers }, text }) => ({ status, headers, text });

// Express logs each error that reaches its final handler.
beforeEach(() => void jest.spyOn(console, 'error').mockImplementation());
afterEach(() => jest.restoreAllMocks());

describe.each(expresses)('$name', ({ express, adapter }) => {
  const { expressBranch, fromErrorMiddleware, fromExpress, keepRawBody, mount, toHandler, toMiddleware, toRouter } =
    adapter;
  const newApp = ({ settings = {} }) =>
    Object.entries(settings).reduce((app, [name, value]) => app.set(name, value), express().set('env', 'production'));
  const around = (parts, router) => {
    const app = newApp(parts);
    for (const each of parts.use ?? []) app.use(each);
    app.use('/api', router);
    for (const each of [...(parts.last ?? []), ...(parts.errors ?? [])]) app.use(each);
    return app;
  };
  const branchOf = ({ method = 'get', action }) => ({
    logger: silentLogger,
    routes: [{ method, url: '/:id', actions: [action] }],
  });
  const withHandler = (parts, handler) => around(parts, express.Router()[parts.method ?? 'get']('/:id', handler));

  const MOVES = [
    [
      'toHandler',
      (parts) => withHandler(parts, toHandler({ actions: [parts.action], logger: silentLogger }, parts.options)),
    ],
    ['toRouter', (parts) => around(parts, toRouter(branchOf(parts), { compat: true, ...parts.options }))],
    ['mount', (parts) => around(parts, mount(express.Router(), branchOf(parts), { compat: true, ...parts.options }))],
    ['toMiddleware', (parts) => around(parts, toMiddleware(branchOf(parts), { compat: true, ...parts.options }))],
    [
      'createApp',
      (parts) =>
        createApp(
          {
            logger: silentLogger,
            branches: [{ ...branchOf(parts), url: '/api' }, ...(parts.last ? [expressBranch('/', parts.last)] : [])],
            errorHandlers: parts.errors?.map((each) => fromErrorMiddleware(each)),
          },
          { compat: true, before: [fromExpress(newApp(parts), parts.use ?? [])], ...parts.options },
        ),
    ],
  ];
  // `mount` shares its code with `toRouter`, and `createApp` with `toMiddleware`.
  describe.each(sample(MOVES, ([name]) => name.startsWith('to')))('%s', (_, move) => {
    async function same(parts, request: object = {}) {
      const whole = { url: '/api/7', method: parts.method, ...request };
      const answer = await send(move(parts), whole);
      expect(comparable(answer)).toEqual(comparable(await send(withHandler(parts, parts.handler), whole)));
      return answer;
    }
    const returning = (value) => ({ handler: (req, res) => res.json(value), action: () => value });

    test.each([
      ['at once', mung.json(({ hash, ...rest }) => rest)],
      ['later', mung.jsonAsync(async ({ hash, ...rest }) => rest)],
    ])('a wrapper of res.json drops a field %s', async (_, wrapper) => {
      expect((await same({ use: [wrapper], ...returning({ name: 'jo', hash: 'x' }) })).json).toEqual({ name: 'jo' });
    });

    test('a kept handler passes on to a shared renderer, or to the 404', async () => {
      const handler = (req, res, next) => {
        res.status(201).location('/api/8').locals.data = { id: 8 };
        next();
      };
      const parts = { handler, action: fromExpress(handler) };
      const rendered = await same({ ...parts, last: [(req, res) => res.json(res.locals.data)] });
      expect(rendered).toMatchObject({ status: 201, headers: { location: '/api/8' }, json: { id: 8 } });
      expect((await same(parts)).text).toContain('Cannot GET /api/7');
    });

    test('middleware after an answer still runs', async () => {
      const audit = jest.fn();
      const handler = (req, res, next) => void (res.json(1), next());
      await same({ handler, action: fromExpress(handler), last: [(_req, _res) => audit()] });
      await new Promise(setImmediate);
      expect(audit).toHaveBeenCalledTimes(2);
    });

    test('a status set before a throw is still there', async () => {
      const handler = (req, res) => throws(new Error('Sign in'))(res.status(401));
      const errors = [(error, req, res, _next) => res.json([res.statusCode, error.message])];
      expect((await same({ handler, action: ({ req, res }) => handler(req, res), errors })).status).toBe(401);
    });

    test('an error gains no status, though onError sees one', async () => {
      const error = new Error('db password');
      const onError = jest.fn();
      const errors = [
        (seen, req, res, _next) => res.status(500).json([seen === error, seen.statusCode ? seen.message : 'Sorry']),
      ];
      const answer = await same({ handler: throws(error), action: throws(error), errors, options: { onError } });
      expect(answer.json).toEqual([true, 'Sorry']);
      expect(Reflect.ownKeys(error).sort()).toEqual(['message', 'stack']);
      expect(onError.mock.calls.map(([ex]) => [ex.statusCode, ex.message])).toEqual([[500, 'db password']]);
    });

    test('no route is no error to error middleware', async () => {
      const errors = [(_error, _req, res, _next) => res.status(500).send('Something broke')];
      expect((await same({ ...returning({}), errors }, { url: '/nowhere' })).status).toBe(404);
    });

    test("a sanitizer's changes to the query and the body count", async () => {
      const clean = (fields) => ({ text: fields.text.replace(/<.*>/, '') });
      const sanitize = (req, res, next) => {
        Object.defineProperty(req, 'query', { value: clean(req.query) });
        req.body = clean(req.body);
        next();
      };
      const parts = {
        method: 'post',
        use: [express.json({ verify: keepRawBody }), sanitize],
        handler: (req, res) => res.json([req.query, req.body]),
        action: async ({ query, getBody }) => [query, await getBody()],
      };
      const { json } = await same(parts, { url: '/api/7?text=a<script>', body: { text: 'b<script>' } });
      expect(json).toEqual([{ text: 'a' }, { text: 'b' }]);
    });

    test("the parser's size limit stands, unless maxPayloadSize is given", async () => {
      const parts = (options?) => ({
        method: 'post',
        use: [express.json({ limit: '3mb' })],
        handler: (req, res) => res.json([req.body.text.length]),
        action: async ({ getBody }) => [(await getBody(options)).text.length],
      });
      const request = { method: 'post', url: '/api/7', body: { text: 'a'.repeat(2e6) } };
      expect((await same(parts(), request)).json).toEqual([2e6]);
      expect((await send(move(parts({ maxPayloadSize: 1e6 })), request)).status).toBe(413);
    });

    test('fields that a parser made of any type are the body', async () => {
      const parts = {
        method: 'post',
        use: [express.json({ type: 'text/plain' })],
        handler: (req, res) => res.json(req.body),
        action: ({ getBody }) => getBody(),
      };
      expect((await same(parts, { headers: { 'Content-Type': 'text/plain' }, body: '{"a":1}' })).json).toEqual({
        a: 1,
      });
    });

    test("the charset, the app's etag function, 304 and OPTIONS", async () => {
      const parts = { settings: { etag: () => '"v1"' }, ...returning({ a: 1 }) };
      expect((await same(parts)).headers['content-type']).toBe('application/json; charset=utf-8');
      expect((await same(parts, { headers: { 'If-None-Match': '"v1"' } })).status).toBe(304);
      expect((await same(parts, { method: 'OPTIONS' })).status).toBe(200);
      expect((await same({ ...parts, last: [(req, res) => res.sendStatus(404)] }, { method: 'OPTIONS' })).status).toBe(
        200,
      );
    });

    test('a broken escape gives the error that Express gives', async () => {
      const errors = [(error, req, res, _next) => res.status(error.status).json([error.name, error.message])];
      expect((await same({ ...returning({}), errors }, { url: '/api/%zz' })).status).toBe(400);
    });

    test('returned text stays plain', async () => {
      await same({ handler: (req, res) => res.type('text').send('<b>'), action: () => '<b>' });
    });

    test('an explicit etag or forwardErrors wins', async () => {
      const etag = async (setting, option) =>
        (await send(move({ settings: { etag: setting }, action: () => [1], options: { etag: option } }), '/api/7'))
          .headers.etag;
      expect([await etag(true, false), await etag(false, true)]).toEqual([undefined, await etag(true, undefined)]);
      const kept = await send(move({ action: throws(Ex.Gone()), options: { forwardErrors: false } }), '/api/7');
      expect(kept.json).toEqual({ error: { statusCode: 410, message: 'Gone' } });
    });

    test('an error after the first bytes cuts the connection, though error middleware tries to answer', async () => {
      const errors = [(error, req, res, _next) => res.status(500).json(error.message)];
      const handler = (req, res) => throws(new Error('late'))(res.write('half'));
      async function* failing() {
        yield 'half';
        await new Promise((resolve) => setTimeout(resolve, 5));
        throw new Error('late');
      }
      const actions = [({ req, res }) => handler(req, res), failing];
      for (const app of [withHandler({ errors }, handler), ...actions.map((action) => move({ action, errors }))]) {
        await expect(send(app, '/api/7')).rejects.toThrow(/closed before|hang up/);
      }
    });

    test('a thrown redirect is a redirect', async () => {
      const action = ({ res }) => throws(Ex.StatusCode(302))(res.setHeader('Location', '/in'));
      const errors = [(_error, _req, res, _next) => res.sendStatus(500)];
      expect(await send(move({ action, errors }), '/api/7')).toMatchObject({
        status: 302,
        headers: { location: '/in' },
      });
    });

    test.each([undefined, 'route'])('a thrown %p is still an error', async (value) => {
      const parts = { action: throws(value), last: [(req, res) => res.send('unguarded')] };
      expect((await send(move(parts), '/api/7')).status).toBe(500);
    });
  });

  describe('toHandler', () => {
    test('the path, router.param, params and req.route stay Express’s', async () => {
      const router = express.Router();
      router.param('id', (req, res, next, id) => (id === '0' ? res.sendStatus(403) : next()));
      const show = ({ req, params, route, methods }) => [
        params === req.params,
        params,
        req.route.stack.length,
        route,
        methods,
      ];
      router.get('/:id.:format', (req, res, next) => next(), toHandler(show));
      const app = express().use(router);
      expect((await send(app, '/0.csv')).status).toBe(403);
      expect((await send(app, '/7.csv')).json).toEqual([
        true,
        { id: '7', format: 'csv' },
        2,
        { method: 'GET', url: '/:id.:format' },
        ['GET', 'HEAD'],
      ]);
    });

    test.each([true, false])(
      "when: false goes to the old handler, and next('route') past it, with compat %s",
      async (compat) => {
        const skip = fromExpress((req, res, next) => next(req.query.skip));
        const app = express()
          .get('/', toHandler([skip, () => 'new'], { compat, when: (req) => !req.query.off }), (req, res) =>
            res.send('old'),
          )
          .get('/', (req, res) => res.send('next route'));
        const texts = await Promise.all(
          ['/', '/?off=1', '/?skip=route'].map(async (url) => (await send(app, url)).text),
        );
        expect(texts).toEqual(['new', 'old', 'next route']);
      },
    );

    test('takes renderers, error handlers and a logger', async () => {
      const logger = spyLogger();
      const handler = toHandler({
        logger,
        actions: [throws(new Error('no'))],
        errorHandlers: [{ contentType: '*', action: (ex) => ex.message }],
        renderers: [{ contentType: 'text/plain', action: (text, { res }) => res.end(`${text}!`) }],
      });
      expect(await send(express().use(handler), '/')).toMatchObject({ status: 500, text: 'no!' });
      expect(logger.error).toHaveBeenCalledTimes(1);
    });

    test('refuses what it cannot run', () => {
      expect(() => toHandler()).toThrow(/^toHandler: expected an action/);
      expect(() => toHandler((req, res) => res.end())).toThrow(/^toHandler: .*fromExpress/);
      expect(() => toHandler({ actions: [() => 1], routes: [] })).toThrow(/unknown option "routes"/);
      expect(() => toHandler(() => 1, { strict: true })).toThrow(/unknown option "strict"/);
    });
  });

  test("a route that passes on meets the next route's param callbacks, and its branch's actions once", async () => {
    const guard = jest.fn();
    const passes = fromExpress((req, res, next) => next());
    const router = toRouter(
      { actions: [guard], routes: [get('/new', passes), get('/:id', () => 'by id')] },
      { compat: true },
    );
    expect((await send(express().use(router), '/new')).text).toBe('by id');
    expect(guard).toHaveBeenCalledTimes(1);
    router.param('id', (req, res) => res.sendStatus(403));
    expect((await send(express().use(router), '/new')).status).toBe(403);
  });

  test("OPTIONS meets a branch's cors but not its own actions, adds no origin, and follows `when`", async () => {
    const guard = jest.fn();
    const ask = (branch, options?) =>
      send(express().use(toRouter(branch, { compat: true, ...options })), {
        method: 'OPTIONS',
        headers: { Origin: 'https://a.example' },
      });
    const branch = { actions: [fromExpress(cors({ origin: true })), guard], routes: [post('/')] };
    expect((await ask(branch)).headers['access-control-allow-origin']).toBe('https://a.example');
    expect((await ask({ actions: [guard], routes: [post('/')] })).text).toBe('POST');
    expect(guard).not.toHaveBeenCalled();
    expect((await ask(branch, { when: () => false })).status).toBe(404);
    expect((await ask({ routes: [{ method: 'OPTIONS' }] })).headers['access-control-allow-origin']).toBeUndefined();
  });

  describe('before', () => {
    const rewrite = (req, res, next) => {
      req.url = req.url.replace('/old', '/new');
      req.method = req.query._method ?? req.method;
      next();
    };
    const routes = [
      {
        method: 'DELETE',
        url: '/new/:id',
        actions: [({ params, context, url }) => [params.id, context.seen, url.pathname]],
      },
    ];

    test.each([true, false])('a rewritten url and method are routed anew, with compat %s', async (compat) => {
      const before = [fromExpress(rewrite), ({ context, route }) => void (context.seen = route ?? 'no route yet')];
      const app = createApp({ logger: silentLogger, routes }, { compat, before });
      for (const host of [app, express().use(app), express().use(toMiddleware(app))]) {
        expect((await send(host, { method: 'POST', url: '/old/7?_method=DELETE' })).json).toEqual([
          '7',
          'no route yet',
          '/old/7',
        ]);
      }
    });

    test('may answer or throw, also for a url with no route', async () => {
      const before = [({ url }) => (url.pathname === '/ping' ? 'pong' : throws(Ex.Forbidden())())];
      const app = createApp({ logger: silentLogger }, { before });
      expect([(await send(app, '/ping')).text, (await send(app, '/other')).status]).toEqual(['pong', 403]);
    });

    test('is never dropped in silence', () => {
      const app = createApp({}, { before: [() => undefined] });
      expect(() => toRouter(app)).toThrow(/Use toMiddleware/);
      expect(() => createApp({ branches: [app] })).toThrow(/"before" actions/);
      expect(() => createApp({}, { before: [rewrite] })).toThrow(/before\[0\] takes 3 arguments/);
    });
  });
});

test("an error whose headers break Express's final handler is an empty 500, not a crash", async () => {
  const error = Object.assign(new Error(), { status: 400, headers: { 'Bad Name': '1' } });
  const before = [expresses[1].adapter.fromExpress((req, res, next) => setImmediate(next, error))];
  expect(await send(createApp({ logger: silentLogger }, { compat: true, before }), '/')).toMatchObject({
    status: 500,
    text: '',
  });
});

test('compat has no effect where there is no Express', async () => {
  const app = createApp(
    { logger: silentLogger, routes: [get('/', ({ query }) => query), get('/bad', throws(Ex.Gone()))] },
    { compat: true },
  );
  expect(await send(app, '/?a=1&a=2&b[c]=3+4')).toMatchObject({
    json: { a: ['1', '2'], 'b[c]': '3 4' },
    headers: { 'content-type': 'application/json' },
  });
  expect((await send(app, '/bad')).json.error.statusCode).toBe(410);
  expect((await send(app, { method: 'OPTIONS' })).status).toBe(404);
});
