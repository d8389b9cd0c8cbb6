// What the docs of all three older APIs describe alike, written once and built in each API's own way.
import * as v06 from 'arbor-express/kequapp';
import * as v02 from 'arbor-express/kequapp/0.2';
import * as v00 from 'arbor-express/kequapp/0.0';
import { FORM, multipart, MULTIPART } from '../../support/bodies';
import { throws, type } from '../../support/branches';
import { throughEveryAdapter } from './every-adapter';

const apis = [
  {
    name: 'handles',
    api: v06,
    app: (...routes) =>
      v06.createApp({ routes: routes.map(([method, url, ...handles]) => ({ method, url, handles })) }),
  },
  {
    name: '0.2',
    api: v02,
    app: (...routes) => v02.createApp().add(...routes.map((route) => v02.createRoute(...route))),
  },
  {
    name: '0.0',
    api: v00,
    app: (...routes) =>
      routes.reduce((app, route) => {
        app.route(...route);
        return app;
      }, v00.createApp()),
  },
];

describe.each(apis)('$name', ({ api, app }) => {
  throughEveryAdapter((serve) => {
    const read = async (options, body, headers = FORM) =>
      (
        await serve(app(['POST', '/', type('application/json'), ({ getBody }) => getBody(options)]))({
          method: 'POST',
          headers,
          body,
        })
      ).json;

    test('handles run in order, with context, params and url', async () => {
      const send = serve(
        app(
          ['GET', '/tea/**', () => 'rest'],
          [
            'GET',
            '/tea/:kind',
            async ({ context }) => void (context.user = 'jo'),
            ({ context, params, url }) => `${context.user} ${params.kind} ${url.searchParams.get('g')}`,
          ],
        ),
      );
      expect((await send('/tea/green?g=50')).text).toBe('jo green 50');
      expect((await send('/tea/green/leaf')).text).toBe('rest');
      expect((await send('/cups')).json.error.statusCode).toBe(404);
      expect(await send({ method: 'HEAD', url: '/tea/a/b' })).toMatchObject({ status: 200, text: '' });
    });

    test('a value, a throw or an ended response skips the rest', async () => {
      const later = jest.fn();
      const send = serve(
        app(
          ['GET', '/value', type('application/json; charset=utf-8'), () => [1], later],
          ['GET', '/ex', throws(api.Ex.StatusCode(410, 'Sold', { lot: 1 })), later],
          ['GET', '/bug', throws(new Error('bug')), later],
          ['GET', '/end', ({ res }) => void res.writeHead(302, { Location: '/' }).end(), later],
        ),
      );
      expect((await send('/value')).json).toEqual([1]);
      expect((await send('/ex')).json).toEqual({ error: { statusCode: 410, message: 'Sold' } });
      expect([(await send('/bug')).status, (await send('/end')).status, later.mock.calls.length]).toEqual([
        500, 302, 0,
      ]);
    });

    test('an OPTIONS route brings CORS', async () => {
      const send = serve(
        app(['OPTIONS', '/**', ({ res }) => void res.setHeader('Access-Control-Max-Age', 60)], ['PUT', '/a']),
      );
      expect(
        await send({ method: 'OPTIONS', url: '/a', headers: { 'Access-Control-Request-Headers': 'x-a' } }),
      ).toMatchObject({
        status: 204,
        headers: {
          valid: 'PUT, OPTIONS',
          'access-control-allow-methods': 'PUT, OPTIONS',
          'access-control-allow-headers': 'x-a',
          'access-control-max-age': '60',
        },
      });
      expect((await send({ method: 'PUT', url: '/a' })).headers['access-control-allow-origin']).toBe('*');
    });

    test('getBody normalizes and validates', async () => {
      // A repeated field that is cut gets a warning, and 0.2 takes no logger.
      jest.spyOn(console, 'warn').mockImplementation();
      expect(await read({ arrays: ['a', 'none'], numbers: ['a'], booleans: ['b'] }, 'a=1&b=false&c=x&c=y')).toEqual({
        a: [1],
        none: [],
        b: false,
        c: 'x',
      });
      expect(await read({ skipNormalize: true, numbers: ['c'] }, 'c=x&c=y')).toEqual({ c: ['x', 'y'] });
      for (const options of [{ required: ['z'] }, { numbers: ['a'] }])
        expect((await read(options, 'a=x')).error.statusCode).toBe(422);
      expect((await read({ validate: ({ a }) => `No ${a}` }, 'a=x')).error).toMatchObject({
        statusCode: 422,
        message: 'No x',
      });
      expect((await read({ maxPayloadSize: 2 }, 'a=x')).error.statusCode).toBe(413);
    });

    test('getBody gives files, parts and bytes', async () => {
      const body = multipart([{ name: 'f', filename: 'f.png', type: 'image/png', data: 'x' }]);
      expect(await read({ multipart: true }, body, MULTIPART)).toMatchObject([
        {},
        [{ name: 'f', filename: 'f.png', data: { data: [120] } }],
      ]);
      expect(await read({ multipart: true }, 'a=1')).toEqual([{ a: '1' }, []]);
      expect(await read({ raw: true, multipart: true }, body, MULTIPART)).toMatchObject([
        { headers: { 'content-type': 'image/png' } },
      ]);
      expect(await read({ raw: true }, '[7]')).toEqual([7]);
    });
  });

  test('inject sends a body, or leaves the request open', async () => {
    const info = jest.spyOn(console, 'info').mockImplementation();
    const echo = app(['POST', '/', async ({ getBody }) => (await getBody()).a]);
    expect(await api.inject(echo, { method: 'POST', headers: FORM, body: 'a=1' }).getResponse()).toBe('1');
    const { req, getResponse } = api.inject(echo, { method: 'POST', headers: FORM, body: null });
    req.end('a=2');
    expect(await getResponse()).toBe('2');
    info.mockRestore();
  });
});

describe.each(apis.slice(1))('$name', ({ api, app }) => {
  throughEveryAdapter((serve) => {
    test('postProcess shapes the body after validate, and files have mime', async () => {
      const options = {
        multipart: true,
        numbers: ['n'],
        validate: ({ n }) => (n > 5 ? 'Too many' : undefined),
        postProcess: jest.fn(({ n }) => ({ twice: 2 * n })),
      };
      const send = (n) =>
        serve(app(['POST', '/', ({ getBody }) => getBody(options)]))({
          method: 'POST',
          headers: MULTIPART,
          body: multipart([
            { name: 'n', data: n },
            { name: 'f', filename: 'f', type: 'image/png', data: 'x' },
          ]),
        });
      expect((await send('2')).json).toMatchObject([{ twice: 4 }, [{ mime: 'image/png' }]]);
      expect((await send('6')).status).toBe(422);
      expect(options.postProcess).toHaveBeenCalledTimes(1);
    });
  });

  test('Ex takes several info arguments', () => {
    const ex = api.Ex.NotFound('None', { a: 1 }, 'b');
    expect([ex.statusCode, ex.message, ex.info, api.Ex.StatusCode(418, 'Tea', 1).info]).toEqual([
      404,
      'None',
      [{ a: 1 }, 'b'],
      [1],
    ]);
    expect(ex.stack.split('\n')[1]).toContain('all-versions');
  });

  test('a malformed piece fails when it is made', () => {
    expect(() => app(['GET', '/a', undefined])).toThrow(/Route GET \/a: handle 1 must be a function/);
    expect(() => app(['users', () => 1])).toThrow(/method must be/);
    expect(() => app(['GET', 'users'])).toThrow(/starts with "\/"/);
  });
});
