// A moved handler beside the one that it replaces, on plain Express.
import { createApp, inject, Reply } from 'arbor-express';
import { get, only, throws } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { expresses, quiet } from '../support/hosts';

const seen = ({ status, headers: { date, ...headers }, text }) => ({ status, headers, text });

describe.each(expresses)('$name', ({ express, adapter }) => {
  const { expressBranch, fromErrorMiddleware, fromExpress, toHandler, toRouter } = adapter;

  describe.each(['json', 'send'])('Reply.%s holds the value that it was given', (method) => {
    class Task {
      state = 'waiting';
      at = new Date(0);
    }
    const describeValue = (value) => (value instanceof Task ? `task ${value.at.getTime()} ${value.state}` : value);
    const wrapping = (name) => (app) =>
      app.use((req, res, next) => {
        const own = res[name];
        res[name] = (value) => own.call(res, describeValue(value));
        next();
      });
    const PLAIN = { 'no setting': (app) => app, 'json spaces': (app) => app.set('json spaces', 2) };
    const SEEING = {
      'a wrapper of res.json': wrapping('json'),
      'a wrapper of res.send': wrapping('send'),
      'a wrapper on the prototype': (app) => {
        const { json } = app.response;
        app.response.json = function (value) {
          return json.call(this, describeValue(value));
        };
        return app;
      },
      'json replacer': (app) => app.set('json replacer', (key, value) => describeValue(value)),
    };
    async function both(setUp, make) {
      const old = setUp(express()).get('/', async (req, res) => void res.status(202)[method](make()));
      const moved = setUp(express()).get(
        '/',
        toHandler(async () => Reply[method](make(), 202)),
      );
      const answer = seen(await send(moved, '/'));
      expect(answer).toEqual(seen(await send(old, '/')));
      return answer.text;
    }
    const started = (task) => (void Promise.resolve().then(() => (task.state = 'started')), task);

    test.each(Object.entries(PLAIN))('though it changes, with %s', async (_, setUp) => {
      expect(await both(setUp, () => started(new Task()))).toContain('waiting');
    });

    test.each(Object.entries(SEEING))("and %s gets the app's own object", async (_, setUp) => {
      expect(await both(setUp, () => new Task())).toContain('waiting');
      expect(await both(setUp, () => started({ state: 'waiting' }))).toContain('waiting');
    });

    test('with a BigInt, changed or not', async () => {
      const setUp = (app) =>
        app.set('json replacer', (key, value) => (typeof value === 'bigint' ? `${value}n` : value));
      for (const change of [started, (task) => task])
        expect(await both(setUp, () => change({ state: 'waiting', id: 0n }))).toBe('{"state":"waiting","id":"0n"}');
    });

    test('but one from before the request reads it afresh', async () => {
      const count = { value: 0 };
      const reply = Reply[method](count);
      const action = () => (count.value++, reply);
      for (const app of [express().get('/', toHandler(action)), createApp(quiet(only(action)))])
        expect((await send(app, '/')).json).toEqual(count);
    });
  });

  describe.each([
    ['writeHead', (res) => res.writeHead(302, { Location: '/a' })],
    ['writeHead with a type', (res) => res.type('json').writeHead(200)],
    ['flushHeaders', (res) => res.flushHeaders()],
    ['write', (res) => res.write('begun ')],
  ])('a reply after %s', (_, begin) => {
    test.each([
      [(res) => res.send(), () => Reply.send()],
      [(res) => res.status(201).send(), () => Reply.send(undefined, 201)],
      [(res) => res.status(204).send(), () => Reply.send(undefined, 204)],
      [(res) => res.end(), () => Reply.end()],
      [(res) => res.set('X-A', '1').end(), () => Reply.end({ headers: { 'X-A': '1' } })],
      [(res) => res.json(), () => Reply.json(undefined)],
      ...[null, '', 'a', Buffer.from('a'), { a: 1 }].map((body) => [(res) => res.send(body), () => Reply.send(body)]),
      [(res) => res.json({ a: 1 }), () => Reply.json({ a: 1 })],
      [(res) => res.sendStatus(200), () => Reply.sendStatus(200)],
      [(res) => res.redirect('/b'), () => Reply.redirect('/b')],
      [(res, next) => next(), () => Reply.next()],
    ])('%s', async (old, reply) => {
      const ask = async (handler) => {
        const app = express()
          .get('/', handler)
          .use((req, res) => res.end('passed on'))
          .use((error, req, res, _next) => res.end(error.code));
        const { res, getResponse } = inject(app);
        return [String(await getResponse({ raw: true })), res.statusCode, { ...res.headers, date: undefined }];
      };
      expect(await ask(toHandler(({ res }) => (begin(res), reply())))).toEqual(
        await ask((req, res, next) => (begin(res), old(res, next))),
      );
    });
  });

  test.each(['/shop/items/7', '/shop/guarded', '/branch/7'])('error middleware sees the route of %s', async (url) => {
    const fails = throws(new Error('planned'));
    const shop = express.Router().use('/guarded', fails).get('/items/:id', fails);
    const show = (error, req, res, _next) => res.json([req.route?.path, req.baseUrl, req.params]);
    const old = express().use('/shop', shop).use('/branch', express.Router().get('/:id', fails)).use(show);
    const branches = [expressBranch('/shop', shop), expressBranch('/branch', { routes: [get('/:id', fails)] })];
    const options = { compat: true, before: [fromExpress(express())] };
    for (const moved of [
      createApp(quiet({ branches, errorHandlers: [fromErrorMiddleware(show)] }), options),
      express().use(createApp(quiet({ branches }), { compat: true }), show),
    ])
      expect((await send(moved, url)).json).toEqual((await send(old, url)).json);
  });

  describe('the result of toHandler', () => {
    test("has its action's name", () => {
      const show = () => 1;
      const router = express.Router().get(
        '/',
        toHandler([fromExpress(express.json()), show]),
        toHandler(() => 1),
      );
      expect(router.stack[0].route.stack.map(({ name }) => name)).toEqual(['show', '<anonymous>']);
    });

    const mark = (req, res, next) => next(void res.append('X-Seen', req.path));
    test.each([
      ['directly', (handler) => [fromExpress(mark), handler]],
      ['in fromExpress', (handler) => [fromExpress(mark), fromExpress(handler)]],
      ['among middleware', (handler) => [fromExpress(mark, handler, mark)]],
    ])('runs in a branch as its actions would, %s', async (_, list) => {
      const greet = ({ context, params }) => Reply.json([context.user, params.id]);
      const branch = quiet({
        actions: [toHandler(({ context }) => void (context.user = 'jo'))],
        routes: [get('/:id', ...list(toHandler(greet))), get('/fails', ...list(toHandler(throws({ status: 409 }))))],
        errorHandlers: [{ contentType: '*', action: (ex) => `handled ${ex.statusCode}` }],
      });
      for (const app of [express().use(toRouter(branch, { compat: true })), createApp(branch)]) {
        expect(await send(app, '/7')).toMatchObject({ json: ['jo', '7'], headers: { 'x-seen': '/7' } });
        expect((await send(app, '/fails')).text).toBe('handled 409');
      }
    });

    test('keeps its own options and error handlers there', async () => {
      const errorHandlers = [{ contentType: '*', action: () => 'own' }];
      const handler = toHandler(
        { actions: [throws({ status: 409 })], errorHandlers },
        { when: (req) => !req.query.old },
      );
      const app = express().use(
        toRouter(
          only(handler, () => 'old'),
          { compat: true },
        ),
      );
      expect([(await send(app, '/')).text, (await send(app, '/?old=1')).text]).toEqual(['own', 'old']);
    });
  });
});
