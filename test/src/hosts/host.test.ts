import cookieParser from 'cookie-parser';
import { get, only, post } from '../../support/branches';
import { rawRequest, viaInject as send, withServer } from '../../support/clients';
import { expressHosts, hosts, quiet } from '../../support/hosts';

describe.each(expressHosts)('$name', ({ express, translate }) => {
  test('a later Express route on the same path gets its own method', async () => {
    const app = express().use(translate({ routes: [{ ...get('/a/:id', () => 'arbor'), autoHead: false }] }));
    for (const method of ['post', 'options', 'head'])
      app[method]('/a/:id', (req, res) => res.set('X-By', method).end());
    for (const method of ['post', 'options', 'head'])
      expect((await send(app, { method, url: '/a/1' })).headers['x-by']).toBe(method);
  });

  test("mount params, req.route, req.params and req.baseUrl are as Express's own", async () => {
    const action = ({ req, params }) => ({
      params,
      host: req.params,
      label: req.baseUrl + req.route.path,
      methods: req.route.methods,
    });
    const app = express().use(
      '/t/:tenant',
      translate({ url: '/orders', routes: [get('/:id', action), get('/all/**', action)] }),
    );
    const params = { tenant: 'a b', id: '7' };
    expect((await send(app, '/t/a%20b/orders/7')).json).toEqual({
      params,
      host: params,
      label: '/t/a%20b/orders/:id',
      methods: { get: true },
    });
    expect((await send(app, '/t/x/orders/all/y/z')).json.host).toEqual({ tenant: 'x', wild: '/y/z' });
  });

  test('a target that reads as a host below the mount passes no guard unseen', async () => {
    const app = express()
      .use('/api/admin', (req, res) => res.sendStatus(403))
      .use('/api', translate({ routes: [get('/admin/x', () => 'secret')] }));
    await withServer(app, async (port) => {
      for (const slashes of ['//', '///'])
        expect((await rawRequest(port, `GET /api${slashes}a@b/admin/x#`)).status).toBe(404);
    });
  });

  test('protocol and host follow trust proxy', async () => {
    const headers = { 'X-Forwarded-Proto': 'https', 'X-Forwarded-Host': 'shop.example:8443, inner' };
    const origin = async (trust) =>
      (
        await send(
          express()
            .set('trust proxy', trust)
            .use(translate(only(({ url }) => url.origin))),
          { headers },
        )
      ).text;
    expect([await origin('loopback'), await origin(false)]).toEqual(['https://shop.example:8443', 'http://localhost']);
  });

  test('res.json, res.send and res.sendFile choose their own type', async () => {
    const later = jest.fn();
    const app = express().use(
      translate({
        routes: [
          get('/json', ({ res }) => res.json([1]), later),
          get('/send', ({ res }) => res.send('<p>'), later),
          get('/file', ({ res }) => res.sendFile('package.json', { root: '.' }), later),
          get('/download', ({ res }) => res.download('package.json'), later),
        ],
      }),
    );
    expect((await send(app, '/json')).headers['content-type']).toBe('application/json; charset=utf-8');
    expect((await send(app, '/send')).headers['content-type']).toBe('text/html; charset=utf-8');
    expect((await send(app, '/file')).json.name).toBe('arbor-express');
    expect((await send(app, '/download')).json.name).toBe('arbor-express');
    expect(later).not.toHaveBeenCalled();
  });

  test("failures of res.sendFile and res.format reach Arbor's error handler", async () => {
    const app = express().use(
      translate({
        routes: [
          get('/file', ({ res }) => res.sendFile('missing', { root: '.' })),
          get('/format', ({ res }) => res.format({ json: () => res.json(1) })),
        ],
      }),
    );
    expect((await send(app, '/file')).json.error.statusCode).toBe(404);
    expect((await send(app, { url: '/format', headers: { Accept: 'image/png' } })).json.error.statusCode).toBe(406);
  });

  test('the etag option gives the tag that res.json gave', async () => {
    const before = express().get('/', (req, res) => res.json({ name: 'thé' }));
    const after = express().use(
      translate(
        only(() => ({ name: 'thé' })),
        { etag: true },
      ),
    );
    expect((await send(after, '/')).headers.etag).toBe((await send(before, '/')).headers.etag);
  });

  test("signed cookies share cookie-parser's format, old secrets included", async () => {
    const build = (secrets) =>
      express()
        .use(cookieParser(secrets))
        .get('/express/set', (req, res) => res.cookie('id', 'a.b c', { signed: true }).end())
        .use(
          translate(
            quiet({
              routes: [
                get('/set', ({ cookies }) => cookies.set('id', 'a.b c', { signed: true })),
                post('/', ({ cookies }) => [cookies.get('id', { signed: true })]),
              ],
            }),
          ),
        );
    const [header] = (await send(build('old'), '/set')).headers['set-cookie'];
    expect([header]).toEqual((await send(build('old'), '/express/set')).headers['set-cookie']);

    const cookie = header.split(';')[0];
    const read = async (secrets, value) =>
      (await send(build(secrets), { method: 'POST', headers: { cookie: value } })).json[0];
    expect([await read('old', cookie), await read(['new', 'old'], cookie)]).toEqual(['a.b c', 'a.b c']);
    expect([
      await read('new', cookie),
      await read('old', cookie.replace('a.b', 'x.b')),
      await read('old', 'id=plain'),
    ]).toEqual([null, null, null]);
  });
});

describe.each(hosts)('$name', ({ build }) => {
  const app = () => build({ routes: [get('/**', ({ url }) => url.href)] });

  test.each(['bad host', '[', 'a:99999', 'other.example/x?', 'user@other.example', ''])(
    'Host %j reads as localhost',
    async (host) => {
      await withServer(app(), async (port) => {
        expect(await rawRequest(port, 'GET /a', [`Host: ${host}`])).toMatchObject({
          status: 200,
          text: 'http://localhost/a',
        });
      });
    },
  );

  test('an odd target gets an answer', async () => {
    await withServer(app(), async (port) => {
      expect((await rawRequest(port, 'GET //other.example/a')).text).toBe('http://localhost//other.example/a');
      expect((await rawRequest(port, 'GET http://other.example/a?b')).text).toBe('http://localhost/a?b');
      expect((await rawRequest(port, 'OPTIONS *')).status).toBe(404);
    });
  });
});

test('a target that cannot be parsed is a 400', async () => {
  await withServer(hosts[0].build(only()), async (port) =>
    expect((await rawRequest(port, 'GET http://[/a')).status).toBe(400),
  );
});
