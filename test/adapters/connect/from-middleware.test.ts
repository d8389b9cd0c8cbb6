import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createTestBundle, Ex, inject } from 'arbor-express';
import { fromErrorMiddleware, fromMiddleware } from 'arbor-express/connect';
import { get, only, spyLogger, throws, type } from '../../support/branches';
import { until, viaInject as send } from '../../support/clients';
import { hosts, mountingHosts, quiet } from '../../support/hosts';

const passing = (signal?) => (req, res, next) => next(signal);

describe.each(hosts)('$name', ({ build, adapter }) => {
  describe.each([
    ['fromMiddleware', fromMiddleware],
    ['fromExpress', adapter.fromExpress],
  ])('%s', (_, from) => {
    test("functions and arrays run in order, and see the route's params", async () => {
      const step = (name) => (req, res, next) =>
        setImmediate(() => {
          (req.steps ??= []).push(name + req.params.id);
          next();
        });
      const app = build({ routes: [get('/:id', from(step('a'), [step('b'), [step('c')]]), ({ req }) => req.steps)] });
      expect((await send(app, '/7')).json).toEqual(['a7', 'b7', 'c7']);
    });

    const teapot = Object.assign(new Error('tea'), { status: 418 });
    test.each([
      ['next(err)', passing(teapot), 418],
      ['a throw', throws(teapot), 418],
      ['a rejection', () => Promise.reject(teapot), 418],
      ['an empty rejection', () => Promise.reject(), 500],
    ])('%s goes to the error handlers', async (_, middleware, statusCode) => {
      const later = jest.fn();
      expect((await send(build(only(from(middleware, later), later)), '/')).json.error.statusCode).toBe(statusCode);
      expect(later).not.toHaveBeenCalled();
    });

    test('error middleware in the list takes the errors of those before it', async () => {
      const app = build(
        only(
          from(passing('bad'), throws('skipped'), (error, req, res, next) => {
            req.seen = error;
            next();
          }),
          ({ req }) => req.seen,
        ),
      );
      expect((await send(app, '/')).text).toBe('bad');
    });

    test('an answer ends the chain as it is, whether or not next follows', async () => {
      for (const callsNext of [false, true]) {
        const later = jest.fn();
        let settled = false;
        const action = from((req, res, next) => {
          res.end('mine');
          if (callsNext) next();
        }, later);
        const res = await send(build(only((bundle) => action(bundle).finally(() => (settled = true)), later)), '/');
        await until(() => settled);
        expect([res.text, res.headers['content-type'], later.mock.calls.length]).toEqual(['mine', undefined, 0]);
      }
    });

    test('a client that goes away ends the chain', async () => {
      const later = jest.fn();
      let held;
      let settled = false;
      const action = from((req, res, next) => (held = next));
      const { req } = inject(build(only((bundle) => action(bundle).finally(() => (settled = true)), later)));
      await until(() => held);
      req.destroy();
      await until(() => settled);
      held();
      await sleep(5);
      expect(later).not.toHaveBeenCalled();
    });

    test('a second next() is ignored with a warning', async () => {
      const logger = spyLogger();
      const later = jest.fn(() => 'once');
      expect(
        (
          await send(
            build({
              logger,
              ...only(
                from(function eager(req, res, next) {
                  next();
                  next();
                }),
                later,
              ),
            }),
            '/',
          )
        ).text,
      ).toBe('once');
      expect(later).toHaveBeenCalledTimes(1);
      expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('eager called next() again')]]);
    });

    test('later actions and error handlers run in the async context of next', async () => {
      const als = new AsyncLocalStorage();
      const enter = from((req, res, next) =>
        req.params.id % 2 ? als.run(req.params.id, next) : setTimeout(() => als.run(req.params.id, next), 2),
      );
      const note = ({ context }) => void (context.ids ??= []).push(als.getStore());
      const app = build({
        errorHandlers: [{ contentType: '*', action: (ex, { context }) => [...context.ids, als.getStore()] }],
        routes: [get('/:id', enter, note, () => sleep(1), note, from(passing()), note, throws(Ex.Gone()))],
      });
      const ids = ['1', '2', '3', '4'];
      expect(await Promise.all(ids.map(async (id) => (await send(app, `/${id}`)).json))).toEqual(
        ids.map((id) => [id, id, id, id]),
      );
    });

    test("next('route') with no host to go to is the 404, and the root's actions run once", async () => {
      const root = jest.fn();
      const inner = {
        errorHandlers: [{ contentType: '*', action: () => 'inner' }],
        routes: [get('/a', from(passing('route'))), get('/**', () => 'broad')],
      };
      expect((await send(build({ actions: [root], branches: [inner] }), '/a')).json.error.statusCode).toBe(404);
      expect(root).toHaveBeenCalledTimes(1);
    });
  });

  test("fromExpress has Express's req and res, and so have later actions", async () => {
    const app = build({
      routes: [
        get(
          '/json',
          adapter.fromExpress((req, res) =>
            res.status(201).json([req.query.a, req.get('X-A'), req.path, req.ip, req.baseUrl, req.route.path]),
          ),
        ),
        get('/go', adapter.fromExpress(passing()), ({ res }) => res.redirect(303, '/json')),
        get('/missing', adapter.fromExpress(passing()), ({ res }) => res.sendFile('missing', { root: '.' })),
      ],
    });
    expect(await send(app, { url: '/json?a=1', headers: { 'X-A': '2' } })).toMatchObject({
      status: 201,
      json: ['1', '2', '/json', '127.0.0.1', '', '/json'],
    });
    expect(await send(app, '/go')).toMatchObject({ status: 303, headers: { location: '/json' } });
    expect((await send(app, '/missing')).json.error.statusCode).toBe(404);
  });

  describe('fromErrorMiddleware', () => {
    const failing = (...errorHandlers) => build({ errorHandlers, ...only(type('text/html'), throws(Ex.Gone('sold'))) });
    const answering = (name) => (error, req, res, _next) =>
      setImmediate(() => res.end(`${name} ${error.status} ${error.message}`));

    test('answers for its type', async () => {
      const app = failing(
        fromErrorMiddleware(answering('json'), 'application/json'),
        fromErrorMiddleware(answering('any')),
      );
      expect(await send(app, '/')).toMatchObject({ status: 410, text: 'any 410 sold' });
    });

    test('next(err) goes to the next handler, and at last to the built-in one', async () => {
      const replace = fromErrorMiddleware((error, req, res, next) => next(Ex.Conflict(`${error.message}!`)));
      expect((await send(failing(replace, fromErrorMiddleware(answering('second'))), '/')).text).toBe(
        'second 409 sold!',
      );
      expect((await send(failing(replace), '/')).json.error).toEqual({ statusCode: 409, message: 'sold!' });
    });

    test('next() counts as no match, and a throw is an empty 500', async () => {
      expect((await send(failing(fromErrorMiddleware((error, req, res, next) => next())), '/')).status).toBe(404);
      expect(
        await send(
          failing(
            fromErrorMiddleware((error, _req, _res, _next) => {
              throw error;
            }),
          ),
          '/',
        ),
      ).toMatchObject({ status: 500, text: '' });
    });
  });
});

