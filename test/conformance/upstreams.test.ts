// Whatever an upstream sends, the request that returns its Response gets an answer, and the process lives.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Readable } from 'node:stream';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import nodeFetch from 'node-fetch';
import { only } from '../support/branches';
import { viaInject } from '../support/clients';
import { hosts } from '../support/hosts';

const TEXT = '{"tea":"sencha"}'.repeat(20);
const raw = (status, headers, body = Buffer.alloc(0)) =>
  Buffer.concat([
    Buffer.from([`HTTP/1.1 ${status}`, ...headers, 'Connection: close', '', ''].join('\r\n'), 'latin1'),
    Buffer.from(body),
  ]);
const packed = (coding, bytes) =>
  raw('200 OK', [`Content-Encoding: ${coding}`, `Content-Length: ${bytes.length}`], bytes);
const ANSWERS = {
  '/phrase': raw('404 Non trouvé', ['Content-Length: 3'], 'non'),
  '/dies': raw('200 Fine', [
    'Cache-Control: public, max-age=9999',
    'Set-Cookie: up=1',
    'Vary: Accept',
    'Content-Length: 9',
  ]),
  '/vary': raw('200 OK', ['Vary: accept-language, origin', 'Set-Cookie: a=1', 'Set-Cookie: b=2', 'Content-Length: 0']),
  '/head': raw('200 OK', ['Content-Length: 9']),
  '/gzip': packed('gzip', gzipSync(TEXT)),
  '/deflate': packed('deflate', deflateSync(TEXT)),
  '/br': packed('br', brotliCompressSync(TEXT)),
};

const upstream = createServer((socket) =>
  socket.on('error', () => undefined).once('data', (head) => socket.end(ANSWERS[String(head).split(' ')[1]])),
);
beforeAll(() => once(upstream.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void upstream.close());
const at = (path) => `http://127.0.0.1:${upstream.address().port}${path}`;

describe.each(hosts)('$name', ({ build }) => {
  const ask = (...actions) => viaInject(build(only(...actions)), '/');
  const own = ({ res }) => void res.setHeader('Vary', 'Origin').setHeader('Set-Cookie', ['own=1']);

  describe.each([
    ['fetch', fetch],
    ['node-fetch', nodeFetch],
  ])('by %s', (_, get) => {
    test('a reason phrase that is not ASCII', async () => {
      expect(await ask(() => get(at('/phrase')))).toMatchObject({ status: 404, text: 'non' });
    });

    test('Vary and cookies are added to those that were set', async () => {
      const { headers } = await ask(own, () => get(at('/vary')));
      expect(headers).toMatchObject({ vary: 'Origin, accept-language', 'set-cookie': ['own=1', 'a=1', 'b=2'] });
    });

    test('an answer to HEAD leaves no client waiting', async () => {
      expect(await ask(() => get(at('/head'), { method: 'HEAD' }))).toMatchObject({ status: 200, text: '' });
    });

    test.each(['/gzip', '/deflate', '/br'])('%s, once decoded, loses its encoding and length', async (path) => {
      const copied = async () => {
        const response = await get(at(path));
        return new response.constructor(response.body, { headers: response.headers });
      };
      for (const action of [() => get(at(path)), copied]) {
        const { headers, text } = await ask(action);
        expect([headers['content-encoding'], text]).toEqual([undefined, TEXT]);
      }
    });
  });

  test.each(['gzip', 'deflate', 'br'])('%s that was not decoded keeps them', async (coding) => {
    const { headers, bytes } = await ask(() => nodeFetch(at(`/${coding}`), { compress: false }));
    expect([headers['content-encoding'], Number(headers['content-length'])]).toEqual([coding, bytes.length]);
  });

  test('a death before the first byte leaves nothing on the 500', async () => {
    const { status, headers } = await ask(own, () => fetch(at('/dies')));
    expect([status, headers['cache-control'], headers.vary, headers['set-cookie']]).toEqual([
      500,
      undefined,
      'Origin',
      ['own=1'],
    ]);
  });

  test('a header that Node refuses, or a wrong length, is that request’s error', async () => {
    const bad = await ask(() => new Response('a', { headers: { 'Cache-Control': 'public', 'X-Bad': 'a\x7f' } }));
    expect([bad.status, bad.headers['cache-control']]).toEqual([500, undefined]);
    expect((await ask(() => new Response('abc', { headers: { 'Content-Length': '2' } }))).status).toBe(500);
    await expect(ask(() => new Response('abc', { headers: { 'Content-Length': '9' } }))).rejects.toThrow(
      /closed|hang up/,
    );
  });

  test.each([
    ['returned', () => Readable.from(['a'])],
    ['returned empty', () => Readable.from([])],
    ['piped', ({ res }) => void Readable.from(['a']).pipe(res)],
  ])('a throw while the headers of a %s stream are written is a 500', async (_, action) => {
    expect((await ask(({ res }) => void (res.statusMessage = '茶'), action)).status).toBe(500);
  });
});
