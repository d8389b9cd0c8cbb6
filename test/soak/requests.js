// The mix of requests. Each kind is `[weight, (client, id) => promise]`, and rejects if the answer is wrong.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { request } = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');
const { gunzipSync, gzipSync } = require('node:zlib');

const JSON_TYPE = { 'Content-Type': 'application/json' };
const MULTIPART = { 'Content-Type': 'multipart/form-data; boundary=b' };
const BOMB = gzipSync(Buffer.alloc(2e7));
const form = (id) =>
  `--b\r\nContent-Disposition: form-data; name="id"\r\n\r\n${id}\r\n--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n${'x'.repeat(9000)}\r\n--b--\r\n`;

function open({ port, agent, mount }, method, path, headers) {
  return request({ host: '127.0.0.1', port, agent, method, path: mount + path, headers }).on('error', () => undefined);
}

async function answerOf(req) {
  const [res] = await once(req, 'response');
  const bytes = Buffer.concat(await res.toArray());
  return { status: res.statusCode, text: String(res.headers['content-encoding'] ? gunzipSync(bytes) : bytes) };
}

const get = (client, path, headers) => answerOf(open(client, 'GET', path, headers).end());
const post = (client, headers, body) => answerOf(open(client, 'POST', '/body', headers).end(body));
const hasStatus = async (answer, status) => assert.equal((await answer).status, status);

async function hasId(pending, id) {
  const { status, text } = await pending;
  assert.equal(status, 200);
  assert.equal(JSON.parse(text).id, id);
}

async function halfSent(client, id, pause) {
  const body = form(id);
  const req = open(client, 'POST', '/body', { ...MULTIPART, 'Content-Length': body.length });
  await new Promise((resolve) => req.write(body.slice(0, 4000), resolve));
  await sleep(pause);
  return [req, body.slice(4000)];
}

async function abortDownload(client, path) {
  const req = open(client, 'GET', path).end();
  const [res] = await once(req, 'response');
  assert.equal(res.statusCode, 200);
  req.destroy();
}

const guarded = (id) => (id.charCodeAt(id.length - 1) % 2 ? '/guarded/listed' : '/guarded/called');

async function hangUpInGuard(client, id, headers) {
  const req = open(client, 'GET', guarded(id), headers).end();
  await once(req, 'finish');
  await sleep(id.charCodeAt(id.length - 1) % 8);
  req.destroy();
}

const KINDS = {
  GET: [60, (client, id) => hasId(get(client, `/sync/${id}`), id)],
  'async context': [20, (client, id) => hasId(get(client, `/context/${id}`), id)],
  'compressed answer': [4, (client, id) => hasId(get(client, `/packed/${id}`, { 'Accept-Encoding': 'gzip' }), id)],
  'back to Express': [10, (client, id) => hasId(get(client, `/leave/${id}`), id)],
  JSON: [30, (client, id) => hasId(post(client, JSON_TYPE, JSON.stringify({ id })), id)],
  'gzipped JSON': [
    6,
    (client, id) =>
      hasId(post(client, { ...JSON_TYPE, 'Content-Encoding': 'gzip' }, gzipSync(JSON.stringify({ id }))), id),
  ],
  upload: [16, (client, id) => hasId(post(client, MULTIPART, form(id)), id)],
  'bad Host': [6, (client, id) => hasId(get(client, `/sync/${id}`, { Host: 'bad host:[' }), id)],
  'broken JSON': [4, (client) => hasStatus(post(client, JSON_TYPE, '{"id'), 400)],
  'broken gzip': [2, (client) => hasStatus(post(client, { ...MULTIPART, 'Content-Encoding': 'gzip' }, 'plain'), 400)],
  'cut multipart': [4, (client, id) => hasStatus(post(client, MULTIPART, form(id).slice(0, -9)), 400)],
  'too large': [2, (client) => hasStatus(post(client, MULTIPART, Buffer.alloc(300_000)), 413)],
  bomb: [2, (client) => hasStatus(post(client, { ...MULTIPART, 'Content-Encoding': 'gzip' }, BOMB), 413)],
  'kept handler': [10, (client, id) => hasId(get(client, `/kept/${id}`), id)],
  'guards that pass': [10, (client, id) => hasId(get(client, guarded(id), { 'X-Key': id }), id)],
  'middleware that refuses': [4, (client, id) => hasStatus(get(client, guarded(id)), 401)],
  'a guard that refuses': [4, (client, id) => hasStatus(get(client, guarded(id), { 'X-Key': 'expired' }), 403)],
  'hang-up with a key': [3, (client, id) => hangUpInGuard(client, id, { 'X-Key': id })],
  'hang-up with no key': [3, (client, id) => hangUpInGuard(client, id, {})],
  'connect-timeout': [2, (client) => hasStatus(get(client, '/timeout'), 503)],
  'answer from a callback': [
    2,
    async (client) => assert.deepEqual(await get(client, '/fail/callback'), { status: 200, text: '' }),
  ],
  'aborted event stream': [2, (client) => abortDownload(client, '/events')],
  'throwing action': [6, (client) => hasStatus(get(client, '/fail/action'), 500)],
  'promises never awaited': [2, (client) => hasStatus(answerOf(open(client, 'POST', '/fail/unawaited').end('a')), 500)],
  'throwing renderer': [4, (client) => hasStatus(get(client, '/fail/renderer'), 500)],
  'throwing error handler': [
    4,
    async (client) => assert.deepEqual(await get(client, '/fail/handler'), { status: 500, text: '' }),
  ],
  'error after the headers': [2, (client) => assert.rejects(get(client, '/fail/late'), { code: 'ECONNRESET' })],
  'upstream with a foreign phrase': [1, (client) => hasStatus(get(client, '/upstream/phrase'), 404)],
  'upstream that dies at once': [1, (client) => hasStatus(get(client, '/upstream/dies'), 500)],
  // Whether the half has left by then is a race.
  'upstream that dies half way': [
    1,
    (client) =>
      get(client, '/upstream/cut').then(
        ({ status }) => assert.equal(status, 500),
        ({ code }) => assert.equal(code, 'ECONNRESET'),
      ),
  ],
  'upstream answer to HEAD': [1, (client) => hasStatus(get(client, '/upstream/head'), 200)],
  'aborted upload': [4, async (client, id) => (await halfSent(client, id, 5))[0].destroy()],
  'stalled sender that goes on': [
    2,
    (client, id) =>
      hasId(
        halfSent(client, id, 500).then(([req, rest]) => answerOf(req.end(rest))),
        id,
      ),
  ],
  'stalled sender that gives up': [1, async (client, id) => (await halfSent(client, id, 500))[0].destroy()],
  'aborted file': [2, (client) => abortDownload(client, '/files/large.bin')],
  'aborted stream': [1, (client) => abortDownload(client, '/stream/100')],
  'middleware that never answers': [
    1,
    async (client) => {
      const req = open(client, 'GET', '/silent').end();
      await once(req, 'finish');
      await sleep(50);
      req.destroy();
    },
  ],
};

module.exports = { KINDS, open };
