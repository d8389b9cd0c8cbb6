// What adapters/express/internals relies on in Express itself. No request here passes through Arbor, so a failure after
// an upgrade means that Express has changed, and its title names the file to mend.
import { IncomingMessage, ServerResponse } from 'node:http';
import { viaInject as send } from '../../../support/clients';
import { expresses } from '../../../support/hosts';
import { reliedOnBy } from '../../../support/relied-on';

const goOn = (req, res, next) => next();
const answer = (text) => (req, res) => res.end(text);
const showParams = (req, res) => res.json(req.params);

describe.each(expresses)('$name', ({ express, major }) => {
  const byMajor = (on4, on5) => (major === 4 ? on4 : on5);
  const ask = (router, request = '/') => send(express().use(router, answer('fell through')), request);
  const layerAt = (path) => express.Router().get(path, goOn).stack[0];

  reliedOnBy('adapters/express/internals/add-route.ts', () => {
    test.each(['an app', 'a router'])('a verb of %s appends one layer, whose route lists each function', (kind) => {
      const host = (kind === 'an app' ? express() : express.Router()).use(goOn);
      const { stack } = host._router ?? host.router ?? host;
      const [from, last] = [stack.length, answer('last')];
      host.post('/a', goOn, last);
      expect(stack[from - 1].route).toBeUndefined();
      expect(stack.slice(from).map(({ route }) => route.path)).toEqual(['/a']);
      expect(stack[from].route.stack.map(({ method, handle }) => [method, handle])).toEqual([
        ['post', goOn],
        ['post', last],
      ]);
    });

    test('a route is gone once the stack is cut', async () => {
      const router = express.Router().get('/', answer('cut'));
      router.stack.length = 0;
      expect((await ask(router.get('/', answer('kept')))).text).toBe('kept');
    });
  });

  reliedOnBy('adapters/express/internals/apps.ts', () => {
    test("an app's stack is empty or absent until the app gets a layer", () => {
      const app = express().set('etag', false);
      const count = () => app[byMajor('_router', 'router')]?.stack.length ?? 0;
      expect(count()).toBe(0);
      app.use(goOn);
      expect(count()).toBeGreaterThan(0);
    });

    test('an app adds only the fields that the adapter adds, or that belong to its router', async () => {
      let added;
      const listener = (req, res) => {
        const before = [Object.keys(req), Object.keys(res)];
        express().use(() => {
          added = [req, res].map((each, at) => Object.keys(each).filter((key) => !before[at].includes(key)));
          res.json([req.res === res, Object.getPrototypeOf(res.locals), req.baseUrl, req.originalUrl]);
        })(req, res);
      };
      const { json, headers } = await send(listener, '/a');
      expect([json, headers['x-powered-by']]).toEqual([[true, null, '', '/a'], 'Express']);
      expect(added.map((keys) => keys.sort())).toEqual([
        ['_parsedUrl', 'baseUrl', 'next', 'originalUrl', 'params', ...byMajor(['query'], []), 'res'],
        ['locals'],
      ]);
    });

    test('the two prototypes are enough for the methods of `req` and `res`', async () => {
      const app = express().set('json spaces', 1);
      const listener = (req, res) => {
        Object.setPrototypeOf(req, app.request).res = res;
        Object.setPrototypeOf(res, app.response).json([req.get('X-A'), req.path]);
      };
      expect((await send(listener, { url: '/a', headers: { 'X-A': '1' } })).text).toBe('[\n "1",\n "/a"\n]');
    });

    test('`req.query` is a getter only in Express 5, and "query parser fn" parses a query', () => {
      const app = express();
      expect('query' in app.request).toBe(major === 5);
      expect({ ...app.get('query parser fn')('a=1&a=2') }).toEqual({ a: ['1', '2'] });
    });

    test('`app.use` sets `parent`, and the "mount" event makes a sub-app inherit', () => {
      const host = express().set('json spaces', 3).enable('trust proxy');
      const [used, told] = [express(), express()];
      host.use(used);
      expect([used.parent === host, told.parent]).toEqual([true, undefined]);
      told.emit('mount', host);
      expect([told.get('json spaces'), told.get('trust proxy')]).toEqual([3, true]);
      expect(Object.getPrototypeOf(told.request) === host.request).toBe(true);
      expect(Object.getPrototypeOf(told.response) === host.response).toBe(true);
    });

    test('an app calls its third argument, and leaves its prototypes on the request', async () => {
      const app = express().use((req, res, next) => next('planned'));
      const listener = (req, res) => app(req, res, (signal) => res.json([signal, req.app === app]));
      expect((await send(listener, '/')).json).toEqual(['planned', true]);
    });
  });

  reliedOnBy('adapters/express/internals/create-server.ts', () => {
    test("an app's prototypes extend Node's, and stay the same objects when the app is used or mounted", async () => {
      const app = express();
      const { request, response } = app;
      await send(express().use(app.use(answer('tea'))), '/');
      expect([request instanceof IncomingMessage, response instanceof ServerResponse]).toEqual([true, true]);
      expect([app.request === request, app.response === response]).toEqual([true, true]);
    });
  });

  reliedOnBy('adapters/express/internals/layers.ts', () => {
    test("an app's router is `_router` after `lazyrouter()` in Express 4, and `router` in Express 5", () => {
      const app = express().enable('case sensitive routing').enable('strict routing');
      app.lazyrouter?.();
      const { route, stack, caseSensitive, strict } = app[byMajor('_router', 'router')];
      expect([typeof route, Array.isArray(stack), caseSensitive, strict]).toEqual(['function', true, true, true]);
      expect('_router' in app).toBe(major === 4);
    });

    test('only a router of Express 4 has `process_params`', () => {
      expect('process_params' in express.Router()).toBe(major === 4);
    });

    test('`router.params` has a key for each name that was given to `router.param`', () => {
      const router = express.Router();
      expect(Object.keys(router.params)).toEqual([]);
      expect(Object.keys(router.param('id', goOn).params)).toEqual(['id']);
    });

    test('a router calls its own `handle`, which takes its layers from `this.stack`', async () => {
      const router = express.Router().get('/', answer('first')).get('/', answer('second'));
      const { handle } = router;
      const narrowed = Object.assign(Object.create(router), { stack: router.stack.slice(1) });
      router.handle = (req, res, next) => handle.call(narrowed, req, res, next);
      expect((await ask(router)).text).toBe('second');
    });

    test('`layer.match` decides, and gets the path below the mount, undecoded and without the query', async () => {
      const router = express.Router().get('/:id', answer('matched'));
      const match = (router.stack[0].match = jest.fn(() => false));
      expect((await ask(express.Router().use('/a', router), '/a/%C3%A9?b')).text).toBe('fell through');
      expect(match.mock.calls).toEqual([['/%C3%A9']]);
    });

    test('`layer.match` leaves its result on the layer in Express 4, and returns it in Express 5', () => {
      const layer = layerAt('/:id');
      const result = layer.match('/7');
      expect(byMajor(layer, result)).toMatchObject({ params: { id: '7' }, path: '/7' });
      expect(result).toEqual(byMajor(true, expect.objectContaining({ keys: ['id'] })));
      expect(layer.match('/7/8')).toBe(false);
    });

    test("`req.params` comes from that result, and doesn't need its keys", async () => {
      const router = express.Router().get('/:id', showParams);
      const [layer] = router.stack;
      const result = layer.match('/7');
      const own = { params: { id: 'own' }, path: '/8' };
      layer.match = () => (major === 4 ? Boolean(Object.assign(layer, own)) : { ...result, ...own, keys: [] });
      expect((await ask(router, '/8')).json).toEqual({ id: 'own' });
    });

    test('`layer.match` throws on a malformed escape', () => {
      expect(() => layerAt('/:id').match('/%zz')).toThrow('Failed to decode param');
    });

    test('`layer.constructor` makes a layer that matches any path, whose result serves for a route', async () => {
      const router = express.Router().get('/:id', showParams);
      const [layer] = router.stack;
      Object.assign(layer, { params: {}, path: '/%zz' });
      layer.match = (path) => new layer.constructor('/', { end: false }, goOn).match(path);
      expect((await ask(router, '/%zz')).json).toEqual({});
    });

    test('`route.path` is only a label', async () => {
      const router = express.Router().get('/a', (req, res) => res.end(req.route.path));
      router.stack[0].route.path = '/label';
      expect((await ask(router, '/a')).text).toBe('/label');
    });

    test('OPTIONS lists what `route._options` gives in Express 4, and `route._methods` in Express 5', async () => {
      const router = express.Router().get('/', goOn);
      const { route } = router.stack[0];
      const list = (route[byMajor('_options', '_methods')] = jest.fn(() => ['PUT']));
      expect('_methods' in route).toBe(major === 5);
      expect((await ask(router, { method: 'OPTIONS' })).headers.allow).toBe('PUT');
      expect(list.mock.calls).toEqual([[]]);
    });

    if (major === 5) {
      test('`router.listRoutes` calls `route._methods` with an argument', () => {
        const router = express.Router().get('/', goOn);
        const list = jest.spyOn(router.stack[0].route, '_methods');
        router.listRoutes();
        expect(list.mock.calls).toEqual([[true]]);
      });
    }

    test("a route runs each function through its layer's methods for a request and for an error", async () => {
      const router = express.Router().get('/', answer('first'), answer('second'));
      const [first, second] = router.stack[0].route.stack;
      first[byMajor('handle_request', 'handleRequest')] = (req, res, next) => next('planned');
      second[byMajor('handle_error', 'handleError')] = (error, req, res) => res.end(error);
      expect((await ask(router)).text).toBe('planned');
    });

    test('the wildcard syntax matches the rest of a path, or none, as the param `wild`', () => {
      const layer = layerAt(byMajor('/a/:wild([\\s\\S]{0,})?', '/a{/{*wild}}'));
      const matches = ['/a', '/a/', '/a/b//c', '/ab'].map((path) => Boolean(layer.match(path)));
      expect(matches).toEqual([true, true, true, false]);
      const result = layer.match('/a/b/c');
      expect({ ...byMajor(layer, result).params }).toEqual({ wild: byMajor('b/c', ['b', 'c']) });
    });

    test('each special character of a path can be escaped, and the others need no escape', () => {
      const special = byMajor('{}()[]+?!:*\\$^|', '{}()[]+?!:*\\');
      const escape = byMajor(
        (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
        (char) => `\\${char}`,
      );
      const isLiteral = (char) => {
        const layer = layerAt(`/a${special.includes(char) ? escape(char) : char}b`);
        return layer.match(`/a${char}b`) && !layer.match('/axb') && !layer.match('/ab');
      };
      expect([..."{}()[]+?!:*\\$^|%.~@,;=&'-_"].filter((char) => !isLiteral(char))).toEqual([]);
    });
  });

  reliedOnBy('adapters/express/internals/register.ts', () => {
    test("a router that is given another's `params` runs its callbacks", async () => {
      const { params } = express.Router().param('id', (req, res, next, id) => res.end(`callback for ${id}`));
      const router = Object.assign(express.Router({ mergeParams: true }), { params });
      expect((await ask(router.options('/:id', goOn), { method: 'OPTIONS', url: '/7' })).text).toBe('callback for 7');
    });

    test('a router tries its layers in order, and a layer may stand twice', async () => {
      const mark = (name) => (req, res, next) => next(void res.append('X-Order', name));
      const router = express.Router().get('/', mark('a')).get('/', mark('b'));
      router.stack.push(router.stack[0]);
      expect((await ask(router)).headers['x-order']).toBe('a, b, a');
    });

    test("a router's own answer to OPTIONS runs no route and no param callback", async () => {
      const ran = jest.fn(goOn);
      const router = express.Router().param('id', ran).get('/:id', ran);
      const { headers } = await ask(router, { method: 'OPTIONS', url: '/7' });
      expect([headers.allow, ran.mock.calls.length]).toEqual([expect.stringContaining('GET'), 0]);
    });
  });
});
