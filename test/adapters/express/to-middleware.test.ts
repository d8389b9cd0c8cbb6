// Actions as middleware, in front of routes that have not moved.
import connect from 'connect';
import { createMocks } from 'node-mocks-http';
import { createApp, createGuard, createTestBundle, Ex, Reply } from 'arbor-express';
import { statusOf } from '../../../adapters/migrate/status/status';
import { get, only, spyLogger, throws } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';

const seen = ({ status, headers: { date, ...headers }, text }) => ({ status, headers, text });
const error = Ex.Unauthorized();
// Each guard as middleware and as an action.
const GUARDS = [
  [(req, res, next) => next(), () => undefined],
  [(req, res, next) => next(void res.set('X-A', '1')), async ({ res }) => res.set('X-A', '1')],
  [(req, res, next) => next(), () => Reply.next()],
  [(req, res, next) => next(error), throws(error)],
  [(req, res, next) => next(error), async () => Reply.next(error)],
  [(req, res, next) => next('router'), () => Reply.next('router')],
  [(req, res) => res.sendStatus(401), () => Reply.sendStatus(401)],
  [(req, res) => res.json({ a: 1 }), () => ({ a: 1 })],
  [(req, res) => res.status(401).json({}), ({ res }) => res.status(401).json({})],
  [(req, res) => res.redirect('/in'), async ({ res }) => void res.redirect('/in')],
];

describe.each(expresses)('$name', ({ express, adapter }) => {
  const { expressBranch, fromExpress, toHandler, toMiddleware, toRouter } = adapter;
  const old = (req, res) => res.json('old');
  const showError = (thrown, req, res, _next) => res.status(thrown.status ?? 500).json(thrown.message);
  const showContext = ({ context }) => context;

  test.each(GUARDS)('%s is as its action', async (middleware, action) => {
    const places = [
      (guard) => express.Router().use('/a', guard, old),
      (guard) => express.Router().all('/a/:id', guard, old),
    ];
    for (const place of places)
      for (const request of [{ url: '/a/7' }, { method: 'OPTIONS', url: '/a/7' }, { method: 'PUT', url: '/a/%zz' }]) {
        const ask = async (guard) => seen(await send(express().use(place(guard), showError), request));
        const was = await ask(middleware);
        for (const actions of [action, [() => undefined, action]])
          expect(await ask(toMiddleware(actions))).toEqual(was);
      }
  });

  test("Reply.next('route') skips a route, and is an error anywhere else", async () => {
    const skip = toMiddleware(() => Reply.next('route'));
    const other = (req, res) => res.json('other');
    expect((await send(express().get('/', skip, old).get('/', other), '/')).json).toBe('other');
    // The route that was skipped is still in `req.route`.
    for (const app of [express(), express().get('/', skip, old)])
      expect((await send(app.use(skip, old, showError), '/')).json).toMatch(/outside a route/);
    const onConnect = connect().use(toMiddleware(() => Reply.next('router')));
    onConnect.use((req, res) => res.end('old')).use((thrown, req, res, _next) => res.end(thrown.message));
    expect((await send(onConnect, '/')).text).toMatch(/outside a router/);
  });

  test('later mounts start from a copy of what its actions put in context, over their option', async () => {
    const fill = toMiddleware(({ context }) => void (context.user = 'jo'), { context: () => ({ own: 1 }) });
    const spoil = toHandler(({ context }) => Reply.next(void (context.user = 'spoilt')));
    const more = toMiddleware(({ context }) => void (context.role = `${context.user}'s`));
    const options = { context: () => ({ user: 'nobody', shop: 1 }) };
    const branch = quiet(only(showContext));
    for (const app of [
      express().use(fill, spoil, more, toHandler(showContext, options)),
      express().use(fill, spoil, more, toRouter(branch, options)),
      express().use(fill, more, toMiddleware(branch, options)),
      createApp(quiet({ branches: [expressBranch('/', fill, more, branch)] }), options),
      createApp(quiet(only(fill, more, showContext)), options),
    ])
      expect((await send(app, '/')).json).toEqual({ user: 'jo', role: "jo's", shop: 1 });
  });

  test('as the last action of a route it passes the request on', async () => {
    const pass = toMiddleware(() => undefined);
    for (const last of [pass, fromExpress(pass)])
      expect((await send(express().use(toRouter(only(last), { compat: true }), old), '/')).json).toBe('old');
  });

  test('status knows a guard in both of its places', () => {
    const signedIn = createGuard(() => undefined);
    const hazardsOf = (...actions) =>
      statusOf(
        express()
          .use(toRouter({ routes: [get('/a', ...actions)] }))
          .get('/a', toMiddleware(signedIn), old),
      ).hazards;
    expect(hazardsOf(signedIn, () => 1)).toEqual([]);
    expect(hazardsOf(() => 1)).toMatchObject([{ kind: 'skips-middleware' }]);
  });

  test('misuse is refused or warned of', () => {
    expect(() => toMiddleware(() => 1, { when: () => true })).toThrow(/"when" would let a request skip/);
    expect(() => toMiddleware([old])).toThrow(/takes 2 arguments/);
    for (const mounting of [toMiddleware, toRouter]) {
      const logger = spyLogger();
      mounting({ logger, actions: [throws(error)] });
      expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('toMiddleware([...actions])')]]);
    }
  });
});

describe('with a hand-made res', () => {
  const { toMiddleware } = expresses[1].adapter;
  const NAMES = ['status', 'set', 'json', 'sendStatus', 'redirect'];

  test.each(GUARDS)('%s makes the same calls', async (middleware, action) => {
    async function callsOf(guard, isChained) {
      const calls = [];
      const note =
        (name) =>
        (...args) => (
          calls.push([name, ...args.filter(Boolean)]),
          isChained || /^s(?:et|tatus)$/.test(name) ? res : undefined
        );
      const res = Object.fromEntries(NAMES.map((name) => [name, note(name)]));
      await guard({}, res, note('next'));
      return calls;
    }
    for (const isChained of [true, false])
      expect(await callsOf(toMiddleware(action), isChained)).toEqual(await callsOf(middleware, isChained));
  });

  test("it has its action's name, takes node-mocks-http, and is its action to a bundle", () => {
    const signedIn = ({ res }) => res.status(401).json({});
    const next = jest.fn();
    const { req, res } = createMocks();
    toMiddleware(signedIn)(req, res, next);
    expect([toMiddleware(signedIn).name, res.statusCode, next.mock.calls]).toEqual(['signedIn', 401, []]);
    expect(toMiddleware(() => undefined)(createTestBundle())).toBeUndefined();
  });
});