describe.each(mountingHosts)('$name', ({ create, translate }) => {
  test.each(['route', 'router'])("next('%s') leaves Arbor as if nothing had matched", async (signal) => {
    const touch = ({ res }) =>
      void (res.setHeader('X-Host', 'changed').setHeader('Content-Type', 'a/b').statusCode = 201);
    const branch = quiet({
      routes: [
        get('/:id', touch, fromMiddleware(passing(signal)), () => 'later'),
        get('/**', () => 'broad'),
        { method: 'OPTIONS', url: '/**' },
      ],
    });
    const app = create()
      .use((req, res, next) => {
        res.setHeader('X-Host', 'kept');
        next();
      })
      .use('/api', translate(branch))
      .use((req, res) => res.end(JSON.stringify([req.url, req.params?.id ?? null])));
    const { status, headers, text } = await send(app, '/api/7');
    expect([status, text, headers['x-host'], headers['content-type'], headers['access-control-allow-origin']]).toEqual([
      200,
      '["/api/7",null]',
      'kept',
      undefined,
      undefined,
    ]);
  });

  test('an error that every handler declines is forwarded', async () => {
    const branch = {
      errorHandlers: [fromErrorMiddleware((error, req, res, next) => next(error))],
      ...only(throws(Ex.Gone())),
    };
    const app = create()
      .use(translate(branch, { forwardErrors: true }))
      .use((error, req, res, _next) => res.end(`host ${error.status}`));
    expect((await send(app, '/')).text).toBe('host 410');
  });
});

test('wrapped middleware can be called with a test bundle', async () => {
  await expect(fromMiddleware(passing())(createTestBundle())).resolves.toBeUndefined();
  await expect(fromMiddleware(passing(Ex.Gone()))({ ...createTestBundle() })).rejects.toMatchObject({
    statusCode: 410,
  });
  await expect(fromMiddleware((req, res) => res.end())(createTestBundle())).resolves.toBeUndefined();
});

test('misuse fails at set-up', () => {
  expect(fromMiddleware()).toBeInstanceOf(Function);
  expect(() => fromMiddleware([undefined])).toThrow(/must be a function/);
  expect(() => fromMiddleware((_a, _b, _c, _d) => 1)).toThrow(/fromErrorMiddleware/);
  expect(() => fromErrorMiddleware(passing())).toThrow(/\(err, req, res, next\)/);
});
