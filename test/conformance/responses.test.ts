import { Readable } from 'node:stream';
import { Ex } from 'arbor-express';
import { get, only, spyLogger, throws, type } from '../support/branches';
import { until } from '../support/clients';
import { onEveryHost } from './every-host';

onEveryHost((serve, { adapter: { fromExpress } }) => {
  afterEach(() => jest.restoreAllMocks());
  const inProduction = () => jest.replaceProperty(process, 'env', { ...process.env, NODE_ENV: 'production' });

  test.each([
    ['text/csv; charset=iso-8859-1', () => 'café', 'text/csv; charset=iso-8859-1', '636166e9'],
    ['text/csv; charset="UTF-16LE"', () => 'a', 'text/csv; charset="UTF-16LE"', '6100'],
    ['text/csv; charset=latin1', () => Readable.from(['é', 'a']), 'text/csv; charset=latin1', 'e961'],
    ['application/json; charset=latin1', () => ['é'], 'application/json; charset=latin1', '5b22e9225d'],
    ['text/csv; charset=iso-8859-1', () => '€', 'text/csv; charset=utf-8', 'e282ac'],
    ['text/csv; charset=unknown', () => 'é', 'text/csv; charset=utf-8', 'c3a9'],
  ])('text goes out in the charset that its header names: %s %#', async (given, action, sent, hex) => {
    const { headers, bytes } = await serve(only(type(given), action))();
    expect([headers['content-type'], bytes.toString('hex')]).toEqual([sent, hex]);
  });

  test.each([
    [[['Set-Cookie', 'a=1', 'Set-Cookie', 'b=2']]],
    [
      [
        'Fine',
        [
          ['Set-Cookie', 'a=1'],
          ['Set-Cookie', 'b=2'],
        ],
      ],
    ],
    [[[['Set-Cookie', ['a=1', 'b=2']]]]],
  ])('writeHead takes %j', async (rest) => {
    const { status, headers } = await serve(only(({ res }) => res.writeHead(201, ...rest).end('a')))();
    expect([status, headers['set-cookie']]).toEqual([201, ['a=1', 'b=2']]);
  });

  test('a cookie is Secure where browsers require it, unless told otherwise', async () => {
    const action = ({ cookies }) => {
      cookies.set('a', '1', { sameSite: 'None' });
      cookies.set('b', '1', { partitioned: true });
      cookies.remove('__Host-c');
      cookies.set('d', '1', { sameSite: 'none', secure: false });
      cookies.set('e', 1, { sameSite: 'Lax' });
    };
    const { headers } = await serve(only(action))();
    expect(headers['set-cookie'].map((each) => each.includes('; Secure'))).toEqual([true, true, true, false, false]);
  });

  test('quotes around a cookie are not part of it', async () => {
    const action = ({ req, cookies }) => {
      req.secret = 'k';
      return req.headers.cookie
        ? [cookies.get('q'), cookies.get('id', { signed: true })]
        : cookies.set('id', '7', { signed: true });
    };
    const send = serve(only(action));
    const [, signed] = /^id=([^;]*)/.exec((await send()).headers['set-cookie'][0]);
    expect((await send({ headers: { Cookie: `q="b%20c"; id="${signed}"` } })).json).toEqual(['b c', '7']);
  });

  test.each([[{}], [[1]], [undefined]])('a cookie of %j is refused', async (value) => {
    expect((await serve(only(({ cookies }) => cookies.set('a', value)))()).json.error.message).toMatch(
      /needs a string/,
    );
  });

  test('an error with expose: false shows no message', async () => {
    inProduction();
    const missing = fromExpress((req, res) => res.sendFile('missing', { root: process.cwd() }));
    expect((await serve(only(missing))()).json).toEqual({ error: { statusCode: 404, message: 'Not Found' } });
    const hidden = Object.assign(Ex.BadGateway('private', { cause: 'private' }), { expose: false });
    expect((await serve(only(throws(hidden)))()).json).toEqual({ error: { statusCode: 502, message: 'Bad Gateway' } });
  });

  test('a handler that returns ex.cause sends no more of an error than the built-in one', async () => {
    const cause = Object.assign(new Error('upstream'), {
      config: { token: 'secret' },
      toJSON: () => ({ token: 'secret' }),
    });
    const logger = spyLogger();
    const ask = async (error, action) =>
      (await serve({ logger, errorHandlers: [{ contentType: '*', action }], ...only(throws(error)) })()).json;
    const shown = { name: 'Error', message: 'upstream' };
    const usual = (ex) => ({ error: { cause: ex.cause, sawToken: ex.cause.config?.token.length } });
    expect(await ask(Ex.BadGateway('No', { cause }), usual)).toEqual({ error: { cause: shown, sawToken: 6 } });
    expect(await ask(Ex.BadGateway('No', { cause: { tried: [cause] } }), (ex) => ex.cause)).toEqual({ tried: [shown] });
    expect(await ask(Ex.BadGateway('No', { cause }), (ex) => ex.cause)).toEqual(shown);
    expect(logger.error.mock.calls[0][0].cause).toBe(cause);
    inProduction();
    expect(await ask(new Error('No', { cause }), usual)).toEqual({ error: { sawToken: 6 } });
  });

  test('a thrown 302 is a redirect', async () => {
    const send = serve(only(({ res }) => void res.setHeader('Location', '/in'), throws(Ex.StatusCode(302))));
    expect(await send()).toMatchObject({
      status: 302,
      headers: { location: '/in' },
    });
  });

  test('a returned Response is sent with its status, headers and cookies', async () => {
    const headers = [
      ['Set-Cookie', 'b=2'],
      ['Set-Cookie', 'c=3'],
      ['X-A', '1'],
    ];
    const send = serve({
      renderers: [{ contentType: '*', action: throws('not for a Response') }],
      routes: [
        get(
          '/',
          ({ cookies }) => cookies.set('a', '1'),
          () => Response.json({ a: 1 }, { status: 201, headers }),
        ),
        get('/empty', () => new Response(null, { status: 204 })),
      ],
    });
    expect(await send()).toMatchObject({
      status: 201,
      json: { a: 1 },
      headers: { 'x-a': '1', 'set-cookie': ['a=1; Path=/', 'b=2', 'c=3'] },
    });
    expect((await send('/empty')).status).toBe(204);
  });

  test('onError gets each error once, with its route, before the handler', async () => {
    const calls = [];
    const onError = (ex, { route }) => void calls.push([ex.statusCode, ex.message, route]);
    const errorHandlers = [{ contentType: '*', action: (ex) => void calls.push(`handled ${ex.message}`) }];
    const routes = [get('/a/:id', throws('early')), get('/late', ({ res }) => throws('late')(res.end()))];
    const send = serve({ errorHandlers, routes }, { onError });
    for (const url of ['/a/1', '/late', '/none']) await send(url);
    expect(calls).toEqual([
      [500, 'early', { method: 'GET', url: '/a/:id' }],
      'handled early',
      [500, 'late', { method: 'GET', url: '/late' }],
      [404, 'Not Found', undefined],
      'handled Not Found',
    ]);
  });

  test.each([throws('broken'), () => Promise.reject('broken')])(
    "onError's own failure is logged, and changes nothing",
    async (onError) => {
      const logger = spyLogger();
      expect((await serve({ logger, ...only(throws(Ex.Gone())) }, { onError })()).status).toBe(410);
      await until(() => logger.error.mock.calls.length > 0);
      expect(logger.error.mock.calls).toEqual([['broken', 'GET /']]);
    },
  );
});
