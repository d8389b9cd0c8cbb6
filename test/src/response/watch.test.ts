import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import timeout from 'connect-timeout';
import mung from 'express-mung';
import { fromMiddleware } from 'arbor-express/connect';
import { only, spyLogger, throws } from '../../support/branches';
import { until, viaInject as send } from '../../support/clients';
import { expressHosts, hosts, quiet } from '../../support/hosts';

const deferring = (name) => (req, res, next) => {
  const original = res[name];
  res[name] = (...args) => void setTimeout(() => original.apply(res, args), 2);
  next();
};

describe.each(hosts)('$name', ({ build, adapter: { fromExpress } }) => {
  test('a guard that answers and still calls next stops the route, behind a wrapper in the same list', async () => {
    const later = jest.fn();
    const guard = (req, res, next) => next(void res.status(401).end());
    expect((await send(build(only(fromExpress(deferring('end'), guard), later)), '/')).status).toBe(401);
    expect(later).not.toHaveBeenCalled();
  });

  test('an error from middleware after the answer is logged, and cuts nothing', async () => {
    const logger = spyLogger();
    const late = (req, res, next) => throws(new Error('late'))(next());
    expect(
      (await send(build({ logger, ...only(fromExpress(late), fromExpress(deferring('end')), () => 'whole') }), '/'))
        .text,
    ).toBe('whole');
    expect(logger.error.mock.calls[0][0].message).toBe('late');
  });

  describe.each([false, true])('compat %s', (compat) => {
    const serve = (branch) => send(build(branch, { compat, forwardErrors: false }), '/');

    test.each([
      [
        'json',
        mung.jsonAsync(async ({ hash, ...rest }) => rest),
        (res) => res.json({ a: 1, hash: 2 }),
        { text: '{"a":1}' },
      ],
      ['send', deferring('send'), (res) => res.send('late'), { text: 'late' }],
      ['redirect', deferring('redirect'), (res) => res.redirect('/in'), { status: 302 }],
    ])('an answer by res.%s that a wrapper puts off is waited for', async (_, wrapper, answer, expected) => {
      const later = jest.fn();
      expect(await serve(only(fromExpress(wrapper), ({ res }) => answer(res), later))).toMatchObject(expected);
      expect(later).not.toHaveBeenCalled();
    });

    test.each([
      ['json', (res) => res.status(201).json({})],
      ['redirect', (res) => res.redirect('/in')],
      ['cookie', (res) => res.cookie('a', '1').end()],
      ['writeHead', (res) => res.writeHead(200, { 'X-A': '1' }).end('a')],
      ['end', (res) => res.status(204).end()],
      ['pipe', (res) => Readable.from(['a']).pipe(res)],
    ])('an answer by %s from a callback is dropped, and logged once with the fix', async (_, answer) => {
      for (const [rest, status] of [
        [[], 200],
        [[() => 'first'], 200],
        [[throws({ status: 409 })], 409],
      ]) {
        const logger = spyLogger();
        const action = ({ res }) => void setTimeout(() => answer(res), 2);
        expect((await serve({ logger, ...only(fromExpress(compression()), action, ...rest) })).status).toBe(status);
        await until(() => logger.error.mock.calls.length > 0);
        await sleep(2);
        expect(logger.error.mock.calls).toEqual([
          [expect.objectContaining({ message: expect.stringMatching(/return a promise/) }), 'GET /'],
        ]);
      }
    });

    test('so is one from an action that first reaches for res in its callback', async () => {
      const logger = spyLogger();
      const action = (bundle) => void setTimeout(() => bundle.res.setHeader('X-A', '1').end('late'), 2);
      expect(await serve({ logger, ...only(action) })).toMatchObject({ status: 200, text: '' });
      await until(() => logger.error.mock.calls.length === 1);
    });

    test('an end() after the answer of an error handler is no second answer', async () => {
      const logger = spyLogger();
      const errorHandlers = [{ contentType: '*', action: (ex, { res }) => res.end('once').end() }];
      expect((await serve({ logger, errorHandlers, ...only(throws({ status: 409 })) })).text).toBe('once');
      expect(logger.error).not.toHaveBeenCalled();
    });

    test('middleware that holds the headers back can still set them', async () => {
      const holding = (req, res, next) => {
        const { writeHead, end } = res;
        res.writeHead = () => res;
        res.end = (...args) => end.apply(Object.assign(res.setHeader('X-Held', '1'), { writeHead }), args);
        next();
      };
      const renderers = [{ contentType: 'text/plain', action: (text, { res }) => res.writeHead(200).end(text) }];
      expect((await serve({ renderers, ...only(fromExpress(holding), () => 'a') })).headers['x-held']).toBe('1');
    });

    test('a late answer while the end is held back leaves no client waiting', async () => {
      const action = ({ res }) => void setImmediate(() => res.json({ late: true }));
      const holding = mung.headersAsync(() => sleep(20));
      expect((await serve(only(fromExpress(holding), action))).text).toBe('');
    });

    test("connect-timeout's later error answers, and the slow step is dropped", async () => {
      let finished = 0;
      const slowAction = ({ res }) => once(res, 'close').then(() => `late ${++finished}`);
      const slowHandler = (req, res) => void res.once('close', () => res.json(++finished));
      for (const actions of [[fromExpress(timeout(5)), slowAction], [fromExpress(timeout(5), slowHandler)]]) {
        expect((await serve(only(...actions))).status).toBe(503);
      }
      await until(() => finished === 2);
    });

    test('a 205 has no body', async () => {
      const renderers = [{ contentType: 'text/plain', action: (text, { res }) => res.end(text) }];
      for (const payload of [() => 'text', () => ({ a: 1 }), () => Readable.from(['a'])]) {
        const res = await serve({ renderers, ...only(({ res }) => void (res.statusCode = 205), payload) });
        expect(res).toMatchObject({ status: 205, text: '', headers: { 'content-length': '0' } });
      }
    });
  });
});

describe.each(expressHosts)('$name', ({ express, translate }) => {
  test('a later error counts after the request has gone back to the host', async () => {
    const branch = quiet(only(fromMiddleware(timeout(5), (req, res, next) => next('route'))));
    const app = express()
      .use(translate(branch), () => undefined)
      .use((error, req, res, _next) => res.status(error.status).end());
    expect((await send(app, '/')).status).toBe(503);
  });
});
