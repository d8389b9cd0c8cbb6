// Each reply beside the Express call that it stands for.
import connect from 'connect';
import { createApp, createTestBundle, Ex, Reply, silentLogger } from 'arbor-express';
import { get, only, spyLogger, throws } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { expresses, quiet } from '../support/hosts';
import { everySecond, sample } from '../support/matrix';

const VALUES = [true, false, 0, 7, '', 'thé <b>', null, undefined, Buffer.from('raw'), [1], { a: 1 }, new Date(0)];
const headers = { 'X-A': ['1', '2'], 'Content-Type': 'text/csv; charset=utf-8' };
const PAIRS = [
  ...VALUES.map((value) => [(res) => res.json(value), () => Reply.json(value)]),
  ...VALUES.filter((value) => typeof value !== 'number').map((value) => [
    (res) => res.send(value),
    () => Reply.send(value),
  ]),
  ...[201, 204, 205, 404, 599].flatMap((status) => [
    [(res) => res.sendStatus(status), () => Reply.sendStatus(status)],
    [(res) => res.status(status).json([1]), () => Reply.json([1], status)],
    [(res) => res.status(status).end(), () => Reply.end(status)],
  ]),
  [(res) => res.status(202).set(headers).send('a'), () => Reply.send('a', { status: 202, headers })],
  [(res) => res.status(202).json(1), ({ res }) => ((res.statusCode = 202), Reply.json(1))],
  [(res) => res.status(404).redirect('/é?a=<&'), ({ res }) => ((res.statusCode = 404), Reply.redirect('/é?a=<&'))],
  [(res) => res.redirect(301, '/b'), () => Reply.redirect('/b', 301)],
];
const VIEWS = [
  [(res) => res.status(201).render('page', { title: 'jo' }), () => Reply.render('page', { title: 'jo' }, 201)],
  [(res) => res.render('missing'), () => Reply.render('missing')],
];
const REQUESTS = [{}, { method: 'HEAD' }, { headers: { Accept: 'image/png' } }];
const seen = ({ status, headers: { date, ...headers }, text }) => ({ status, headers, text });
const renderers = [{ contentType: '*', action: throws('not for a reply') }];

describe.each(expresses)('$name', ({ express, adapter: { fromExpress, toHandler, toMiddleware, toRouter } }) => {
  const newApp = () =>
    express().set('json spaces', 1).set('views', 'test/support/fixtures').set('view engine', 'ejs').set('env', 'test');
  const showError = (error, req, res, _next) => res.status(500).json(error.message);

  describe.each([true, false])('compat %s', (compat) => {
    const options = { compat, forwardErrors: true };

    test.each(everySecond([...PAIRS, ...VIEWS], compat ? 0 : 1))('%s', async (old, action) => {
      const plain = newApp()
        .get('/', (req, res) => void old(res))
        .use(showError);
      const branch = quiet({ renderers, ...only(action) });
      const { etag } = (await send(plain, '/')).headers;
      const requests = [...REQUESTS, { headers: { Accept: 'text/html', 'If-None-Match': etag } }];
      // Under `npm test`, the two modes share the pairs, and send only the plain and the conditional request.
      for (const request of sample(requests, (_, at) => at === 0 || at === requests.length - 1)) {
        for (const moved of [newApp().get('/', toHandler(action, options)), newApp().use(toRouter(branch, options))])
          expect(seen(await send(moved.use(showError), request))).toEqual(seen(await send(plain, request)));
      }
    });

    test.each([undefined, 'route', 'router', new Error('plain')])(
      'Reply.next(%p) goes where next does',
      async (signal) => {
        const mark = (res) => void (res.status(201).set('X-A', '1').locals.seen = 'first');
        const show = (name) => (req, res) => res.json([name, res.locals.seen]);
        const around = (router) =>
          newApp()
            .use(router)
            .use(show('app'))
            .use((error, req, res, _next) => res.json([error === signal, error.status]));
        const action = ({ res }) => Reply.next(mark(res) ?? signal);
        const router = (first) => express.Router().get('/a', first).get('/:id', show('second'));
        const plain = seen(await send(around(router((req, res, next) => next(mark(res) ?? signal))), '/a'));
        const branch = quiet({ routes: [get('/a', action), get('/:id', fromExpress(show('second')))] });
        for (const moved of [
          router(toHandler(action, { compat })),
          toRouter(branch, { compat }),
          toMiddleware(branch, { compat }),
        ])
          expect(seen(await send(around(moved), '/a'))).toEqual(plain);
      },
    );

    test.each([
      Reply.json(1, 1000),
      Reply.end(100),
      Reply.sendStatus(undefined),
      Reply.redirect('/a', NaN),
      Reply.send('a', { headers: { 'X-Good': '1', 'X-Bad': 'a\r\nb' } }),
      Reply.send('a', { headers: new Headers({ 'X-Good': '1' }) }),
    ])('a bad status or header is an error, even behind middleware that defers the end %#', async (reply) => {
      const deferring = (req, res, next) => {
        const { end } = res;
        res.end = (...args) => setImmediate(() => end.apply(res, args));
        next();
      };
      const handler = toHandler({ actions: [() => reply], logger: silentLogger }, { compat });
      const { status, headers } = await send(newApp().use(deferring, handler, showError), '/');
      expect([status, headers['x-good']]).toEqual([500, undefined]);
    });
  });

  test('a last action that returns nothing is told of Reply.next, once', async () => {
    const logger = spyLogger();
    const app = express()
      .get('/', toHandler({ logger, actions: [({ res }) => void (res.locals.a = 1)] }))
      .get('/meant', toHandler({ logger, actions: [({ res }) => void res.status(204)] }));
    for (const url of ['/', '/', '/meant']) await send(app, url);
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/^Route GET \/: .*Reply\.next\(\)/)]]);
  });
});

