import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import serverlessExpress from '@codegenie/serverless-express';
import { createApp } from 'arbor-express';
import { get, only, post } from '../../../support/branches';
import { viaInject as send } from '../../../support/clients';
import { expresses, quiet } from '../../../support/hosts';

const passing = (req, res, next) => next();

describe.each(expresses)('with $name installed', ({ express: installed, adapter }) => {
  const { expressBranch, fromExpress, fromMiddleware } = adapter;

  describe.each(expresses)('an app of $name', ({ express }) => {
    test.each(['simple', 'extended'])('parses the query as %s, as it does alone', async (parser) => {
      const url = '/?name[$ne]=x';
      const settings = () => express().set('query parser', parser);
      const old = () => settings().use((req, res) => res.json(req.query));
      const { json, headers } = await send(old(), url);
      for (const actions of [[], [fromExpress(passing)]]) {
        for (const branch of [
          { branches: [expressBranch('/', old())] },
          only(fromExpress(old())),
          only(fromExpress(settings()), ({ query }) => query),
          only(fromExpress(settings().use(passing)), ({ query }) => query),
        ]) {
          const answer = await send(createApp(quiet({ actions, ...branch })), url);
          expect([answer.json, answer.headers['x-powered-by']]).toEqual([json, headers['x-powered-by']]);
        }
      }
    });

    test('has its mountpath', async () => {
      const old = express().use((req, res) => res.json([req.app.mountpath, req.baseUrl]));
      expect((await send(createApp(quiet(expressBranch('/old', old))), '/old/a')).json).toEqual(['/old', '/old']);
    });

    test('keeps a query that was sanitized before it', async () => {
      const sanitize = (req, res, next) =>
        next(void Object.defineProperty(req, 'query', { value: { a: 'clean' }, configurable: true }));
      const old = express().use((req, res) => res.json(req.query));
      const app = createApp(quiet({ actions: [fromExpress(sanitize)], branches: [expressBranch('/', old)] }));
      expect((await send(app, '/?a=dirty')).json).toEqual({ a: 'clean' });
    });
  });

  test('fromExpress goes on in the same turn, so fake timers do not stop it', async () => {
    const app = createApp(quiet(only(fromExpress(installed().set('etag', false)), fromExpress(passing), () => 'a')));
    jest.useFakeTimers();
    try {
      expect((await send(app, '/')).text).toBe('a');
    } finally {
      jest.useRealTimers();
    }
  });

  test.each([
    ['a wrapped express.json()', () => [fromExpress(installed.json()), ({ req }) => req.body]],
    ['getBody', () => [({ getBody }) => getBody()]],
  ])('%s works on serverless-express', async (_, actions) => {
    const handler = serverlessExpress({ app: createApp(quiet({ routes: [post('/', ...actions())] })) });
    const event = {
      version: '2.0',
      rawPath: '/',
      rawQueryString: '',
      headers: { 'content-type': 'application/json' },
      requestContext: { http: { method: 'POST', path: '/', sourceIp: '127.0.0.1' } },
      body: '{"a":1}',
    };
    expect(await handler(event, {})).toMatchObject({ statusCode: 200, body: '{"a":1}' });
  });

  test('on node:http2 Arbor works, and fromExpress is a 500 that says why', async () => {
    const routes = [
      get('/host', fromMiddleware(passing), ({ url }) => url.host),
      post('/body', ({ getBody }) => getBody({ maxPayloadSize: 20 })),
      get('/express', fromExpress(passing)),
    ];
    const server = createServer(createApp(quiet({ routes }))).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connect(`http://127.0.0.1:${server.address().port}`);
    const ask = async (path, body?) => {
      const headers = { ':path': path, ':authority': 'shop.example', 'content-type': 'application/json' };
      const stream = client.request({ ...headers, ':method': body ? 'POST' : 'GET' }).end(body);
      const [response] = await once(stream, 'response');
      return [response[':status'], Buffer.concat(await stream.toArray()).toString()];
    };
    try {
      expect(await ask('/express')).toEqual([500, expect.stringContaining('node:http2')]);
      expect(await ask('/host')).toEqual([200, 'shop.example']);
      expect((await ask('/body', 'a'.repeat(200_000)))[0]).toBe(413);
      expect(await ask('/body', '{"a":1}')).toEqual([200, '{"a":1}']);
    } finally {
      client.destroy();
      server.close();
    }
  });
});
