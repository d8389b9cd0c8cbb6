import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { createApp, createTestBundle, inject } from 'arbor-express';
import { BOUNDARY, FORM, JSON_TYPE, multipart, MULTIPART, probe, readBody } from '../../support/bodies';
import { post } from '../../support/branches';
import { until, viaInject as send, withServer } from '../../support/clients';
import { quiet } from '../../support/hosts';
import { everySecond, sample } from '../../support/matrix';

const app = createApp(quiet({ routes: [post('/', ({ getBody }) => getBody({ maxPayloadSize: 1000 }))] }));
const refusal = (status, message) => ({ status, message: expect.stringMatching(message) });

describe('size', () => {
  test.each([
    ['Content-Length', { 'Content-Length': 1001 }, ''],
    ['reading', {}, Buffer.alloc(1001)],
    ['decompressing', { 'Content-Encoding': 'gzip' }, gzipSync(Buffer.alloc(1e7))],
    [
      'compressed data that yields nothing',
      { 'Content-Encoding': 'gzip' },
      Buffer.concat(Array(8000).fill(gzipSync(''))),
    ],
  ])('is refused by %s, before the request ends', async (_, headers, start) => {
    const { req, getResponse } = inject(app, { method: 'POST', headers: { ...JSON_TYPE, ...headers }, body: null });
    req.write(start);
    expect((await getResponse()).error).toEqual({
      statusCode: 413,
      message: 'The body is larger than the limit of 1000 bytes',
    });
  });

  test.each(everySecond(['close', 'keep-alive']))(
    'a client that writes everything before it reads gets the 413, with Connection: %s',
    async (connection) => {
      const bomb = Buffer.concat(Array(3000).fill(gzipSync(Buffer.alloc(5e6))));
      await withServer(app, async (port) => {
        for (const encoding of ['gzip', 'identity']) {
          const socket = connect(port, '127.0.0.1').pause();
          socket.write(
            `POST / HTTP/1.1\r\nHost: a\r\nConnection: ${connection}\r\nContent-Encoding: ${encoding}\r\nContent-Length: ${bomb.length}\r\n\r\n`,
          );
          await new Promise((resolve, reject) =>
            socket.on('error', reject).write(bomb, (error) => (error ? reject(error) : resolve())),
          );
          expect(String(await once(socket.resume(), 'data'))).toMatch(/^HTTP\/1.1 413/);
          if (connection === 'close') await once(socket, 'close');
          socket.destroy();
        }
      });
    },
  );

  test('the connection serves the next request after a 413', async () => {
    await withServer(app, async (port) => {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      const ask = async (body) => {
        const req = request({
          host: '127.0.0.1',
          port,
          method: 'POST',
          agent,
          headers: { ...JSON_TYPE, 'Transfer-Encoding': 'chunked' },
        }).end(body);
        const [res] = await once(req, 'response');
        return [res.resume().statusCode, req.socket.localPort];
      };
      const [[refused, first], [taken, second]] = await Promise.all([ask(Buffer.alloc(3000)), ask('{}')]);
      expect([refused, taken, second]).toEqual([413, 200, first]);
      agent.destroy();
    });
  });

  test.each([{}, { 'Transfer-Encoding': 'chunked' }, { 'Content-Encoding': 'gzip' }])(
    'each call has its own limit, with %j',
    async (headers) => {
      const text = `a=${'x'.repeat(300_000)}`;
      const sizes = ({ getBody }, limits) =>
        Promise.all(
          limits.map((maxPayloadSize) =>
            getBody({ raw: true, maxPayloadSize }).then(
              ({ length }) => length,
              ({ statusCode }) => statusCode,
            ),
          ),
        );
      const action = async (bundle) => [
        ...(await sizes(bundle, [5])),
        ...(await sizes(bundle, [1e5, 1e6])),
        ...(await sizes(bundle, [5])),
      ];
      const body = headers['Content-Encoding'] ? gzipSync(text) : text;
      expect((await send(quiet({ routes: [post('/', action)] }), { method: 'POST', headers, body })).json).toEqual([
        413,
        413,
        text.length,
        413,
      ]);
    },
  );
});

test('fields: 100,000', async () => {
  const form = (count) => Array.from({ length: count }, (_, index) => `f${index % 50_000}=1`).join('&');
  expect(Object.keys(await readBody({}, form(100_000), FORM))).toHaveLength(50_000);
  expect(await readBody({}, form(100_001), FORM)).toEqual(refusal(413, /100000 fields/));
});

test.each(sample(['\r\n', '\n'], (eol) => eol === '\n'))('parts: 10,000, with line ends %j', async (eol) => {
  const read = (count) =>
    readBody({ arrays: ['a'] }, multipart(Array(count).fill({ name: 'a', data: '1' }), eol), MULTIPART);
  expect((await read(10_000)).a).toHaveLength(10_000);
  expect(await read(10_001)).toEqual(refusal(413, /10000 parts/));
});

