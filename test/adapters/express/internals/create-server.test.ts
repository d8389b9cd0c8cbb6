import { once } from 'node:events';
import { IncomingMessage, request, ServerResponse } from 'node:http';
import supertest from 'supertest';
import { createApp, inject } from 'arbor-express';
import { only } from '../../../support/branches';
import { expresses, quiet } from '../../../support/hosts';

describe.each(expresses)('$name', ({ express, adapter: { createServer, toMiddleware } }) => {
  test("requests are born with the app's prototypes, and extensions and sub-apps work", async () => {
    const sub = express().get('/', (req, res) => res.reply([req.brand(), req.app === sub]));
    const app = express()
      .use('/sub', sub)
      .use(toMiddleware(only(({ req }) => [req.brand(), req instanceof IncomingMessage])));
    const shared = () =>
      [express.request, express.response, IncomingMessage.prototype, ServerResponse.prototype, app.request].map(
        (each) => [Object.getPrototypeOf(each), Reflect.ownKeys(each)],
      );
    const before = shared();
    const server = createServer(app, { maxHeaderSize: 4096 });
    expect(shared()).toEqual(before);

    const born = [];
    server.prependListener('request', (req, res) =>
      born.push([Object.getPrototypeOf(req) === app.request, Object.getPrototypeOf(res) === app.response]),
    );
    app.request.brand = () => 'tea';
    app.response.reply = app.response.json;
    await supertest(server).get('/').expect(200, ['tea', true]);
    await supertest(server).get('/sub').expect(200, ['tea', true]);
    await supertest(server).get('/').set('X-Long', 'a'.repeat(5000)).expect(431);
    expect(born).toEqual([
      [true, true],
      [true, true],
    ]);
    expect(await inject(server).getResponse()).toEqual(['tea', true]);
    expect(express().request.brand).toBeUndefined();
  });

  test('an upgrade gets a plain request', async () => {
    const server = createServer(express()).listen(0, '127.0.0.1');
    server.on('upgrade', (req, socket) => {
      req.path = req.query = 'mine';
      socket.end(`HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: ${req.path}\r\n\r\n`);
    });
    await once(server, 'listening');
    const headers = { Connection: 'upgrade', Upgrade: 'tea' };
    const [res, socket] = await once(
      request({ host: '127.0.0.1', port: server.address().port, headers }).end(),
      'upgrade',
    );
    socket.destroy();
    server.close();
    expect(res.headers.upgrade).toBe('mine');
  });

  test('a class in the options is still constructed', async () => {
    class Stamped extends IncomingMessage {
      stamp = 'mine';
    }
    const app = express().use((req, res) => res.json(req.stamp));
    await supertest(createServer(app, { IncomingMessage: Stamped }))
      .get('/')
      .expect(200, '"mine"');
  });

  test('any other listener gets a plain server', async () => {
    await supertest(createServer(createApp(quiet(only(() => 'a')))))
      .get('/')
      .expect(200, 'a');
    expect(() => createServer({})).toThrow(/expected an app first/);
  });
});
