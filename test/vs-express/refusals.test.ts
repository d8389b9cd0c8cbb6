// What Express kept out stays out. Each case runs beside plain Express.
import { finished } from 'node:stream';
import { body as field, validationResult } from 'express-validator';
import { createApp, silentLogger } from 'arbor-express';
import { FORM, JSON_TYPE, multipart, MULTIPART } from '../support/bodies';
import { get, post, spyLogger } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { expresses } from '../support/hosts';

const UNPARSED = [
  ['a form', { headers: FORM, body: 'role=admin' }],
  ['multipart', { headers: MULTIPART, body: multipart([{ name: 'role', data: 'admin' }]) }],
  ['a +json type', { headers: { 'Content-Type': 'application/x+json' }, body: '{"role":"admin"}' }],
  ['text', { headers: { 'Content-Type': 'text/plain' }, body: 'role=admin' }],
];
const outcome = async (app, request) => {
  const { status, json } = await send(app, { method: 'POST', ...request });
  return { status, json };
};

describe.each(expresses)('$name', ({ express, adapter }) => {
  const { expressBranch, fromExpress, mount, toHandler, toMiddleware, toRouter } = adapter;
  const showBody = (req, res) => res.json({ ...req.body });
  const showError = (error, req, res, _next) => res.status(error.status ?? 500).end();
  const compat = { compat: true };

  describe('a body that the parsers passed over', () => {
    const checks = [
      express.json(),
      field('role').optional().isIn(['user']),
      (req, res, next) => (validationResult(req).isEmpty() ? next() : res.sendStatus(422)),
    ];
    const moved = (action, logger = silentLogger) =>
      express().post('/', checks, toHandler({ actions: [action], logger }));

    test.each(UNPARSED)('has no fields as %s, and one warning gives the fix', async (_, request) => {
      const logger = spyLogger();
      const app = moved(({ getBody }) => getBody(), logger);
      const plain = await outcome(express().post('/', checks, showBody), request);
      expect([plain.json, await outcome(app, request), await outcome(app, request)]).toEqual([{}, plain, plain]);
      expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/^Route POST \/: .*express\.urlencoded/)]]);
    });

    test('is still read by raw, which adds no fields, and by multipart', async () => {
      const both = async ({ req, getBody }) => [String(await getBody({ raw: true })), await getBody(), { ...req.body }];
      expect((await outcome(moved(both), UNPARSED[0][1])).json).toEqual(['role=admin', {}, {}]);
      const upload = moved(({ getBody }) => getBody({ multipart: true }));
      expect((await outcome(upload, UNPARSED[1][1])).json).toEqual([{ role: 'admin' }, []]);
    });

    test('has none either where other middleware has kept its bytes', async () => {
      const keep = async (req, res, next) => next(void (req.rawBody = Buffer.concat(await req.toArray())));
      const app = express().use(
        express.json(),
        keep,
        toHandler({ actions: [({ getBody }) => getBody()], logger: silentLogger }),
      );
      expect((await outcome(app, UNPARSED[0][1])).json).toEqual({});
    });

    test('is read without compat, or with no parser, and no body is no cause for a warning', async () => {
      const logger = spyLogger();
      const steps = { actions: [({ getBody }) => getBody()], logger };
      for (const app of [
        express().use(express.json(), toHandler(steps, { compat: false })),
        express().use(toHandler(steps)),
      ])
        expect((await outcome(app, UNPARSED[0][1])).json).toEqual({ role: 'admin' });
      await outcome(express().use(express.json(), toHandler(steps)), {});
      expect(logger.warn).not.toHaveBeenCalled();
    });
  });

  describe('a request that goes on after getBody', () => {
    const read = async ({ getBody }) => void (await getBody().catch(() => undefined));
    const pass = fromExpress((req, res, next) => next(void req.body));
    const branch = { logger: silentLogger, routes: [post('/', read, pass)] };
    const verifying = express.json({
      verify() {
        throw new Error('Bad signature');
      },
    });

    describe.each([
      ['toHandler', (later) => express().use(toHandler([read, pass]), later, showError)],
      ['toRouter', (later) => express().use(toRouter(branch, compat), later, showError)],
      ['toMiddleware', (later) => express().use(toMiddleware(branch, compat), later, showError)],
      [
        'another route',
        (later) =>
          express().use(
            toMiddleware({ routes: [...branch.routes, post('/**', fromExpress(later))] }, compat),
            showError,
          ),
      ],
      [
        'an expressBranch',
        (later) =>
          createApp(
            { logger: silentLogger, actions: [read], branches: [expressBranch('/', later, showError)] },
            compat,
          ),
      ],
    ])('by %s', (_, build) => {
      const same = async (later, request) => {
        const plain = await outcome(express().use(later, showError), request);
        expect(await outcome(build(later), request)).toEqual(plain);
        return plain;
      };

      test.each(UNPARSED)('brings no fields of %s past a parser that verifies', async (_, request) => {
        expect((await same([verifying, showBody], request)).json).toEqual({});
      });

      test.each([
        ["'end'", (req) => req.on('end', () => undefined)],
        ['stream.finished', (req) => finished(req, () => undefined)],
      ])('is verified after middleware that listens by %s', async (_, listen) => {
        const waiting = (req, res, next) => void [listen(req), setTimeout(next, 10)];
        expect((await same([waiting, verifying, showBody], { headers: JSON_TYPE, body: '{"a":1}' })).status).toBe(403);
      });
    });

    test('keeps a req.body that a parser or an action made in its route', async () => {
      const assign = async ({ req, getBody }) => void (req.body = { made: await getBody() });
      const ask = async (...actions) =>
        (await outcome(express().use(toHandler([...actions, pass]), showBody), { body: { a: 1 } })).json;
      expect([await ask(read, fromExpress(express.json())), await ask(assign)]).toEqual([{ a: 1 }, { made: { a: 1 } }]);
    });
  });

  describe('router.param', () => {
    const guard = (req, res, next, org) => (org === 'mine' ? next() : res.sendStatus(403));
    const open = (req, res) => res.send('open');
    const status = async (router, request) =>
      (await send(express().use(router.param('org', guard), showError), request)).status;

    test.each(['/other/%', '/other/a/%zz', '/%zz/a', '/mine/%', '/mine/a'])('guards %s as on Express', async (url) => {
      const plain = await status(express.Router().use('/:org', open), url);
      for (const options of [{}, compat]) {
        const branch = expressBranch('/:org', open);
        expect(await status(toRouter(branch, options), url)).toBe(plain);
        expect(await status(mount(express.Router(), branch, options), url)).toBe(plain);
      }
    });

    test.each(['/other/%', '/%zz/a'])('lets no action run for %s', async (url) => {
      const action = jest.fn(() => 'open');
      for (const method of ['ALL', 'GET']) {
        const router = toRouter({ actions: [action], routes: [{ method, url: '/:org/**' }] });
        expect([400, 403]).toContain(await status(router, url));
      }
      expect(action).not.toHaveBeenCalled();
    });

    test("leaves a broken param to the branch's error handlers, and still runs no action", async () => {
      const action = jest.fn(() => 'open');
      const errorHandlers = [{ contentType: '*', action: (ex) => `refused with ${ex.statusCode}` }];
      const branch = { actions: [action], errorHandlers, routes: [{ method: 'ALL', url: '/:org/**' }] };
      for (const router of [toRouter(branch), mount(express.Router(), branch)]) {
        const { status, text } = await send(express().use(router.param('org', guard)), '/%zz/a');
        expect([status, text]).toEqual([400, 'refused with 400']);
      }
      expect(action).not.toHaveBeenCalled();
    });

    test("guards OPTIONS below a branch's url", async () => {
      const plain = () => express.Router().use('/:org', express.Router().get('/a', open));
      const moved = () => toRouter({ url: '/:org', routes: [get('/a', () => 'open')] }, compat);
      for (const [url, expected] of [
        ['/other/a', 403],
        ['/mine/a', 200],
      ]) {
        const request = { method: 'OPTIONS', url };
        expect([await status(plain(), request), await status(moved(), request)]).toEqual([expected, expected]);
      }
    });
  });

  test('a guard inside an expressBranch sees a doubled slash as it did', async () => {
    const inner = () =>
      express
        .Router()
        .use('/admin', (req, res) => res.sendStatus(401))
        .use((req, res) => res.json([req.url, req.baseUrl]));
    for (const url of ['/api//admin', '/api//x', '/api///x', '/api//']) {
      const moved = createApp({ logger: silentLogger, ...expressBranch('/api', inner()) }, compat);
      expect(await outcome(moved, { url })).toEqual(await outcome(express().use('/api', inner()), { url }));
    }
  });
});
