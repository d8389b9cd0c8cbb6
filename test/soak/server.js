// The app under soak: Arbor mounted in Express in four ways, with every kind of faulty user code.
const { AsyncLocalStorage } = require('node:async_hooks');
const { once } = require('node:events');
const { readdirSync } = require('node:fs');
const net = require('node:net');
const { Readable } = require('node:stream');
const { setImmediate: turn, setTimeout: sleep } = require('node:timers/promises');
const compression = require('compression');
const timeout = require('connect-timeout');
const express = require('express');
const { createGuard, Reply, sendFile, staticDirectory } = require('arbor-express');
const { createServer, fromMiddleware, toHandler, toMiddleware, toRouter } = require('arbor-express/express');

const als = new AsyncLocalStorage();
const stats = { pending: 0, produced: 0, warnings: [] };
process.on('warning', ({ message }) => stats.warnings.push(message));

const fail = () => {
  throw new Error('planned');
};
const counted = (action) => async (bundle) => {
  stats.pending++;
  try {
    return await action(bundle);
  } finally {
    stats.pending--;
  }
};
const typed =
  (type) =>
  ({ res }) =>
    void res.setHeader('Content-Type', type);
const route = (method, url, ...actions) => ({ method, url, actions: actions.map(counted) });

function* megabytes(count) {
  for (let index = 0; index < count * 16; index++) {
    stats.produced += 65_536;
    yield Buffer.alloc(65_536, index);
  }
}

function stream({ params }) {
  stats.pending++;
  return Readable.from(megabytes(Number(params.size))).once('close', () => stats.pending--);
}

async function* events(signal) {
  stats.pending++;
  try {
    yield 'data: first\n\n';
    await sleep(60_000, undefined, { signal });
  } finally {
    stats.pending--;
  }
}

// An upstream that answers badly.
const UPSTREAM = {
  phrase: 'HTTP/1.1 404 Non trouvé\r\nContent-Length: 3\r\nConnection: close\r\n\r\nnon',
  dies: 'HTTP/1.1 200 OK\r\nCache-Control: public\r\nContent-Length: 9\r\nConnection: close\r\n\r\n',
  cut: 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\nConnection: close\r\n\r\nhalf',
  head: 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\nConnection: close\r\n\r\n',
};
const upstream = net
  .createServer((socket) =>
    socket.on('error', () => undefined).once('data', (head) => socket.end(UPSTREAM[/\/(\w+)/.exec(head)[1]], 'latin1')),
  )
  .listen(0, '127.0.0.1');
const proxy = ({ params: { kind } }) =>
  fetch(`http://127.0.0.1:${upstream.address().port}/${kind}`, { method: kind === 'head' ? 'HEAD' : 'GET' });

// A request gets in by its key. One with no key must never reach the action, whenever it hangs up.
const checkKey = (req, res, next) => setTimeout(() => (req.headers['x-key'] ? next() : res.sendStatus(401)), 5);
const hasKey = createGuard(fromMiddleware(checkKey));
const hasTicket = hasKey.guard(async ({ req, context }) => {
  await turn();
  if (req.headers['x-key'] === 'expired') return Reply.sendStatus(403);
  context.key = req.headers['x-key'];
});
const secret = hasTicket.action(({ req, context }) => {
  if (context.key === undefined || context.key !== req.headers['x-key']) stats.warnings.push('A guard was passed by');
  return { id: context.key };
});
const passing = Array.from({ length: 12 }, () =>
  toMiddleware(async ({ req, res }) => void (req.seen = res.statusCode)),
);

