// JSON and text take a shortcut past Express's own `res.json` and `res.send`, which nobody must be able to tell.
import { Reply } from 'arbor-express';
import { viaInject as send } from '../support/clients';
import { expresses } from '../support/hosts';
import { sample } from '../support/matrix';

const circular = {};
circular.self = circular;

const CALLS = {
  'an object': (res) => res.status(410).json({ a: 'thé <b>' }),
  'a long one': (res) => res.json({ long: 'a'.repeat(2000) }),
  'an object by send': (res) => res.send({ a: 1 }),
  null: (res) => res.json(null),
  undefined: (res) => res.json(undefined),
  nothing: (res) => res.json(),
  'two arguments': (res) => res.json({ a: 1 }, 201),
  'a circle': (res) => res.json(circular),
  'a BigInt': (res) => res.json({ a: 1n }),
  'a type': (res) => res.type('application/problem+json').json({ a: 1 }),
  'no content': (res) => res.status(204).json({ a: 1 }),
  'a toJSON that sets a type': (res) => res.json({ toJSON: () => (res.type('text'), 1) }),
  'a toJSON that gives nothing': (res) => res.json({ toJSON: () => void res.append('X-Calls', 'one') }),
  'a chained end': (res) => res.json({ a: 1 }).end(),
};
const SETUPS = {
  'as it comes': () => {},
  'without ETags': (app) => app.disable('etag'),
  'json spaces': (app) => app.set('json spaces', 2),
  'json escape': (app) => app.enable('json escape'),
  'json replacer': (app) => app.set('json replacer', (_, value) => (typeof value === 'bigint' ? 'big' : value)),
  'jsonp in the place of json': (app) => (app.response.json = app.response.jsonp),
  'a json of its own that reads the settings': (app) => {
    app.response.json = function json(value) {
      const app = this.app;
      return this.type('json').send(JSON.stringify({ data: value }, app.get('json replacer')));
    };
  },
  'a wrapped send': (app) =>
    app.use((req, res, next) => {
      const { send } = res;
      res.send = (body) => send.call(res.append('X-Sent', typeof body), body);
      next();
    }),
  'a wrapped type': (app) => {
    const { type } = app.response;
    app.response.type = function (name) {
      return type.call(this, name === 'html' ? 'xml' : name);
    };
  },
  'a wrapped set': (app) => {
    const { set } = app.response;
    app.response.set = function (name, value) {
      return set.call(this.setHeader(`X-Set-${name}`, 'yes'), name, value);
    };
  },
  'a type from middleware': (app) => app.use((req, res, next) => (res.type('application/xml'), next())),
  'a status without a body': (app) => app.use((req, res, next) => (res.status(204), next())),
};
const QUICK_SETUPS = ['as it comes', 'without ETags', 'json replacer', 'a wrapped send', 'a type from middleware'];
const REQUESTS = [{}, { method: 'HEAD' }, { headers: { 'if-none-match': '*' } }];

describe.each(expresses)('$name', ({ express, adapter: { toHandler } }) => {
  async function ask(setUp, handlers, request) {
    const app = express();
    setUp(app);
    app.get('/', ...handlers).use((error, req, res, _next) => res.status(500).type('text').end(error.name));
    const { status, headers, bytes } = await send(app, { url: '/?callback=f', ...request });
    return { status, headers: Object.entries({ ...headers, date: undefined }), body: bytes.toString() };
  }

  // Express 4 deprecates two arguments.
  beforeAll(() => jest.spyOn(process.stderr, 'write').mockImplementation());
  // To end a 204 again after its JSON was dropped counts as a second answer, which is logged.
  beforeAll(() => jest.spyOn(console, 'error').mockImplementation());
  afterAll(() => jest.restoreAllMocks());

  describe.each(sample(Object.entries(SETUPS), ([name]) => QUICK_SETUPS.includes(name)))('%s', (setUpName, setUp) => {
    // Under `npm test`, HEAD and the conditional request go only to the app as it comes.
    const requests = sample(REQUESTS, (_, at) => at === 0 || setUpName === 'as it comes');

    test('res.json in an action is as on Express', async () => {
      for (const [name, call] of Object.entries(CALLS)) {
        for (const request of requests) {
          const moved = await ask(setUp, [toHandler(({ res }) => void call(res))], request);
          expect([name, moved]).toEqual([name, await ask(setUp, [(req, res) => call(res)], request)]);
        }
      }
    });

    test('res.json in error middleware after an action is as on Express', async () => {
      for (const [name, call] of Object.entries(CALLS)) {
        const handle = (error, req, res, _next) => call(res);
        const moved = toHandler(async ({ req }) => Promise.reject(new Error(req.url)));
        const old = (req, res, next) => next(new Error(req.url));
        expect([name, await ask(setUp, [moved, handle])]).toEqual([name, await ask(setUp, [old, handle])]);
      }
    });

    test('Reply.json is as res.json', async () => {
      const value = { a: 'thé <b>' };
      const moved = await ask(setUp, [toHandler(() => Reply.json(value))]);
      expect(moved).toEqual(await ask(setUp, [(req, res) => res.json(value)]));
    });

    test('a bare value is as res.json', async () => {
      for (const value of [{ a: 'thé <b>' }, ['a'.repeat(2000)], { a: 1n }, circular, { toJSON: () => undefined }]) {
        for (const request of requests) {
          const moved = await ask(setUp, [toHandler(() => value)], request);
          expect(moved).toEqual(await ask(setUp, [(req, res) => res.json(value)], request));
        }
      }
    });

    test('Reply.send of text is as res.send', async () => {
      for (const text of ['', 'thé <b>', 'é'.repeat(2000), 'half a pair \ud83c']) {
        for (const request of requests) {
          const old = await ask(setUp, [(req, res) => res.send(text)], request);
          expect(await ask(setUp, [toHandler(() => Reply.send(text))], request)).toEqual(old);
          expect(await ask(setUp, [toHandler(async ({ req }) => req && Reply.send(text))], request)).toEqual(old);
        }
      }
    });
  });
});
