// A mounted route beside the same route at step 1: to a reader of the stack, a patch of the verbs, and a client that goes.
import { once } from 'node:events';
import openapi from '@wesleytodd/openapi';
import listEndpoints from 'express-list-endpoints';
import { inject, Reply } from 'arbor-express';
import { get, spyLogger } from '../../../support/branches';
import { until, viaInject as send } from '../../../support/clients';
import { expresses } from '../../../support/hosts';

describe.each(expresses)('$name', ({ express, major, adapter: { fromExpress, mount, toHandler, toRouter } }) => {
  const compat = { compat: true };
  const show = ({ req }) => Reply.json(req.seen ?? null);
  const marking = (name) => (req, res, next) => next(void (req.seen = [...(req.seen ?? []), name]));
  const atStep = {
    1: (host, url, guards, action) => host.get(url, ...guards, toHandler(action)),
    2: (host, url, guards, action, logger?) =>
      mount(host, { logger, routes: [get(url, fromExpress(...guards), action)] }, compat),
  };

  describe('a client that hangs up', () => {
    const closed = (res) => (res.destroyed ? Promise.resolve() : once(res, 'close'));
    const passes = (req, res, next) => void closed(res).then(() => next());
    const refuses = (req, res, next) => void closed(res).then(() => next(void res.sendStatus(401)));
    const calling = (guards, action) => async (bundle) => {
      await fromExpress(guards)(bundle);
      return bundle.res.writableEnded ? undefined : action();
    };

    test.each([
      ['during a guard', [passes], 1],
      ['before a guard', [passes, marking('second')], 1],
      ['during a guard that answers', [refuses], 0],
    ])('%s', async (_, guards, runs) => {
      const builds = [
        ...Object.values(atStep),
        (app, url, list, action) => app.use(toRouter({ routes: [get(url, fromExpress(list), action)] }, compat)),
        (app, url, list, action) => app.get(url, toHandler(calling(list, action))),
      ];
      for (const build of builds) {
        const action = jest.fn(() => Reply.end());
        let response;
        const app = express().use((req, res, next) => next(void (response = res)));
        const { req } = inject(build(app, '/', guards, action));
        await until(() => response);
        req.destroy();
        await closed(response);
        await new Promise(setImmediate);
        expect(action).toHaveBeenCalledTimes(runs);
      }
    });
  });

  test("a route's stack has each guard itself, and then the action's name", async () => {
    const auth = Object.assign(marking('auth'), { scope: 'read' });
    const [one, two] = [1, 2].map((step) => atStep[step](express.Router(), '/v1.0/:id', [auth, express.json()], show));
    const listed = ({ stack: [{ route }] }) => [route.path, route.stack.map(({ name, method }) => [name, method])];
    expect(listed(two)).toEqual(listed(one));
    expect(two.stack[0].route.stack[0].handle).toBe(auth);
    expect(listEndpoints(two)).toEqual(listEndpoints(one));
    expect((await send(express().use(two), '/v1.0/7')).json).toEqual(['auth']);
  });

  // That package reads only Express 4's apps.
  (major === 4 ? test : test.skip)('an API document has the same paths', async () => {
    const [one, two] = await Promise.all(
      [1, 2].map(async (step) => {
        const docs = openapi({ openapi: '3.0.0', info: { title: 'Shop', version: '1' } });
        const app = atStep[step](express().use(docs), '/:id', [docs.path({ summary: 'An order' })], show);
        return (await send(app, '/openapi.json')).json.paths;
      }),
    );
    expect(Object.keys(two)).toEqual(['/{id}']);
    expect(two).toEqual(one);
  });

  describe.each([
    ['an app', () => express()],
    ['a router', () => express.Router()],
  ])('a patch of the verbs of %s', (_, newHost) => {
    const isOpen = marking('open');
    const deny = (req, res, next) => (req.query.key ? next() : res.sendStatus(401));
    function patched(change) {
      const host = newHost();
      for (const verb of ['get', 'post']) {
        const own = host[verb].bind(host);
        host[verb] = (path, ...list) => (list.length > 0 ? own(...change(path, list)) : own(path));
      }
      return host;
    }

    test.each([
      ['adds a guard', (path, list) => [path, deny, ...list]],
      ['adds one by the path', (path, list) => [path, path === '/v1.0/:id' ? deny : [], ...list]],
      ['spares a marked route', (path, list) => [path, list.includes(isOpen) ? [] : deny, ...list]],
      [
        'wraps each function',
        (path, list) => [path, list.map((fn) => (req, res, next) => deny(req, res, () => fn(req, res, next)))],
      ],
    ])('%s', async (_, change) => {
      for (const guards of [[], [isOpen], [marking('a'), marking('b')]]) {
        const logger = spyLogger();
        const [one, two] = [1, 2].map((step) =>
          express().use(atStep[step](patched(change), '/v1.0/:id', guards, show, logger)),
        );
        for (const url of ['/v1.0/7', '/v1.0/7?key=1']) {
          const { status, text } = await send(one, url);
          expect(await send(two, url)).toMatchObject({ status, text });
        }
        expect(logger.warn).not.toHaveBeenCalled();
      }
    });

    test.each([
      [(path, list) => [`/v2${path}`, ...list], /changes the path/],
      [(path, list) => [path, ...list.slice(0, -1), deny, list.at(-1)], /adds middleware after a guard/],
    ])("that can't be followed is warned of %#", (change, warning) => {
      const logger = spyLogger();
      atStep[2](patched(change), '/a', [isOpen], show, logger);
      expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(warning)]]);
    });
  });
});
