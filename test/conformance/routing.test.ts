import { get, post, spyLogger } from '../support/branches';
import { onEveryHost } from './every-host';

const named = (url) => get(url, ({ params }) => ({ url, params }));

onEveryHost((serve) => {
  test('branches join their urls, and a route defaults to /', async () => {
    const send = serve({
      branches: [
        {
          url: '/shop',
          branches: [{ url: '/tea', routes: [{ method: 'get', actions: [() => 'list'] }, get('/green', () => 'one')] }],
        },
      ],
    });
    expect((await send('/shop/tea')).text).toBe('list');
    expect((await send('/shop/tea/green')).text).toBe('one');
    expect((await send('/shop')).status).toBe(404);
  });

  test.each(['forward', 'backward'])('specificity decides, declared %s', async (order) => {
    const routes = ['/**', '/tea/**', '/tea/:kind', '/tea/:kind/price', '/tea/new', '/:shelf/new/stock', '/tea'].map(
      named,
    );
    const send = serve({ routes: order === 'forward' ? routes : routes.reverse() });
    for (const [path, url, params] of [
      ['/tea', '/tea', {}],
      ['/tea/new', '/tea/new', {}],
      ['/tea/green', '/tea/:kind', { kind: 'green' }],
      ['/tea/new/price', '/tea/:kind/price', { kind: 'new' }],
      ['/tea/new/stock', '/tea/**', { wild: '/new/stock' }],
      ['/cups/new/stock', '/:shelf/new/stock', { shelf: 'cups' }],
      ['/teapot', '/**', { wild: '/teapot' }],
      ['/', '/**', { wild: '/' }],
    ])
      expect((await send(path)).json).toEqual({ url, params });
  });

  test('only routes with the method compete', async () => {
    const send = serve({ routes: [post('/tea/new', () => 'post'), get('/tea/:kind', () => 'get')] });
    expect((await send('/tea/new')).text).toBe('get');
    expect((await send({ method: 'DELETE', url: '/tea/new' })).status).toBe(404);
  });

  test('ALL takes every method that has no route as specific', async () => {
    const send = serve({ routes: [{ method: 'ALL', url: '/a', actions: [() => 'all'] }, get('/a', () => 'get!')] });
    expect((await send('/a')).text).toBe('get!');
    expect((await send({ method: 'PUT', url: '/a' })).text).toBe('all');
    expect((await send({ method: 'HEAD', url: '/a' })).headers['content-length']).toBe('4');
  });

  test('params are decoded once, and a broken escape is a 400', async () => {
    const send = serve({ routes: [named('/tea/:kind'), named('/files/:owner/**')] });
    expect((await send('/tea/th%C3%A9%2520%2F')).json.params).toEqual({ kind: 'thé%20/' });
    expect((await send('/files/jo/a%20b/c/')).json.params).toEqual({ owner: 'jo', wild: '/a b/c/' });
    for (const path of ['/tea/%E0%A4', '/files/jo/%C3']) {
      expect((await send(path)).json.error).toMatchObject({
        statusCode: 400,
        message: expect.stringContaining('broken percent-escape'),
      });
    }
    expect((await send({ method: 'PUT', url: '/tea/%E0%A4' })).status).toBe(404);
  });

  test('/** matches its own prefix, and no longer word', async () => {
    const send = serve({ routes: [named('/assets/**')] });
    expect((await send('/assets')).json.params).toEqual({ wild: '/' });
    expect((await send('/assets/')).json.params).toEqual({ wild: '/' });
    expect((await send('/assetsX')).status).toBe(404);
  });

  test.each(['/a(b)', '/c++', '/v1.0', '/hey!', '/a:b', '/a*b', '/$x', '/[x]', "/it's", '/(x)'])(
    '%s is literal',
    async (url) => {
      const send = serve({ routes: [named(url), named(`${url}/:id`)] });
      expect((await send(url)).json).toEqual({ url, params: {} });
      expect((await send(`${url}/7`)).json.params).toEqual({ id: '7' });
      expect((await send(url.replace(/[^\w/]/g, 'z'))).status).toBe(404);
    },
  );

  test('a literal is not decoded, and slashes are not folded', async () => {
    const send = serve({ routes: [named('/admin/users')] });
    for (const path of ['/%61dmin/users', '/admin//users', '/admin%2Fusers', '/admin/users//'])
      expect((await send(path)).status).toBe(404);
  });

  test('case and a trailing slash count only when asked to', async () => {
    const branch = { routes: [named('/Tea/:kind'), named('/cups/'), named('/x/**')] };
    const loose = serve(branch);
    expect((await loose('/tEA/Green/')).json.params).toEqual({ kind: 'Green' });
    expect((await loose('/cups')).status).toBe(200);

    const exact = serve(branch, { caseSensitive: true, strict: true });
    const paths = ['/Tea/a', '/tea/a', '/Tea/a/', '/cups/', '/cups', '/x', '/x/'];
    expect(await Promise.all(paths.map(async (path) => (await exact(path)).status))).toEqual([
      200, 404, 404, 200, 404, 200, 200,
    ]);
  });

  test('a duplicate route gives one warning, and the first answers', async () => {
    const logger = spyLogger();
    const send = serve({ logger, routes: [get('/a/:x', () => 'first'), get('/a/:y', () => 'second')] });
    expect((await send('/a/1')).text).toBe('first');
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/GET \/a\/:y: duplicate of GET \/a\/:x/)]]);
  });

  test("the 404 runs the root's actions and error handlers only", async () => {
    const send = serve({
      actions: [({ context }) => void (context.seen = 'root')],
      errorHandlers: [{ contentType: '*', action: (ex, { context }) => `${ex.statusCode} ${context.seen}` }],
      branches: [
        {
          url: '/in',
          actions: [() => 'inner'],
          errorHandlers: [{ contentType: '*', action: () => 'inner' }],
          routes: [get('/')],
        },
      ],
    });
    expect(await send('/in/missing')).toMatchObject({ status: 404, text: '404 root' });
  });
});
