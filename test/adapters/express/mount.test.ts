import connect from 'connect';
import { get, only, post } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { expresses } from '../../support/hosts';

describe.each(expresses)('$name', ({ express, major, adapter: { mount, toRouter } }) => {
  test('toRouter gives a router of the installed Express, with one route each', () => {
    const router = toRouter({ url: '/tea', routes: [get('/**'), post('/:id'), get('/v1.0')] });
    expect('process_params' in router).toBe(major === 4);
    expect(router.stack.map(({ route }) => [route.path, Object.keys(route.methods)])).toEqual([
      ['/tea/v1.0', ['get']],
      ['/tea/:id', ['post']],
      ['/tea/**', ['get']],
    ]);
  });

  test("param callbacks of the given router run, and their changes reach the route's params", async () => {
    const router = express.Router();
    const seen = [];
    router.param('id', (req, res, next, id) => {
      seen.push(id);
      req.params.id = id.toUpperCase();
      return id === 'none' ? res.sendStatus(404) : next();
    });
    expect(
      mount(router, {
        routes: [
          get('/:id', ({ params }) => params.id),
          get('/new', () => 'new'),
          get('/:id/**', ({ params }) => params),
        ],
      }),
    ).toBe(router);

    const app = express().use(router);
    expect((await send(app, '/ab')).text).toBe('AB');
    expect((await send(app, '/cd/e')).json).toEqual({ id: 'CD', wild: '/e' });
    expect((await send(app, '/none')).status).toBe(404);
    expect((await send(app, '/new')).text).toBe('new');
    expect((await send(app, '/%zz')).status).toBe(400);
    await send(app, { method: 'OPTIONS', url: '/ab' });
    expect(seen).toEqual(['ab', 'cd', 'none']);
  });

  test('mount takes an app, and follows its settings', async () => {
    const app = express().enable('strict routing').enable('case sensitive routing');
    expect(mount(app, { routes: [get('/Tea', () => 'a')] }, { strict: false })).toBe(app);
    expect(await Promise.all(['/Tea', '/tea', '/Tea/'].map(async (url) => (await send(app, url)).status))).toEqual([
      200, 404, 404,
    ]);
  });

  test("the router's own routes keep their place and their OPTIONS reply", async () => {
    const router = express.Router().get('/a', (req, res) => res.send('older'));
    mount(router, { routes: [get('/a', () => 'arbor'), get('/b', () => 'arbor')] }).put('/b', (req, res) =>
      res.send('later'),
    );
    const app = express().use(router);
    expect((await send(app, '/a')).text).toBe('older');
    expect((await send(app, { method: 'PUT', url: '/b' })).text).toBe('later');
    expect((await send(app, { method: 'OPTIONS', url: '/b' })).headers.allow).toBe('PUT');
  });

  test("toRouter tries only the layers that match, and then the user's own", async () => {
    const router = toRouter({ routes: [get('/a/:id', ({ params }) => params), get('/b', () => 'b')] });
    const other = jest.spyOn(router.stack[1], 'match');
    const app = express().use('/:shop', router);
    for (const id of ['1', 'x y']) expect((await send(app, `/s/a/${id}`)).json).toEqual({ shop: 's', id });
    expect(other).not.toHaveBeenCalled();

    router.param('id', (req, res, next) => next(void (req.params.id += '!')));
    router.get('/c', (req, res) => res.send('c'));
    expect([(await send(app, '/s/a/1')).json.id, (await send(app, '/s/c')).text]).toEqual(['1!', 'c']);
    router.use((req, res, next) => next(void (req.url = '/b')));
    router.stack.unshift(router.stack.pop());
    expect((await send(app, '/s/a/1')).text).toBe('b');
  });

  test('mount refuses a host that is not Express', () => {
    expect(() => mount(connect(), only())).toThrow(/toMiddleware/);
  });
});
