import { listRoutes } from 'arbor-express';
import {
  createApp,
  createBranch,
  createErrorHandler,
  createHandle,
  createRenderer,
  createRoute,
  Ex,
  sendFile,
  staticFiles,
} from 'arbor-express/kequapp/0.2';
import { throws, type } from '../../support/branches';
import { viaInject } from '../../support/clients';
import { FIXTURES, throughEveryAdapter } from './every-adapter';

const ending =
  (name) =>
  (value, { res }) =>
    void res.end(name);

test('the method and the url are each optional', () => {
  const handle = createHandle(() => 1);
  const branch = createBranch('/in').add(
    createRoute(handle),
    createRoute('/a', handle),
    createRoute('POST', handle),
    createRoute('PUT', '/b'),
  );
  expect(listRoutes(branch).map(({ method, url }) => `${method} ${url}`)).toEqual([
    'GET /in',
    'POST /in',
    'GET /in/a',
    'PUT /in/b',
  ]);
  expect(() => branch.add(undefined)).toThrow(/add\(\) takes/);
  expect(() => createRenderer('text/html')).toThrow(/one function/);
});

test('an app and its branches can grow after the first request', async () => {
  const [info, error] = ['info', 'error'].map((level) => jest.spyOn(console, level).mockImplementation());
  const branch = createBranch();
  const app = createApp().add(createBranch('/:id').add(branch));
  expect((await viaInject(app, '/1/a')).status).toBe(404);
  branch.add(createRoute('/a', () => 'a'));
  expect((await viaInject(app, '/1/a')).text).toBe('a');
  branch.add(createRoute('/:id'));
  expect((await viaInject(app, '/1/a')).json.error.message).toMatch(/"id" appears twice/);
  info.mockRestore();
  error.mockRestore();
});

throughEveryAdapter((serve, { nested }) => {
  test('handles of the app and of branches come first', async () => {
    const step =
      (name) =>
      ({ context }) =>
        void (context.steps = `${context.steps ?? ''}${name}`);
    const app = createApp(step('a')).add(
      createBranch(step('b')).add(createBranch('/in', step('c')).add(createRoute(({ context }) => context.steps))),
    );
    expect((await serve(app)('/in')).text).toBe('abc');
  });

  test('error handlers are scoped by type and url', async () => {
    const send = serve(
      createApp().add(
        createRoute('/**', ({ url, res }) => {
          if (url.search) res.setHeader('Content-Type', 'text/html');
          throw Ex.Gone();
        }),
        createErrorHandler(ending('all')),
        createErrorHandler('/api/:v', ending('param')),
        createErrorHandler('text/html', '/shop/**', ending('shop html')),
        createBranch('/api').add(createErrorHandler(ending('api')), createErrorHandler('/v2', ending('v2'))),
      ),
    );
    const urls = ['/apis', '/api', '/api/v1/a', '/api/v2/a', '/shop/a', '/shop/a?html'];
    expect(await Promise.all(urls.map(async (url) => (await send(url)).text))).toEqual([
      'all',
      'api',
      'param',
      'v2',
      'all',
      'shop html',
    ]);
  });

  // Nested, the 404 is the outer app's.
  if (!nested) {
    test("a 404 under a handler's url is that handler's", async () => {
      const send = serve(
        createApp().add(createBranch('/api').add(createErrorHandler('text/*', (error) => `api ${error.statusCode}`))),
      );
      expect([(await send('/api/none')).text, (await send('/none')).json.error.statusCode]).toEqual(['api 404', 404]);
    });
  }

  test('a renderer without a type takes every type under its url', async () => {
    const send = serve(
      createApp().add(
        createRenderer('/in', (value, { res }) => void res.setHeader('X-By', 'all').end()),
        createRenderer('text/html', (value, { res }) => void res.setHeader('X-By', 'html').end()),
        ...['/in', '/out'].map((url) =>
          createBranch(url).add(
            createRoute('/text', () => 'a'),
            createRoute('/json', type('application/json'), () => 1),
            createRoute('/html', type('text/html'), () => 'a'),
          ),
        ),
      ),
    );
    const urls = ['/in/text', '/in/json', '/in/html', '/out/text', '/out/html'];
    expect(await Promise.all(urls.map(async (url) => (await send(url)).headers['x-by']))).toEqual([
      'all',
      'all',
      'html',
      undefined,
      'html',
    ]);
  });

  test('a throw in an error handler leaves an empty body', async () => {
    expect(await serve(createApp().add(createRoute(throws('a')), createErrorHandler(throws('b'))))()).toMatchObject({
      status: 500,
      text: '',
    });
  });

  test('staticFiles is a route, with exclude and mime', async () => {
    const options = { dir: FIXTURES, exclude: [`${FIXTURES}/private/`], mime: { '.menu': 'text/x-menu' } };
    const send = serve(createApp().add(staticFiles('/assets', options), staticFiles(options)));
    expect([(await send('/assets/a.menu')).headers['content-type'], (await send('/private-not.txt')).text]).toEqual([
      'text/x-menu',
      'open',
    ]);
    for (const url of ['/private/key.txt', '/assets/%70rivate/key.txt', '/assets//private/key.txt'])
      expect((await send(url)).status).toBe(404);
  });

  test('staticFiles serves /public by default', async () => {
    jest.spyOn(process, 'cwd').mockReturnValue(`${process.cwd()}/examples/migration`);
    const send = serve(createApp().add(staticFiles(), staticFiles('/assets/**')));
    expect([(await send('/shop.css')).status, (await send('/assets/shop.css')).status]).toEqual([200, 200]);
  });

  test('sendFile takes res first', async () => {
    const send = serve(
      createApp().add(
        createRoute('/:mime', ({ res, params }) =>
          sendFile(res, `${FIXTURES}/site.css`, params.mime === 'own' ? 'a/b' : undefined),
        ),
      ),
    );
    expect(await send('/guess')).toMatchObject({
      text: 'body{}',
      headers: { 'content-type': 'text/css; charset=utf-8' },
    });
    expect((await send('/own')).headers['content-type']).toBe('a/b');
  });
});
