import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import fileUpload from 'express-fileupload';
import { formidable } from 'formidable';
import { createProxyMiddleware, fixRequestBody } from 'http-proxy-middleware';
import multer from 'multer';
import { createMocks } from 'node-mocks-http';
import { createApp, inject } from 'arbor-express';
import { fromMiddleware, toHandler, toMiddleware } from 'arbor-express/connect';
import { FORM, JSON_TYPE, multipart, MULTIPART, probe } from '../../support/bodies';
import { post } from '../../support/branches';
import { until, viaInject as send, withServer } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';

const folder = mkdtempSync(join(tmpdir(), 'arbor-uploads-'));
afterAll(() => rmSync(folder, { recursive: true }));

const file = { name: 'doc', filename: 'é.bin', type: 'image/png', data: Buffer.alloc(300_000, 7) };
const UPLOAD = {
  headers: MULTIPART,
  body: multipart([{ name: 'title', data: 'x' }, file, { name: 'note', data: 'y' }]),
};
const leave = fromMiddleware((req, res, next) => next('route'));
const reading = (options?) =>
  toMiddleware(
    quiet({
      routes: [
        post(
          '/',
          ({ getBody }) =>
            getBody(options).then(
              () => undefined,
              () => undefined,
            ),
          leave,
        ),
      ],
    }),
  );
const sizeOf = async (req, res) => res.json(Buffer.concat(await req.toArray()).length);

describe.each(expresses)('$name', ({ express }) => {
  const showBody = (req, res) => res.json(req.body);
  const showError = (error, req, res, _next) => res.status(error.status ?? 500).json(error.message);
  const refuse = () => {
    throw new Error('Bad signature');
  };
  const gzipped = { headers: { ...JSON_TYPE, 'Content-Encoding': 'gzip' }, body: gzipSync('{"a":1}') };
  const withFormidable = (req, res, next) =>
    formidable({ uploadDir: folder })
      .parse(req)
      .then(([fields, files]) => res.json([fields, files.doc?.[0].size]), next);

  test.each([
    ['a signature check', () => [express.json({ verify: refuse }), showBody], { body: { a: 1 } }],
    ['a size limit', () => [express.json({ limit: 2 }), showBody], { body: { a: 1 } }],
    [
      'a nesting parser',
      () => [express.urlencoded({ extended: true }), showBody],
      { headers: FORM, body: 'user[name]=jo' },
    ],
    ['a parser of gzip', () => [express.json({ reviver: (key, value) => (key ? 2 : value) }), showBody], gzipped],
    ['a reader of the wire', () => [sizeOf], gzipped],
    ['a reader after a pause', () => [(req, res, next) => setTimeout(next, 10), sizeOf], UPLOAD],
    ['formidable', () => [withFormidable], UPLOAD],
    [
      'formidable with no bytes',
      () => [withFormidable],
      { headers: { ...FORM, 'Transfer-Encoding': 'chunked' }, body: '' },
    ],
    [
      'express-fileupload',
      () => [express.json(), fileUpload(), (req, res) => res.json([req.body, req.files.doc.size])],
      UPLOAD,
    ],
    ['multer', () => [multer().single('doc'), (req, res) => res.json([req.body, req.file.size])], UPLOAD],
  ])('%s does after getBody what it does without', async (_, later, request) => {
    const ask = async (...first) => {
      const { status, json } = await send(express().use(...first, later(), showError), { method: 'POST', ...request });
      return { status, json };
    };
    const alone = await ask();
    for (const options of [{}, { raw: true }, { maxPayloadSize: 3 }])
      expect(await ask(reading(options))).toEqual(alone);
  });

  test('a read that was refused half way leaves the whole body', async () => {
    const request = { method: 'POST', headers: { 'Transfer-Encoding': 'chunked' }, body: Buffer.alloc(500_000) };
    expect((await send(express().use(reading({ raw: true, maxPayloadSize: 10 }), sizeOf), request)).json).toBe(500_000);
  });

  test.each([
    ['piping', () => [], {}],
    ['with fixRequestBody', () => [], { proxyReq: fixRequestBody }],
    ['with fixRequestBody behind a parser', () => [express.json()], { proxyReq: fixRequestBody }],
  ])('a proxy %s sends the body once', (_, parsers, on) =>
    withServer(
      (req, res) => req.pipe(res),
      async (port) => {
        const app = express().use(
          reading(),
          ...parsers(),
          createProxyMiddleware({ target: `http://127.0.0.1:${port}`, on }),
        );
        expect((await send(app, { method: 'POST', body: { a: 1 } })).text).toBe('{"a":1}');
      },
    ),
  );

  test('code that only reads req.body finds it', async () => {
    const app = express().use(express.text(), reading(), express.text(), showBody);
    expect((await send(app, { method: 'POST', body: { a: [1, 2] } })).json).toEqual({ a: [1, 2] });
  });

  test('under compat, what is done to req.body after one getBody shows in the next', async () => {
    const read = ({ getBody }) => getBody();
    const clean = fromMiddleware((req, res, next) => next(void (req.body.a = 'clean')));
    const app = express().use(toHandler([(bundle) => read(bundle).then(() => undefined), clean, read]));
    expect((await send(app, { method: 'POST', body: { a: 'dirty' } })).json).toEqual({ a: 'clean' });
  });

  test('under compat, a req.body that was made without reading the stream is the body', async () => {
    const app = express().use(
      (req, res, next) => next(void (req.body = { a: 'made' })),
      toHandler(({ getBody }) => getBody()),
    );
    expect((await send(app, { method: 'POST', body: { a: 'sent' } })).json).toEqual({ a: 'made' });
  });

  test.each([{}, { useTempFiles: true, tempFileDir: folder }])(
    'getBody finds the files of express-fileupload with %j',
    async (options) => {
      for (const [body, fields] of [
        [UPLOAD.body, { title: 'x', note: 'y' }],
        [multipart([file]), {}],
      ]) {
        const { seen, branch } = probe({ multipart: true });
        await send(express().use(fileUpload(options), toMiddleware(branch)), {
          method: 'POST',
          headers: MULTIPART,
          body,
        });
        const [found, [{ data, ...rest }]] = seen.outcome;
        expect([found, rest, data.equals(file.data)]).toMatchObject([
          fields,
          { name: 'doc', filename: 'é.bin', contentType: 'image/png' },
          true,
        ]);
      }
    },
  );

  test('a file that express-fileupload cut short is a 413', async () => {
    const { seen, branch } = probe({ multipart: true });
    await send(express().use(fileUpload({ limits: { fileSize: 10 } }), toMiddleware(branch)), {
      method: 'POST',
      ...UPLOAD,
    });
    expect(seen.outcome.status).toBe(413);
  });
});

