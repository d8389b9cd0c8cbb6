import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { createApp, inject } from 'arbor-express';
import { post } from '../../support/branches';
import { until, withServer } from '../../support/clients';
import { quiet } from '../../support/hosts';

const serve = (action) => createApp(quiet({ routes: [post('/', action)] }));

describe('a client that hangs up before getBody is called', () => {
  async function outcome(headers, bytes) {
    let result;
    const action = async ({ res, getBody }) => {
      await once(res, 'close');
      await sleep(5);
      result = await getBody().catch((error) => error.statusCode);
    };
    await withServer(serve(action), async (port) => {
      const head = ['POST / HTTP/1.1', 'Host: a', 'Content-Type: application/json', ...headers, '', ''].join('\r\n');
      connect(port, '127.0.0.1')
        .on('error', () => undefined)
        .resume()
        .end(Buffer.concat([Buffer.from(head), Buffer.from(bytes)]));
      await until(() => result);
    });
    return result;
  }
  const packed = gzipSync('{"a":1}');

  test.each([
    [['Content-Length: 7'], '{"a":1}', { a: 1 }],
    [['Transfer-Encoding: chunked'], '3\r\n{"a\r\n4\r\n":1}\r\n0\r\n\r\n', { a: 1 }],
    [['Content-Encoding: gzip', `Content-Length: ${packed.length}`], packed, { a: 1 }],
    [['Content-Length: 9'], '{"a":1}', 400],
    [['Transfer-Encoding: chunked'], '7\r\n{"a":1}\r\n', 400],
  ])('has a whole body read, and half of one refused: %j', async (headers, bytes, expected) => {
    expect(await outcome(headers, bytes)).toEqual(expected);
  });
});

describe.each([
  [
    "'data'",
    (req) =>
      new Promise((resolve, _, seen = '') => req.on('data', (chunk) => (seen += chunk)).on('end', () => resolve(seen))),
  ],
  ['an iterator', async (req) => String(Buffer.concat(await req.toArray()))],
  [
    "'readable'",
    (req) =>
      new Promise((resolve, _, seen = '') =>
        req.on('readable', () => (seen += req.read() ?? '')).on('end', () => resolve(seen)),
      ),
  ],
])('a reader by %s gets the whole body', (_, read) => {
  async function inTwoParts(action, { endsFirst = false } = {}) {
    const { req, getResponse } = inject(serve(action), { method: 'POST', body: null });
    req.write('first part, ');
    await sleep(endsFirst ? 0 : 40);
    req.end('second');
    return getResponse();
  }

  test('if it starts while getBody is pending', async () => {
    const action = async ({ req, getBody }) => {
      const reading = getBody({ raw: true });
      await sleep(10);
      return (await Promise.all([reading, read(req)])).map(String);
    };
    expect(await inTwoParts(action)).toEqual(['first part, second', 'first part, second']);
  });

  test.each([true, false])('after a 413 that was caught, with all sent: %s', async (endsFirst) => {
    const action = async ({ req, getBody }) => {
      const status = await getBody({ raw: true, maxPayloadSize: 3 }).catch((error) => error.statusCode);
      await sleep(10);
      return [status, await read(req)];
    };
    expect(await inTwoParts(action, { endsFirst })).toEqual([413, 'first part, second']);
  });

  test('if it started before that 413', async () => {
    const action = ({ req, getBody }) =>
      Promise.all([getBody({ raw: true, maxPayloadSize: 3 }).catch((error) => error.statusCode), read(req)]);
    expect(await inTwoParts(action)).toEqual([413, 'first part, second']);
  });
});
