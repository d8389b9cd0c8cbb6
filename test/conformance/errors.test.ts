import { Readable } from 'node:stream';
import { Ex, sendFile } from 'arbor-express';
import { get, only, spyLogger, throws, type } from '../support/branches';
import { until } from '../support/clients';
import { onEveryHost } from './every-host';

const handler = (contentType, name = contentType) => ({
  contentType,
  action: (ex, { res }) => void res.setHeader('X-By', name),
});

onEveryHost((serve) => {
  afterEach(() => jest.restoreAllMocks());

  test('the built-in handler sends status, message and cause as JSON', async () => {
    const res = await serve(
      only(type('text/html'), throws(Ex.Conflict('Sold out', { cause: { left: 0 }, supplier: 'private' }))),
    )();
    expect(res).toMatchObject({ status: 409, headers: { 'content-type': 'application/json' } });
    expect(res.json).toEqual({ error: { statusCode: 409, message: 'Sold out', cause: { left: 0 } } });
  });

  test.each([
    ['text', 500, 'text'],
    [undefined, 500, 'Internal Server Error'],
    [{ status: 403, message: 'Not yours' }, 403, 'Not yours'],
    [Object.assign(new Error('odd'), { statusCode: 200 }), 500, 'odd'],
  ])('a thrown or rejected %p becomes a ServerEx', async (thrown, statusCode, message) => {
    const errorHandlers = [
      { contentType: '*', action: (ex) => [ex instanceof Error, ex.statusCode, ex.message, ex.info] },
    ];
    for (const action of [throws(thrown), () => Promise.reject(thrown)]) {
      expect(await serve({ errorHandlers, ...only(action) })()).toMatchObject({
        status: statusCode,
        json: [true, statusCode, message, {}],
      });
    }
  });

  test('no stack or info leaves inside a cause', async () => {
    const inner = Ex.NotFound('inner', { secret: 'private' });
    const cause = { inner, copied: { stack: inner.stack }, text: inner.stack, big: 1n, form: { stack: 'is required' } };
    cause.self = cause;
    expect((await serve(only(throws(Ex.BadRequest('outer', { cause }))))()).json.error.cause).toEqual({
      inner: { name: 'NotFound', message: 'inner' },
      copied: {},
      text: 'NotFound: inner',
      big: '1',
      form: { stack: 'is required' },
      self: '[Circular]',
    });
  });

  test('in production a foreign 5xx sends its status text alone', async () => {
    jest.replaceProperty(process, 'env', { ...process.env, NODE_ENV: 'production' });
    const error = async (thrown) => (await serve(only(throws(thrown)))()).json.error;
    expect(await error(new Error('db password', { cause: 'x' }))).toEqual({
      statusCode: 500,
      message: 'Internal Server Error',
    });
    expect(await error(Ex.BadGateway('Try later'))).toEqual({ statusCode: 502, message: 'Try later' });
    expect(await error({ status: 400, message: 'Bad date' })).toEqual({ statusCode: 400, message: 'Bad date' });
  });

  test("an error's headers are sent, and those of the lost body are not", async () => {
    const error = Object.assign(new Error('Slow down'), {
      status: 429,
      headers: { 'Retry-After': '5', 'Bad Name': 'x' },
    });
    const res = await serve(
      only(({ res }) => res.setHeader('Content-Length', 9999).setHeader('Content-Encoding', 'gzip'), throws(error)),
    )();
    expect(res).toMatchObject({
      status: 429,
      headers: { 'retry-after': '5' },
      json: { error: { message: 'Slow down' } },
    });
  });

  test('the most specific handler wins, then the nearest', async () => {
    const failing = (url, ...actions) => get(url, ...actions, throws('no'));
    const send = serve({
      errorHandlers: [
        handler('text/html'),
        handler('text/*', 'root text'),
        handler('application/*'),
        handler('application/json'),
      ],
      branches: [
        {
          errorHandlers: [handler('text/*', 'inner text')],
          routes: [
            failing('/html', type('text/html')),
            failing('/none'),
            failing('/json', type('application/json')),
            failing('/png', type('image/png')),
          ],
        },
      ],
    });
    expect((await send('/html')).headers['x-by']).toBe('text/html');
    expect((await send('/none')).headers['x-by']).toBe('inner text');
    expect((await send('/json')).headers['x-by']).toBe('application/json');
    expect((await send('/png')).json.error.message).toBe('no');
  });

  test("a handler's value is rendered, and it may change the status", async () => {
    const send = serve({
      renderers: [{ contentType: 'text/html', action: (text, { res }) => res.end(`<h1>${text}</h1>`) }],
      errorHandlers: [
        {
          contentType: 'text/html',
          action: async (ex, { res }) => {
            res.statusCode = 410;
            return ex.info.title;
          },
        },
      ],
      ...only(type('text/html'), throws(Ex.NotFound(undefined, { title: 'Gone' }))),
    });
    expect(await send()).toMatchObject({ status: 410, text: '<h1>Gone</h1>' });
  });

  test('a throw in a renderer goes to the error handler', async () => {
    const send = serve({
      renderers: [{ contentType: 'text/*', action: throws(Ex.NotAcceptable()) }],
      ...only(() => 'a'),
    });
    expect((await send()).json.error.statusCode).toBe(406);
  });

  test.each([
    ['handler', { errorHandlers: [{ contentType: 'text/*', action: throws('again') }, handler('*')] }],
    ["handler's renderer", { renderers: [{ contentType: 'application/json', action: () => Promise.reject('again') }] }],
  ])('a throw in the %s is a logged, empty 500', async (_, branch) => {
    const logger = spyLogger();
    const res = await serve({ logger, ...branch, ...only(throws(Ex.NotFound())) })();
    expect([res.status, res.text, res.headers['x-by']]).toEqual([500, '', undefined]);
    expect(logger.error.mock.calls[0][0].message).toBe('again');
  });

  test('an error after the headers cuts the connection', async () => {
    const logger = spyLogger();
    const write = ({ res }) => new Promise((resolve) => res.write('half', () => resolve()));
    await expect(serve({ logger, ...only(write, throws('late')) })()).rejects.toThrow(/aborted|closed|hang up/i);
    expect(logger.error.mock.calls[0][0].message).toBe('late');
  });

  test.each([
    ['a throw', throws('late')],
    ['a write', (res) => res.write('more')],
  ])('%s after the end is logged, and the answer stands', async (_, late) => {
    const logger = spyLogger();
    expect((await serve({ logger, ...only(({ res }) => late(res.end('whole'))) })()).text).toBe('whole');
    await until(() => logger.error.mock.calls.length === 1);
  });

  test('an invalid status is a 500, not a crash', async () => {
    for (const last of [
      () => undefined,
      () => 'text',
      async () => 'text',
      () => Readable.from(['a']),
      ({ res }) => Readable.from(['a']).pipe(res),
      ({ req, res }) => sendFile(req, res, 'package.json'),
    ]) {
      expect((await serve(only(({ res }) => void (res.statusCode = 7), last))()).status).toBe(500);
    }
  });
});
