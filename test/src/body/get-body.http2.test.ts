import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { gzipSync } from 'node:zlib';
import { createApp, silentLogger } from 'arbor-express';
import { until } from '../../support/clients';

// More than the stream's buffers and its flow-control window hold.
const LARGE = randomBytes(300_000);
const declared = { 'content-length': LARGE.length };
const gzip = { 'content-encoding': 'gzip' };
const reads =
  (maxPayloadSize) =>
  async ({ getBody }) => ({ size: (await getBody({ raw: true, maxPayloadSize })).length });
const refusesAfterAnswering = async (bundle) => {
  bundle.res.end();
  await reads(20)(bundle).catch(() => undefined);
};

// A stream that stays open holds its bytes, and neither side can close its connection gracefully.
test.each([
  ['is too large', reads(20), {}, LARGE, 413],
  ['is declared too large', reads(20), declared, LARGE, 413],
  ['unpacks too large', reads(20), gzip, gzipSync(LARGE), 413],
  ['is broken gzip', reads(1e6), gzip, LARGE, 400],
  ['has an unknown encoding', reads(1e6), { 'content-encoding': 'other' }, LARGE, 415],
  ['is refused after the answer', refusesAfterAnswering, {}, LARGE, 200],
  ['is taken', reads(1e6), {}, LARGE, 200],
  ['is declared and taken', reads(1e6), declared, LARGE, 200],
])('an HTTP/2 stream closes when its body %s', async (_, action, headers, body, status) => {
  const app = createApp({ logger: silentLogger, routes: [{ method: 'POST', actions: [action] }] });
  const server = createServer(app).listen(0, '127.0.0.1');
  const served = once(server, 'request');
  await once(server, 'listening');
  const client = connect(`http://127.0.0.1:${server.address().port}`);
  try {
    const stream = client.request({ ':method': 'POST', ...headers }).end(body);
    const [response] = await once(stream, 'response');
    stream.resume();
    const [req] = await served;
    await until(() => req.stream.destroyed && stream.destroyed);
    expect(response[':status']).toBe(status);
  } finally {
    client.destroy();
    server.close();
  }
});