const serve = (action) => createApp(quiet({ routes: [post('/', action)] }));

test.each([
  ["'end'", (req) => once(req, 'end')],
  ['stream.finished', (req) => finished(req)],
])('a wait for %s ends, whether it began before getBody or after', async (_, wait) => {
  const first = async ({ req, getBody }) => (await Promise.all([wait(req), getBody()]))[1];
  const second = async ({ req, getBody }) => [await getBody(), await wait(req)][0];
  for (const action of [first, second])
    expect((await send(serve(action), { method: 'POST', body: { a: 1 } })).json).toEqual({ a: 1 });
});

test('a listener from before sees the bytes once, and an unread stream ends with the response', async () => {
  const chunks = [];
  let request;
  const action = ({ req, getBody }) => getBody(void (request = req.on('data', (chunk) => chunks.push(chunk))));
  await send(serve(action), { method: 'POST', body: { a: 1 } });
  await until(() => request.readableEnded || request.destroyed);
  expect(Buffer.concat(chunks).toString()).toBe('{"a":1}');
});

test.each([10, 500_000])('a reader that starts beside getBody shares %i bytes with it', (size) =>
  withServer(
    serve(async ({ req, getBody }) => {
      const reading = getBody({ raw: true });
      let seen = 0;
      await once(
        req.on('data', (chunk) => (seen += chunk.length)),
        'end',
      );
      return [(await reading).length, seen];
    }),
    async (port) => {
      const res = await fetch(`http://127.0.0.1:${port}`, { method: 'POST', body: Buffer.alloc(size) });
      expect(await res.json()).toEqual([size, size]);
    },
  ),
);

test('a listener on a body that has arrived sees it once', async () => {
  let seen = '';
  const action = async ({ req, getBody }) => {
    await until(() => req.complete);
    req.on('data', (chunk) => (seen += chunk));
    return [await getBody(), await sleep(5)];
  };
  expect([(await send(serve(action), { method: 'POST', body: { a: 1 } })).json[0], seen]).toEqual([
    { a: 1 },
    '{"a":1}',
  ]);
});

test("after a 413 nothing more is read, even beside a 'readable' listener", async () => {
  let read = 0;
  let refused;
  const action = async ({ req, getBody }) => {
    req.on('readable', () => undefined).on('data', (chunk) => (read += chunk.length));
    refused = await getBody({ raw: true, maxPayloadSize: 10 }).catch((error) => error.statusCode);
    await sleep(80);
    return [refused, read];
  };
  const { req, getResponse } = inject(serve(action), { method: 'POST', body: null });
  req.write(Buffer.alloc(100));
  await until(() => refused);
  req.end(Buffer.alloc(1e6));
  expect(await getResponse()).toEqual([413, 100]);
});

test.each([{}, JSON_TYPE])('a node-mocks-http request gives its body, with headers %j', async (headers) => {
  const { req, res } = createMocks({ method: 'POST', url: '/', headers, body: { count: '3' } });
  serve(({ getBody }) => getBody({ numbers: ['count'] }))(req, res);
  await until(() => res._isEndCalled());
  expect([res.statusCode, res._getJSONData()]).toEqual([200, { count: 3 }]);
});