test("a part's headers: 16,384 bytes", async () => {
  const read = (length) =>
    readBody({}, multipart([{ name: 'a', type: `text/plain; x=${'y'.repeat(length)}`, data: '1' }]), MULTIPART);
  expect(await read(16_000)).toEqual({ a: '1' });
  for (const length of [16_384, 500_000]) expect(await read(length)).toEqual(refusal(413, /16384 bytes/));
});

test('JSON: 512 levels', async () => {
  const read = (depth) => readBody({}, '['.repeat(depth) + ']'.repeat(depth), JSON_TYPE);
  expect(await read(512)).toHaveLength(1);
  for (const depth of [513, 400_000]) expect(await read(depth)).toEqual(refusal(400, /512 levels/));
});

test('multipart cut at any byte is a 400', async () => {
  const whole = multipart([
    { name: 'a', data: '1' },
    { name: 'f', filename: 'f', data: 'data' },
  ]);
  for (let length = 1; length < whole.length - 2; length++) {
    expect(await readBody({ multipart: true }, whole.subarray(0, length), MULTIPART)).toEqual(
      refusal(400, /multipart body is broken/),
    );
  }
});

test.each([
  [multipart([]), { 'Content-Type': 'multipart/form-data' }, /names no boundary/],
  [multipart([]), { 'Content-Type': `multipart/form-data; boundary=${'b'.repeat(300)}` }, /longer than 200/],
  [multipart([{ disposition: 'form-data', data: '1' }]), MULTIPART, /part 1 has no Content-Disposition/],
  [multipart([{ name: 'a', data: `1\r\n--${BOUNDARY}--more` }]), MULTIPART, /inside a part/],
])('broken multipart %# is a 400 that names the cause', async (body, headers, message) => {
  expect(await readBody({}, body, headers)).toEqual(refusal(400, message));
});

test('cut gzip is a 400', async () => {
  expect(await readBody({}, gzipSync('{"a":1}').subarray(0, -4), { ...JSON_TYPE, 'Content-Encoding': 'gzip' })).toEqual(
    refusal(400, /gzip/),
  );
});

test.each([
  [{}, 'identity'],
  [{ throws: false }, 'identity'],
  [{ raw: true }, 'gzip'],
])('an abort rejects getBody(%j) of %s data', async (options, encoding) => {
  const { seen, branch } = probe(options);
  await withServer(createApp(branch), async (port, server) => {
    const socket = connect(port, '127.0.0.1');
    socket.write(`POST / HTTP/1.1\r\nHost: a\r\nContent-Encoding: ${encoding}\r\nContent-Length: 99\r\n\r\n`);
    socket.write(gzipSync('{}').subarray(0, 12));
    await once(server, 'request');
    socket.destroy();
    await until(() => seen.outcome);
  });
  expect(seen.outcome).toEqual(refusal(400, /closed the connection/));
});

test('getBody after an abort rejects too', async () => {
  const { req, getBody } = createTestBundle({ method: 'POST', body: null });
  await once(req.destroy(), 'close');
  await expect(getBody()).rejects.toMatchObject({ statusCode: 400 });
});

test('getBody after the response has ended says so', async () => {
  let outcome;
  const action = async ({ res, getBody }) => {
    await once(res.end(), 'close');
    outcome = await getBody().catch((error) => error);
  };
  await send(quiet({ routes: [post('/', action)] }), { method: 'POST', body: { a: 1 } });
  await until(() => outcome);
  expect(outcome.message).toMatch(/end of the response/);
});

test.each([
  ['{"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}}}', JSON_TYPE],
  ['__proto__=1&__proto__=2&constructor=1', FORM],
  [
    multipart([
      { name: '__proto__', data: '1' },
      { name: 'constructor', data: '1' },
    ]),
    MULTIPART,
  ],
])('dangerous keys %# are plain fields', async (sent, headers) => {
  for (const options of [{}, { skipNormalize: true }, { throws: false, arrays: ['__proto__'] }]) {
    const body = await readBody(options, sent, headers);
    expect(Object.getPrototypeOf(body)).toBe(Object.prototype);
    expect(Object.keys(body).slice(0, 2)).toEqual(['__proto__', 'constructor']);
    expect([body.admin, {}.admin]).toEqual([undefined, undefined]);
  }
});

test('inherited keys never count as present', async () => {
  const options = {
    throws: false,
    required: ['__proto__', 'constructor'],
    numbers: ['valueOf'],
    validate: { toString: () => 'ran' },
  };
  expect(Object.entries((await readBody(options, '{}', JSON_TYPE)).errors)).toEqual([
    ['__proto__', 'is required'],
    ['constructor', 'is required'],
  ]);
});
