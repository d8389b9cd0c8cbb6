// What src/express relies on in Express itself. No request here passes through Arbor, so a failure after an upgrade
// means that Express has changed, and its title names the file to mend.
import { isExpressMethod } from '../../../src/express/own-methods';
import { FORM, JSON_TYPE } from '../../support/bodies';
import { viaInject as send } from '../../support/clients';
import { expresses } from '../../support/hosts';
import { reliedOnBy } from '../../support/relied-on';

const goOn = (req, res, next) => next();

describe.each(expresses)('$name', ({ express, major }) => {
  const byMajor = (on4, on5) => (major === 4 ? on4 : on5);

  /** What `read(req, res, next)` gives in middleware at the end of the app. */
  async function seenIn(app, read, request = '/') {
    let seen;
    await send(
      app.use((req, res, next) => {
        seen = read(req, res, next);
        res.end();
      }),
      request,
    );
    return seen;
  }

  reliedOnBy('src/express/app.ts', () => {
    test('an app has `handle` and `set`, and a router lacks `set`', () => {
      const marks = (value) => [typeof value, 'handle' in value, 'set' in value];
      expect(marks(express())).toEqual(['function', true, true]);
      expect(marks(express.Router())).toEqual(['function', true, false]);
    });

    test('only Express 4 has `lazyrouter`', () => {
      expect(typeof express().lazyrouter).toBe(byMajor('function', 'undefined'));
    });

    test('`req` and `res` get the prototypes `app.request` and `app.response`, which name the app', async () => {
      const app = express();
      const facts = await seenIn(app, (req, res) => ({
        request: Object.getPrototypeOf(req) === app.request,
        response: Object.getPrototypeOf(res) === app.response,
        app: req.app === app && res.app === app,
      }));
      expect(facts).toEqual({ request: true, response: true, app: true });
    });

    test('`app.settings` holds the settings', () => {
      expect(express().set('json spaces', 3).settings['json spaces']).toBe(3);
    });

    test('"trust proxy fn" takes an address and a hop', () => {
      const trusts = (app, address) => app.get('trust proxy fn')(address, 0);
      const app = express().set('trust proxy', 'loopback');
      expect([trusts(app, '127.0.0.1'), trusts(app, '192.0.2.1')]).toEqual([true, false]);
      expect(trusts(express(), '127.0.0.1')).toBe(false);
    });

    test('the first X-Forwarded-Host counts', async () => {
      const headers = { 'X-Forwarded-Host': 'a.example , b.example' };
      expect(await seenIn(express().enable('trust proxy'), (req) => req.hostname, { headers })).toBe('a.example');
    });
  });

  reliedOnBy('src/express/nested-routers.ts', () => {
    test('the innermost router answers OPTIONS, with its own methods only', async () => {
      const app = express().put('/a/b', goOn).use('/a', express.Router().post('/b', goOn));
      expect((await send(app, { method: 'OPTIONS', url: '/a/b' })).headers.allow).toBe('POST');
    });

    test("an error skips the error middleware of a later router, and reaches its parent's", async () => {
      const answer = (text) => (error, req, res, _next) => res.end(text);
      const app = express().use((req, res, next) => next(new Error('planned')));
      app.use(express.Router().use(answer('router')), answer('parent'));
      expect((await send(app, '/')).text).toBe('parent');
    });
  });

  reliedOnBy('src/express/own-methods.ts', () => {
    test("the installed release's methods are known", () => {
      const res = Object.create(express().response);
      const names = ['json', 'send', 'jsonp', 'sendStatus', 'redirect', 'set', 'get', 'type'];
      expect(names.filter((name) => !isExpressMethod(res, name, res[name]))).toEqual([]);
    });

    test('`res.json` needs only `app.get`, `get` and `send`, and returns what `send` does', () => {
      const res = { app: { get: () => undefined }, get: () => 'application/json', send: (text) => text };
      expect(express.response.json.call(res, { text: '<é>' })).toBe('{"text":"<é>"}');
    });
  });

  reliedOnBy('src/express/plain-send.ts', () => {
    test('`res.json` reads three settings', () => {
      const get = jest.fn();
      express.response.json.call({ app: { get }, get: () => 'application/json', send: () => undefined }, {});
      expect(get.mock.calls.flat().sort()).toEqual(['json escape', 'json replacer', 'json spaces']);
    });

    test.each([
      ['json', 'application/json; charset=utf-8', '5'],
      ['send', 'text/html; charset=utf-8', '3'],
    ])('`res.%s` sets a type, a length and the tag of "etag fn", in that order', async (method, type, length) => {
      const app = express()
        .disable('x-powered-by')
        .set('etag fn', (body) => `"${Buffer.isBuffer(body)}"`);
      expect(await seenIn(app, (req, res) => Object.entries(res[method]('tea').getHeaders()))).toEqual([
        ['content-type', type],
        ['content-length', length],
        ['etag', '"true"'],
      ]);
    });

    test.each([
      [999, false, ['a'.repeat(999), 'utf8']],
      [1000, false, [Buffer.alloc(1000, 'a'), undefined]],
      [1, true, [Buffer.from('a'), undefined]],
    ])('`end` gets text only for a short body with no tag: %i characters, etag %s', async (length, etag, expected) => {
      const args = await seenIn(express().set('etag', etag), (req, res) => {
        const end = jest.spyOn(res, 'end');
        res.send('a'.repeat(length));
        return end.mock.calls[0];
      });
      expect(args).toEqual(expected);
    });

    test('`res.send` drops the body only for 204, 205 and 304', async () => {
      const dropped = [];
      for (const status of [200, 201, 202, 203, 204, 205, 206, 301, 304, 404, 500]) {
        const length = await seenIn(express(), (req, res) => res.status(status).send('tea').get('Content-Length'));
        if (length !== '3') dropped.push(status);
      }
      expect(dropped).toEqual([204, 205, 304]);
    });
  });

  reliedOnBy('src/express/response-methods.ts', () => {
    test('`res` has each method that sends a Reply', () => {
      const names = ['set', 'status', 'json', 'send', 'sendStatus', 'redirect', 'render', 'sendFile', 'download'];
      expect(names.filter((name) => typeof express().response[name] !== 'function')).toEqual([]);
    });

    test('`res.app` can be replaced, and `res.send` reads "etag fn" from its `settings`', async () => {
      const app = express().use((req, res) => {
        const settings = Object.create(res.app.settings, { 'etag fn': { value: () => '"mine"' } });
        res.app = Object.create(res.app, { settings: { value: settings } });
        res.send('tea');
      });
      expect((await send(app, '/')).headers.etag).toBe('"mine"');
    });

    test.each([
      ['text/plain', 'Found. Redirecting to /%C3%A9'],
      ['text/html', expect.stringContaining('<p>Found. Redirecting to /%C3%A9</p>')],
      ['image/png', ''],
    ])("a redirect's page for %s has the words that Arbor sends on other hosts", async (Accept, text) => {
      const app = express().use((req, res) => res.redirect('/é'));
      const headers = { location: '/%C3%A9', vary: 'Accept' };
      expect(await send(app, { headers: { Accept } })).toMatchObject({ status: 302, headers, text });
    });
  });

  reliedOnBy('src/express/router.ts', () => {
    test('`req.route` has `path`, `methods` and `stack`, and outlives its route', async () => {
      const router = express.Router().get('/:id', goOn);
      const route = await seenIn(express().use(router), (req) => req.route, '/7');
      expect({ ...route }).toEqual({ path: '/:id', methods: { get: true }, stack: [expect.anything()] });
      expect({ ...router.route('/').all(goOn).methods }).toEqual({ _all: true });
    });

    test("only a route's `next` is in the source of `Route#dispatch`, and it names 'route'", async () => {
      const sources = [];
      const note = (req, res, next) => next(void sources.push(String(next)));
      const dispatch = await seenIn(express().get('/', note).use(note), (req) => String(req.route.dispatch));
      expect(sources.map((source) => dispatch.includes(source))).toEqual([true, false]);
      expect(sources[0]).toMatch(/\broute\b/);
    });

    test.each([
      ['route', 'next route'],
      ['router', 'parent'],
    ])("next('%s') skips, and is no error", async (signal, text) => {
      const answer = (name) => (req, res) => res.end(name);
      const router = express.Router().get('/', (req, res, next) => next(signal), answer('same route'));
      expect((await send(express().use(router.get('/', answer('next route')), answer('parent')), '/')).text).toBe(text);
    });

    test.each([
      ['/a/b?c', '/b?c'],
      ['/a?c', '/?c'],
      ['/a//b', byMajor('/b', '//b')],
      ['http://shop.example/a/b', 'http://shop.example/b'],
    ])('below the mount path /a, %s is %s', async (url, inner) => {
      const app = express().use('/a', (req, res) => res.json([req.url, req.baseUrl, req.originalUrl]));
      const listener = (req, res) => app(Object.assign(req, { url }), res);
      expect((await send(listener, '/')).json).toEqual([inner, '/a', url]);
    });

    test('a url that is rewritten below a mount path stays rewritten', async () => {
      const app = express().use('/a', (req, res, next) => next(void (req.url = '/new')));
      expect(await seenIn(app, (req) => [req.url, req.baseUrl], '/a/old')).toEqual(['/a/new', '']);
    });

    test('each major has its own answer to OPTIONS', async () => {
      const app = express().disable('x-powered-by').post('/', goOn).get('/', goOn);
      const { headers, text } = await send(app, { method: 'OPTIONS' });
      const { date, connection, 'keep-alive': keepAlive, ...own } = headers;
      expect(text).toBe(byMajor('POST,GET,HEAD', 'GET, HEAD, POST'));
      expect(own).toEqual({
        allow: text,
        'content-length': String(text.length),
        ...byMajor(
          { 'content-type': 'text/html; charset=utf-8', etag: expect.any(String) },
          { 'content-type': 'text/plain', 'x-content-type-options': 'nosniff' },
        ),
      });
    });

    test.each([
      [undefined, { status: 404, text: expect.stringContaining('Cannot GET /') }],
      [
        { status: 410, headers: { 'X-Why': 'sold' } },
        { status: 410, headers: { 'x-why': 'sold' } },
      ],
    ])('`app.handle` reaches the final handler with only six members of an app: %j', async (error, answer) => {
      const { handle, request, response } = express();
      const router = { handle: (req, res, done) => done(error) };
      const bare = { request, response, router, _router: router, get: () => 'test', enabled: () => false };
      expect(await send((req, res) => handle.call(bare, req, res), '/')).toMatchObject(answer);
    });

    test('"env" chooses the error page before routing, and the logging after it', async () => {
      const log = jest.spyOn(console, 'error').mockImplementation();
      const app = express().set('env', 'production');
      app.use((req, res, next) => (app.set('env', 'test'), next(new Error('secret'))));
      const { text } = await send(app, '/');
      await new Promise(setImmediate);
      const logged = [...log.mock.calls];
      log.mockRestore();
      expect([text.includes('secret'), logged]).toEqual([false, []]);
    });
  });

  reliedOnBy('src/express/rules.ts', () => {
    async function errorOf(app, url = '/') {
      let caught;
      await send(
        app.use((error, req, res, _next) => res.end(void (caught = error))),
        url,
      );
      return caught;
    }

    test('a malformed escape in a param is a URIError with status 400', async () => {
      expect(await errorOf(express().get('/:id', goOn), '/%zz')).toMatchObject({
        name: 'URIError',
        message: "Failed to decode param '%zz'",
        status: 400,
        statusCode: 400,
      });
    });

    test("`app.all` decodes the rest of a path, and `app.use` doesn't", async () => {
      expect(await errorOf(express().all(byMajor('/a/*', '/a/*rest'), goOn), '/a/%zz')).toMatchObject({ status: 400 });
      expect(await seenIn(express().use('/a', goOn), () => 'reached', '/a/%zz')).toBe('reached');
    });

    test('a throw in error middleware goes to the next one', async () => {
      const app = express().use(
        (req, res, next) => next(new Error('first')),
        (error, _req, _res, _next) => {
          throw new Error(`after the ${error.message}`);
        },
      );
      expect((await errorOf(app)).message).toBe('after the first');
    });

    test('`next()` and `next(error)` still count once the response has been sent', async () => {
      const app = express().use(
        (req, res, next) => (res.end(), next()),
        (req, res, next) => next(new Error('late')),
      );
      expect((await errorOf(app)).message).toBe('late');
    });

    // Express 4 ignores a returned promise.
    if (major === 5) {
      test('a rejection with no reason becomes "Rejected promise"', async () => {
        expect((await errorOf(express().use(() => Promise.reject()))).message).toBe('Rejected promise');
      });
    }
  });

  reliedOnBy('src/body/host-body.ts', () => {
    const parsed = (headers, body) =>
      seenIn(express().use(express.json()), (req) => [req._body, req.body], { method: 'POST', headers, body });

    test("only Express 4's body-parser sets `req._body` when it reads", async () => {
      expect(await parsed(JSON_TYPE, '{}')).toEqual([byMajor(true, undefined), {}]);
    });

    test("only Express 4's body-parser leaves `{}` when it skips a body", async () => {
      expect(await parsed(FORM, 'a=1')).toEqual([undefined, byMajor({}, undefined)]);
    });

    test('only Express 4 has `req.param`', () => {
      expect(typeof express().request.param).toBe(byMajor('function', 'undefined'));
    });
  });
});
