import connect from 'connect';
import { createApp, Ex } from 'arbor-express';
import { get } from '../../support/branches';
import { rawRequest, viaInject as send, withServer } from '../../support/clients';
import { expresses, expressHosts, quiet } from '../../support/hosts';

const report = (req, res) => res.json([req.method, req.url, req.baseUrl, req.originalUrl, req.params, req.query]);

describe.each(expresses)('$name', ({ express, adapter: { expressBranch, fromExpress, toMiddleware, toRouter } }) => {
  describe.each([
    ['node:http', (branch) => createApp({ ...branch, url: '/shop' })],
    ['Connect', (branch) => connect().use('/shop', toMiddleware(branch, { fallthrough: false }))],
    ['a router', (branch) => express().use('/shop', toRouter(branch, { fallthrough: false }))],
    ['middleware', (branch) => express().use('/shop', toMiddleware(branch, { fallthrough: false }))],
  ])('on %s', (_, host) => {
    test.each([
      '/shop/t/a%20b/old',
      '/shop/t/x/OLD/?q=1',
      '/shop/t/x/old?q=1',
      '/shop/t/x/old/a/b%2F?q=/c',
      '/shop/t/x/old/%zz',
    ])('%s looks as under app.use', async (url) => {
      const native = express().use('/shop/t/:tenant/old', report);
      const app = host(quiet({ branches: [{ url: '/t/:tenant', branches: [expressBranch('/old', report)] }] }));
      for (const method of ['GET', 'PATCH', 'OPTIONS'])
        expect((await send(app, { method, url })).json).toEqual((await send(native, { method, url })).json);
    });

    test("a more specific route wins, and the branch's actions guard the handler", async () => {
      const legacy = express.Router().all('/:id', (req, res) => res.send('legacy'));
      const guard = ({ req }) => {
        if (req.headers['x-deny']) throw Ex.Forbidden();
      };
      const app = host(
        quiet({ actions: [guard], branches: [expressBranch('/old', legacy)], routes: [get('/old/new', () => 'new')] }),
      );
      expect((await send(app, '/shop/old/new')).text).toBe('new');
      expect((await send(app, { method: 'HEAD', url: '/shop/old/new' })).headers['content-length']).toBe('3');
      expect((await send(app, { method: 'POST', url: '/shop/old/new' })).text).toBe('legacy');
      expect((await send(app, { url: '/shop/old/7', headers: { 'X-Deny': '1' } })).status).toBe(403);
      expect((await send(app, '/shop/older')).status).toBe(404);
    });

    test('what the handler passes on is no match, and its errors see the url restored', async () => {
      const legacy = express().get('/fail', (req, res, next) => next(Ex.Gone()));
      const errorHandlers = [
        { contentType: '*', action: (ex, { req }) => [ex.statusCode, req.baseUrl + req.url, req.app === legacy] },
      ];
      const app = host(quiet({ errorHandlers, branches: [expressBranch('/old', legacy)] }));
      expect((await send(app, '/shop/old/none')).json).toEqual([404, '/shop/old/none', false]);
      expect((await send(app, '/shop/old/fail?a')).json).toEqual([410, '/shop/old/fail?a', false]);
    });
  });

  test('an absolute-form target is stripped too', async () => {
    await withServer(createApp(quiet(expressBranch('/old', report))), async (port) => {
      expect(JSON.parse((await rawRequest(port, 'GET http://localhost/old/a?b')).text).slice(1, 3)).toEqual([
        '/a?b',
        '/old',
      ]);
    });
  });

  test('without an Express host, an app given to fromExpress supplies the settings', async () => {
    const settings = express().set('trust proxy', true).set('json spaces', 1);
    const app = createApp(
      quiet({
        actions: [fromExpress(settings)],
        routes: [get('/', ({ req, res, url }) => res.json([req.ip, url.protocol]))],
      }),
    );
    const res = await send(app, { headers: { 'X-Forwarded-For': '192.0.2.1', 'X-Forwarded-Proto': 'https' } });
    expect(res.text).toBe('[\n "192.0.2.1",\n "https:"\n]');
  });
});

describe.each(expressHosts)('$name', ({ express, translate, adapter: { expressBranch } }) => {
  test("an app inherits its host's settings, and the host goes on after it", async () => {
    const legacy = express().get('/ip', (req, res) => res.send(req.ip));
    const app = express()
      .set('trust proxy', true)
      .use(translate(expressBranch('/old', legacy)));
    app.use((req, res) => res.json([req.url, req.baseUrl, req.app === app]));
    expect((await send(app, { url: '/old/ip', headers: { 'X-Forwarded-For': '192.0.2.1' } })).text).toBe('192.0.2.1');
    expect((await send(app, '/old/none')).json).toEqual(['/old/none', '', true]);
  });
});