describe.each([
  ['node:http', (branch) => createApp(quiet(branch))],
  ['Connect', (branch) => connect().use(expresses[1].adapter.toMiddleware(quiet(branch)))],
])('on %s', (_, build) => {
  test.each(PAIRS)('%s has its equivalent', async (old, action) => {
    const plain = expresses[1]
      .express()
      .disable('etag')
      .disable('x-powered-by')
      .get('/', (req, res) => void old(res));
    for (const request of everySecond(REQUESTS)) {
      const [was, is] = [seen(await send(plain, request)), seen(await send(build(only(action)), request))];
      // Express leaves the length of no body to Node, which gives none for HEAD.
      if (request.method && !was.headers['content-length']) delete is.headers['content-length'];
      expect(is).toEqual(was);
    }
  });

  test("a redirect's page shows its url as text, and render says what it needs", async () => {
    const { text } = await send(build(only(() => Reply.redirect("/'&<script>"))), { headers: { Accept: 'text/html' } });
    expect(text).toBe('<p>Found. Redirecting to /&#39;&#38;%3Cscript%3E</p>');
    expect((await send(build(only(() => Reply.render('page'))), '/')).json.error.message).toMatch(/needs Express/);
  });

  test('Reply.next() runs the next action, and an error handler may return a reply or decline', async () => {
    expect(
      (
        await send(
          build(
            only(
              () => Reply.next(),
              () => 'second',
            ),
          ),
          '/',
        )
      ).text,
    ).toBe('second');
    const leak = Object.assign(new Error('upstream'), { token: 'secret' });
    const errorHandlers = [(ex) => Reply.next(ex), (ex) => Reply.json(ex.info, { headers: { 'X-A': 1 } })].map(
      (action) => ({ contentType: '*', action }),
    );
    const { status, headers, json } = await send(build({ errorHandlers, ...only(throws(Ex.Gone('', { leak }))) }), '/');
    expect([status, headers['x-a'], json]).toEqual([410, '1', { leak: { name: 'Error', message: 'upstream' } }]);
  });

  test('data that looks like a reply is data', async () => {
    const forged = JSON.parse(JSON.stringify(Reply.redirect('/elsewhere')));
    expect(await send(build(only(() => forged)), '/')).toMatchObject({ status: 200, json: forged });
  });
});

test('a reply is a plain value', () => {
  const action = ({ params }) => Reply.json(params, 201);
  const reply = action(createTestBundle({ params: { id: '7' } }));
  expect(reply).toEqual(Reply.json({ id: '7' }, { status: 201 }));
  expect(reply).toMatchObject({ kind: 'json', status: 201, body: { id: '7' } });
  expect(() => Reply.json(1, { statusCode: 201 })).toThrow(/unknown option "statusCode"/);
});
