import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as turn } from 'node:timers/promises';
import compression from 'compression';
import { createApp, createGuard, createTestBundle, Ex, inject, Reply } from 'arbor-express';
import { get, only, spyLogger, throws } from '../../support/branches';
import { until, viaInject as send } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';

const withLog = (action) => async (bundle) => action(bundle);
const showError = (error, req, res, _next) => res.status(error.status ?? 500).json(error.message);
const old = (req, res) => res.json('old');

describe.each(expresses)('$name', ({ express, adapter: { fromExpress, toHandler, toMiddleware, toRouter } }) => {
  describe('a guarded action behind a wrapper', () => {
    test.each([true, false])("doesn't run if the client hangs up during the check, with compat %s", async (compat) => {
      const work = jest.fn();
      let response;
      const requireLogin = (req, res) => void (response = res).once('close', () => res.sendStatus(401));
      const remove = createGuard(fromExpress(requireLogin)).action(work);
      const ended = jest.fn();
      const { req } = inject(
        express().get(
          '/',
          toHandler((bundle) => remove(bundle).finally(ended), { compat }),
        ),
      );
      await until(() => response);
      req.destroy();
      await until(() => ended.mock.calls.length > 0);
      expect(work).not.toHaveBeenCalled();
    });

    test("a direct call of a bare guard rejects after a hang-up, so the code after it doesn't run", async () => {
      const work = jest.fn();
      const ended = jest.fn();
      let response;
      const signedIn = createGuard(fromExpress((req, res) => void (response = res).once('close', () => res.end())));
      const action = async (bundle) => (await signedIn(bundle)) ?? work();
      const handler = toHandler((bundle) => action(bundle).finally(ended));
      const { req } = inject(express().get('/', handler));
      await until(() => response);
      req.destroy();
      await until(() => ended.mock.calls.length > 0);
      expect(work).not.toHaveBeenCalled();
    });

    test("doesn't run after next('route'), though the fallback is async", async () => {
      const work = jest.fn();
      const remove = createGuard(fromExpress((req, res, next) => next('route'))).action(work);
      const fallback = (req, res) => void setTimeout(() => res.sendStatus(404), 5);
      expect(
        (
          await send(
            express()
              .get('/', toHandler(withLog(remove)))
              .use(fallback),
            '/',
          )
        ).status,
      ).toBe(404);
      expect(work).not.toHaveBeenCalled();
    });

    test.each([
      ['a guarded action', () => createGuard(() => undefined).action(() => 'secret')],
      ['a guard', () => createGuard(() => undefined)],
      ['middleware', () => fromExpress(old)],
    ])('a proxy or a copy of %s makes its own check', async (_, make) => {
      const refuse = () => Reply.sendStatus(403);
      for (const wrapped of [new Proxy(make(), { apply: refuse }), Object.assign(() => refuse(), make())])
        expect((await send(express().get('/', toHandler([wrapped, () => 'secret'])), '/')).status).toBe(403);
    });

    test('a proxy of a handler is middleware, which a list of actions takes only in fromExpress', async () => {
      const checked = new Proxy(
        toHandler(() => 'secret'),
        { apply: (_handler, _this, [, res]) => res.sendStatus(403) },
      );
      expect(() => toRouter(only(checked))).toThrow(/fromExpress/);
      expect((await send(express().use(toRouter(only(fromExpress(checked)))), '/')).status).toBe(403);
    });

    test('runs in a generator that has begun to answer, whenever its guard ran', async () => {
      const guard = createGuard(async () => undefined);
      const show = guard.action(() => 'b');
      async function* lines(bundle) {
        yield 'a';
        await turn();
        yield await show(bundle);
      }
      for (const actions of [[guard, lines], [lines]])
        expect((await send(express().get('/', toHandler(actions)), '/')).text).toBe('ab');
    });

    test.each([
      ({ params }, id) => void (params.id = id),
      (bundle, id) => void (bundle.params = { id }),
      ({ req }, id) => void (req.params = { id }),
    ])('a guard that stores validated params runs once %#', async (store) => {
      const check = jest.fn((bundle) =>
        typeof bundle.params.id === 'string' ? store(bundle, 7) : Reply.sendStatus(422),
      );
      const guard = createGuard((bundle) => check(bundle));
      const show = guard.action(({ params }) => Reply.json(params.id));
      for (const actions of [
        [guard, show],
        [guard, withLog(show)],
        [(bundle) => show(bundle).then(() => show(bundle))],
      ]) {
        check.mockClear();
        expect([(await send(express().get('/:id', toHandler(actions)), '/7')).json, check.mock.calls.length]).toEqual([
          7, 1,
        ]);
      }
    });

    test.each([
      () => Reply.json('no', 401),
      async () => Reply.json('no', 401),
      ({ res }) => void res.status(401).json('no'),
    ])('two at once, behind compression, send one refusal %#', async (refuse) => {
      const guard = createGuard(refuse);
      for (const other of [guard, createGuard(async () => Reply.json('other', 401))]) {
        const logger = spyLogger();
        const both = (bundle) => Promise.all([guard.action(() => 1)(bundle), other.action(() => 2)(bundle)]);
        const app = express().use(compression({ threshold: 0 }), toHandler({ logger, actions: [both] }));
        const { res, getResponse } = inject(app, { headers: { 'Accept-Encoding': 'gzip' } });
        expect([await getResponse(), res.statusCode, logger.error.mock.calls]).toEqual(['no', 401, []]);
      }
    });

    test("runs in the async context that the guard's middleware entered", async () => {
      const als = new AsyncLocalStorage();
      const show = createGuard(fromExpress((req, res, next) => als.run('tenant', next))).action(() => als.getStore());
      for (const action of [show, withLog(show)])
        expect((await send(express().get('/', toHandler(action)), '/')).text).toBe('tenant');
    });
  });

  describe('contextOf', () => {
    const signedIn = createGuard(({ query, context }) =>
      query.name ? void (context.user = query.name) : Ex.Unauthorized(),
    );
    const admin = signedIn.guard(({ context }) => void (context.role = 'admin'));
    const show = (guard) => (req, res) => res.json(guard.contextOf(req));

    test('gives an old handler what the guard added, wherever the guard ran', async () => {
      const spoil = toMiddleware(({ context }) => void (context.user = 'other'));
      for (const app of [
        express().use(toMiddleware(admin), spoil, show(admin)),
        express().use(toMiddleware(admin), toMiddleware(admin), show(admin)),
        express().use(toRouter(only(admin, fromExpress(show(admin))))),
        createApp(quiet(only(fromExpress(show(admin)))), { before: [withLog(admin)] }),
      ])
        expect((await send(app, '/?name=demo')).json).toEqual({ user: 'demo', role: 'admin' });
    });

    test('throws unless that very guard has passed', async () => {
      const ignoring = (error, req, res, next) => next();
      for (const [app, url] of [
        [express().use(show(signedIn)), '/?name=demo'],
        [express().use(toMiddleware(signedIn), show(admin)), '/?name=demo'],
        [express().use(toMiddleware(signedIn), ignoring, show(signedIn)), '/'],
      ])
        expect((await send(app.use(showError), url)).json).toMatch(/has not passed.*toMiddleware\(guard\)/);
    });
  });

  describe('a slip in a guard', () => {
    const user = { name: 'demo', passwordHash: 'secret' };
    const places = (check) => [
      express().use(toMiddleware(check), old, showError),
      express().use(toHandler([createGuard(check), () => 'old']), showError),
      express().use(toHandler([withLog(createGuard(check)), () => 'old']), showError),
      express().use(toHandler(withLog(createGuard(check).action(() => 'old'))), showError),
      express().use(
        toRouter(
          only(toMiddleware(check), () => 'old'),
          { compat: true },
        ),
        showError,
      ),
    ];

    test.each([
      [() => false, 500, /returned false\. To refuse, throw/],
      [async () => true, 500, /returned true.*To go on, return nothing/],
      [({ context }) => (context.user = user), 500, /Put braces around/],
      [({ context }) => (context.user = null), 500, /Put braces around/],
      [({ context }) => Object.assign(context, { user }), 500, /Put braces around/],
      [({ req }) => (req.user = user), 500, /Put braces around/],
      [({ res }) => (res.locals.user = user), 500, /Put braces around/],
      [() => Ex.Forbidden(), 403, /^"Forbidden"$/],
      [() => new Error('planned'), 500, /^"planned"$/],
      [throws(Reply.redirect('/login')), 302, /Redirecting to \/login/],
      [throws(Reply.next()), 500, /Internal Server Error|^$/],
      [() => ({ own: 1 }), 200, /^{"own":1}$/],
      [({ res }) => (res.status(403), false), 403, /^false$/],
      [({ res, context }) => (res.status(202), (context.job = { id: 1 })), 202, /^{"id":1}$/],
    ])('%s gives %i', async (check, status, text) => {
      for (const app of places(check))
        expect(await send(app, '/')).toMatchObject({ status, text: expect.stringMatching(text) });
    });

    test('is one also when an earlier mount has stored the same value', async () => {
      const [fill, slip] = [({ context }) => void (context.user = user), ({ context }) => (context.user = user)];
      expect((await send(express().use(toMiddleware(fill), toMiddleware(slip), showError), '/')).status).toBe(500);
    });
  });

  describe("next('route') from a guard", () => {
    const skip = toMiddleware(() => Reply.next('route'));
    const other = (req, res) => res.json('other');
    const traced = (fn) =>
      Object.defineProperty((req, res, next) => fn(req, res, (...args) => next(...args)), 'name', { value: fn.name });
    const awaited = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);

    test('is an error under app.use, also behind a tracer and after a route with the same guard', async () => {
      for (const guard of [skip, traced(skip), awaited(skip)]) {
        const app = express().get('/', skip, old).use(guard, old, showError);
        expect(await send(app, '/')).toMatchObject({ status: 500, json: expect.stringMatching(/outside a route/) });
      }
    });

    test('skips its route behind an async wrapper, and says why not where "next" was replaced', async () => {
      const ask = (guard) => send(express().get('/', guard, old).get('/', other).use(showError), '/');
      expect((await ask(awaited(skip))).json).toBe('other');
      expect((await ask(traced(skip))).json).toMatch(/wrapper or tracer that replaces "next"/);
    });

    test('is an error in "before", whoever gives it', async () => {
      const middleware = fromExpress((req, res, next) => next('route'));
      for (const guard of [skip, createGuard(middleware), createGuard(withLog(middleware))])
        expect((await send(createApp(quiet(only(() => 'secret')), { before: [guard] }), '/')).status).toBe(500);
    });
  });
});

test('an action or an error handler may throw a reply', async () => {
  const errorHandlers = [{ contentType: '*', action: throws(Reply.send('handled', 409)) }];
  const app = createApp(quiet({ errorHandlers, routes: [get('/a', throws(Reply.redirect('/login')))] }));
  expect([(await send(app, '/a')).headers.location, (await send(app, '/b')).text]).toEqual(['/login', 'handled']);
});

test('a guard that is called alone throws what it threw, so that its caller stops', () => {
  const reply = Reply.sendStatus(401);
  expect(() => createGuard(throws(reply))(createTestBundle())).toThrow(expect.objectContaining({ status: 401 }));
  expect(createGuard(() => Reply.next('route'))(createTestBundle())).toEqual(Reply.next('route'));
});
