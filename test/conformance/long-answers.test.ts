import { EventEmitter, on, once } from 'node:events';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import zlib from 'node:zlib';
import compression from 'compression';
import { inject } from 'arbor-express';
import { fromMiddleware } from 'arbor-express/connect';
import { only, spyLogger, type } from '../support/branches';
import { until, viaInject as send, withServer } from '../support/clients';
import { hosts } from '../support/hosts';

async function* events(news, signal) {
  for await (const [text] of on(news, 'item', { signal })) yield text;
}

function stream(news) {
  const source = new PassThrough();
  const write = (text) => source.write(text);
  news.on('item', write);
  return source.on('close', () => news.off('item', write));
}

describe.each(hosts)('$name', ({ build }) => {
  describe.each(['identity', 'gzip'])('events in %s', (encoding) => {
    test.each([events, stream])('from %p come one by one, and a hang-up leaves nothing behind', async (source) => {
      const news = new EventEmitter();
      const [logger, onError] = [spyLogger(), jest.fn()];
      const actions = [fromMiddleware(compression()), type('text/event-stream'), ({ signal }) => source(news, signal)];
      const { req, res } = inject(build({ logger, ...only(...actions) }, { onError }), {
        headers: { 'Accept-Encoding': encoding },
      });
      await until(() => res.statusCode === 200 && news.listenerCount('item') === 1);
      expect(res.getHeader('Content-Encoding') ?? 'identity').toBe(encoding);

      const body = encoding === 'gzip' ? res.pipe(zlib.createGunzip()) : res;
      for (const text of ['data: 1\n\n', 'data: 2\n\n']) {
        news.emit('item', text);
        expect(String(await once(body, 'data'))).toBe(text);
      }
      res.on('error', () => undefined);
      req.destroy();
      await until(() => news.listenerCount('item') === 0);
      await sleep(5);
      expect([logger.error.mock.calls, onError.mock.calls]).toEqual([[], []]);
    });
  });

  test('signal fires for a hang-up, however late it is read, and not for an answer', async () => {
    const logger = spyLogger();
    const bundles = [];
    const hold = (work) => inject(build({ logger, ...only((bundle) => work(bundles[bundles.push(bundle) - 1])) }));
    const waiting = [
      hold(({ signal }) => sleep(20_000, 1, { signal })),
      hold((bundle) => once(bundle.res, 'close').then(() => bundle.signal.aborted)),
    ];
    await hold(({ signal }) => signal.aborted).getResponse();
    await until(() => bundles.length === 3);
    for (const { req } of waiting) req.destroy();
    await until(() => bundles.every(({ res }) => res.destroyed));
    await sleep(5);
    expect(bundles.map(({ signal }) => signal.aborted)).toEqual([true, true, false]);
    expect(logger.error).not.toHaveBeenCalled();
  });

  test.each([
    ['gzip', zlib.gzipSync],
    ['zstd', zlib.zstdCompressSync ?? Buffer.from],
    ['unknown', Buffer.from],
  ])('a Response that fetch got in %s has the headers of the body that it holds', (coding, pack) => {
    const packed = pack('tea'.repeat(100));
    const upstream = (req, res) =>
      res.writeHead(200, { 'Content-Encoding': coding, 'Content-Length': packed.length }).end(packed);
    return withServer(upstream, async (port) => {
      const { headers, bytes } = await send(build(only(() => fetch(`http://127.0.0.1:${port}`))), '/');
      const expected = headers['content-encoding']
        ? [coding, String(packed.length), packed]
        : [undefined, undefined, Buffer.from('tea'.repeat(100))];
      expect([headers['content-encoding'], headers['content-length'], bytes]).toEqual(expected);
    });
  });
});