const branch = {
  logger: { error: fail, warn: fail, info: () => Promise.reject(new Error('planned')) },
  renderers: [{ contentType: 'x/renderer', action: fail }],
  errorHandlers: [{ contentType: 'x/handler', action: async () => fail() }],
  routes: [
    { method: 'GET', url: '/sync/:id', actions: [({ params, url }) => ({ id: params.id, path: url.pathname })] },
    route(
      'GET',
      '/context/:id',
      fromMiddleware((req, res, next) => setImmediate(() => als.run(req.params.id, next))),
      () => turn(),
      () => ({ id: als.getStore() }),
    ),
    { method: 'GET', url: '/guarded/listed', actions: [secret] },
    route('GET', '/guarded/called', async (bundle) => (await Promise.all([secret(bundle), secret(bundle)]))[0]),
    route('GET', '/packed/:id', fromMiddleware(compression({ threshold: 0 })), ({ params }) => ({ id: params.id })),
    route(
      'GET',
      '/leave/:id',
      fromMiddleware((req, res, next) => next('route')),
    ),
    route(
      'GET',
      '/silent',
      fromMiddleware(() => undefined),
    ),
    route('POST', '/body', async ({ getBody }) => ({
      id: (await getBody({ multipart: true, required: ['id'], maxPayloadSize: 100_000 }))[0].id,
    })),
    route('GET', '/files/**', staticDirectory({ location: 'build/soak' })),
    route('GET', '/stream/:size', stream),
    {
      method: 'GET',
      url: '/kept/:id',
      actions: [fromMiddleware((req, res) => setImmediate(() => res.json({ id: req.params.id })))],
    },
    {
      method: 'GET',
      url: '/timeout',
      actions: [fromMiddleware(timeout(5)), counted(({ res }) => once(res, 'close').then(() => 'late'))],
    },
    route('GET', '/events', typed('text/event-stream'), ({ signal }) => events(signal)),
    route('GET', '/upstream/:kind', proxy),
    route('GET', '/fail/callback', ({ res }) => void setImmediate(() => res.json('late'))),
    route('GET', '/fail/action', fail),
    route(
      'POST',
      '/fail/unawaited',
      ({ req, res, getBody }) => void [getBody({ maxPayloadSize: 0 }), sendFile(req, res, 'none')],
      fail,
    ),
    route('GET', '/fail/renderer', typed('x/renderer'), () => 1),
    route('GET', '/fail/handler', typed('x/handler'), fail),
    route(
      'GET',
      '/fail/late',
      ({ res }) => void res.write('half'),
      () => turn(),
      fail,
    ),
  ],
};

const handlers = express.Router();
const { routes, ...inherited } = branch;
for (const { method, url, actions } of routes) {
  // Express gives a wildcard as a list.
  const asPath = ({ params }) => void (params.wild &&= params.wild.join('/'));
  handlers[method.toLowerCase()](
    url.replace('**', '*wild'),
    toHandler({ ...inherited, actions: [asPath, ...actions] }),
  );
}

const app = express()
  .use('/:mount/guarded', passing, toMiddleware(createGuard(({ cookies }) => cookies.set('seen', '1'))))
  .use('/router', express.json(), toRouter(branch))
  .use('/middleware', toMiddleware(branch))
  .use('/compat', express.json(), toRouter(branch, { compat: true }))
  .use('/handler', handlers)
  .get('/:mount/leave/:id', (req, res) => res.json({ id: req.params.id }))
  .use((error, req, res, _next) => (res.headersSent ? res.destroy() : res.sendStatus(error.status ?? 500)));
const server = createServer(app).listen(0, '127.0.0.1', 1024, () => process.send(server.address().port));
// A small leak on purpose, which the soak must find.
const kept = [];
if (process.argv[2] === 'leak') server.on('request', ({ method }) => kept.push({ method, count: kept.length }));
// An idle connection that the server closes just as the client reuses it would look like a fault.
server.keepAliveTimeout = 0;

process.on('message', (message) => {
  if (message === 'collect') global.gc();
  const { heapUsed, rss } = process.memoryUsage();
  process.send({
    ...stats,
    heapUsed,
    rss,
    handles: process.getActiveResourcesInfo().length,
    files: readdirSync('/dev/fd').length,
  });
});
process.on('disconnect', () => process.exit());
