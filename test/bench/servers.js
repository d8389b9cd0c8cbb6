// One contender, in a process of its own: `node servers.js <name> <route count>`. No side logs or makes ETags.
const http = require('node:http');
const cookieParser = require('cookie-parser');
const cors = require('cors');
const express = require('express');
const helmet = require('helmet');
const multer = require('multer');
const library = require('./library');

const { createApp, Reply, silentLogger } = library('arbor-express');
const { createServer, expressBranch, fromExpress, mount, toHandler, toMiddleware, toRouter } =
  library('arbor-express/express');

// Node 24 sets up its async context when a timer is first cleared, and every tick is slower if a request is what clears
// it. Fastify's start-up clears one, so all contenders do.
clearTimeout(setTimeout(() => undefined));

const [name, count] = process.argv.slice(2);
const urls = Array.from({ length: Number(count) }, (_, index) => `/r${index}/:id`);
const item = (id) => ({ id, name: 'Sencha', inStock: true });
const action = ({ params }) => item(params.id);
const handler = (req, res) => res.json(item(req.params.id));

const stack = () => [helmet(), cors(), cookieParser(), express.json()];
const bare = () => express().disable('etag').disable('x-powered-by');
const host = () => bare().use(stack());
const withRoutes = (router, each) => urls.reduce((to, url) => to.get(url, each), router);
const branch = (each) => ({
  logger: silentLogger,
  routes: urls.map((url) => ({ method: 'GET', url, actions: [each] })),
});
const posting = (each) => bare().use(toMiddleware({ routes: [{ method: 'POST', actions: [each] }] }));

const jsonFor = ({ url }) => JSON.stringify(item(url.slice(url.lastIndexOf('/') + 1)));

function writeItem(req, res) {
  const json = jsonFor(req);
  res.setHeader('Content-Type', 'application/json');
  res.setHeader('Content-Length', Buffer.byteLength(json));
  res.end(json);
}

// Handlers as apps have them, each beside the action that `move` writes for it.
const find = async (id, _user) => item(id);
const refusal = async () => Promise.reject(Object.assign(new Error('Gone'), { status: 410 }));
const HANDLERS = {
  get: [
    async (req, res) => {
      res.status(200).json(await find(req.params.id, req.user));
    },
    async ({ req, params }) => Reply.json(await find(params.id, req.user), 200),
  ],
  post: [
    async (req, res) => {
      res.status(201).json(await find(req.params.id, req.body.name));
    },
    async ({ req, params }) => Reply.json(await find(params.id, req.body.name), 201),
  ],
  throws: [
    async (req, res) => {
      res.json(await refusal(req.user));
    },
    async ({ req }) => Reply.json(await refusal(req.user)),
  ],
  text: [
    async (req, res) => {
      res.send(JSON.stringify(await find(req.params.id, req.user)));
    },
    async ({ req, params }) => Reply.send(JSON.stringify(await find(params.id, req.user))),
  ],
  cookie: [
    async (req, res) => {
      res.cookie('seen', '1');
      res.json(await find(req.params.id, req.user));
    },
    async ({ req, res, params }) => {
      res.cookie('seen', '1');
      return Reply.json(await find(params.id, req.user));
    },
  ],
};

// Guards as apps have them, each beside the action that `move --guards` writes for it. Every request passes.
const userOf = async (host) => ({ host, role: 'admin' });
const GUARDS = [
  [
    (req, res, next) => (req.headers.host ? next() : res.status(401).json({ message: 'No key' })),
    ({ req }) => {
      if (!req.headers.host) return Reply.json({ message: 'No key' }, 401);
    },
  ],
  [
    async (req, res, next) => {
      req.user = await userOf(req.headers.host);
      if (!req.user) return res.sendStatus(401);
      next();
    },
    async ({ req }) => {
      req.user = await userOf(req.headers.host);
      if (!req.user) return Reply.sendStatus(401);
    },
  ],
  [
    (req, res, next) => (req.user.role === 'admin' ? next() : res.sendStatus(403)),
    ({ req }) => {
      if (req.user.role !== 'admin') return Reply.sendStatus(403);
    },
  ],
  [
    async (req, res, next) => {
      res.locals.item = await find(req.params.id, req.user);
      if (!res.locals.item) return res.sendStatus(404);
      next();
    },
    async ({ req, res, params }) => {
      res.locals.item = await find(params.id, req.user);
      if (!res.locals.item) return Reply.sendStatus(404);
    },
  ],
];
HANDLERS.guards = HANDLERS.get;

/** An app before the move and after each step, as "step 1, get". wrk takes only a 2xx, so the error's answer is one. */
function stepsOf(kind, [old, moved]) {
  const method = kind === 'post' ? 'post' : 'get';
  const guards = kind === 'guards' ? GUARDS : [];
  const [oldGuards, movedGuards] = [guards.map(([each]) => each), guards.map(([, each]) => toMiddleware(each))];
  const routerOf = (make) => urls.reduce((router, url) => router[method](url, make()), express.Router());
  const routes = () => ({ routes: urls.map((url) => ({ method, url, actions: [...movedGuards, moved] })) });
  const around = (router) => host().use(router, (error, req, res, _next) => res.json(item('42')));
  return Object.entries({
    express: () => around(routerOf(() => [...oldGuards, old])),
    'step 1': () => around(routerOf(() => [...movedGuards, toHandler(moved)])),
    'step 2': () => around(mount(express.Router(), routes(), { compat: true })),
    'step 3': () =>
      createApp(
        { logger: silentLogger, branches: [expressBranch('/', routes())] },
        { compat: true, before: [fromExpress(bare(), stack())] },
      ),
  }).map(([step, make]) => [`${step}, ${kind}`, make]);
}

// What real apps put around `res.json`. A bundled Express is the same code in another text.
const AROUND_JSON = {
  'no wrapper': host,
  wrapper: () =>
    host().use((req, res, next) => {
      const { json } = res;
      res.json = (value) => json.call(res, value);
      next();
    }),
  replacer: () => host().set('json replacer', (key, value) => (key === 'password' ? undefined : value)),
  escape: () => host().enable('json escape'),
  spaces: () => host().set('json spaces', 2),
  bundled() {
    const outfile = `${process.cwd()}/build/bench/express-${process.pid}.js`;
    require('esbuild').buildSync({
      entryPoints: [require.resolve('express')],
      outfile,
      bundle: true,
      platform: 'node',
    });
    const app = require(outfile)();
    require('node:fs').rmSync(outfile);
    return app.disable('etag').disable('x-powered-by').use(stack());
  },
};
const findRows = async (id) => Array.from({ length: 100 }, () => item(id));
const withRows = ([around, newApp]) => [
  [
    `express, ${around}`,
    () => withRoutes(newApp(), async (req, res) => void res.json(await findRows(req.params.id, req.user))),
  ],
  [
    `step 1, ${around}`,
    () =>
      withRoutes(
        newApp(),
        toHandler(async ({ req, params }) => Reply.json(await findRows(params.id, req.user))),
      ),
  ],
];

const SERVERS = {
  ...Object.fromEntries(Object.entries(AROUND_JSON).flatMap(withRows)),
  ...Object.fromEntries(Object.entries(HANDLERS).flatMap(([kind, pair]) => stepsOf(kind, pair))),
  express: () => withRoutes(host(), handler),
  floor: () => host().use(writeItem),
  'floor, in a router': () => host().use(express.Router().get(urls.at(-1), writeItem)),
  toRouter: () => host().use(toRouter(branch(action))),
  'toRouter, compat': () => host().use(toRouter(branch(action), { compat: true })),
  'toRouter, compat, old handlers': () => host().use(toRouter(branch(fromExpress(handler)), { compat: true })),
  'toRouter, old handlers': () => host().use(toRouter(branch(fromExpress(handler)))),
  'toRouter, compat, async with res': () =>
    host().use(
      toRouter(
        branch(async ({ res, params }) => res.status(200) && item(params.id)),
        { compat: true },
      ),
    ),
  toHandler: () => urls.reduce((app, url) => app.get(url, toHandler(action)), host()),
  'toHandler, Reply.json': () =>
    urls.reduce(
      (app, url) =>
        app.get(
          url,
          toHandler(({ params }) => Reply.json(item(params.id))),
        ),
      host(),
    ),
  toMiddleware: () => host().use(toMiddleware(branch(action))),
  'createApp, stack': () => createApp({ ...branch(action), actions: [fromExpress(stack())] }),
  'createApp, stack, mounted branch': () =>
    createApp({
      logger: silentLogger,
      actions: [fromExpress(stack())],
      branches: [expressBranch('/', branch(action))],
    }),
  // The least that Express's middleware takes outside Express: its prototypes, and a loop.
  'floor, on node:http'() {
    const [{ request, response }, steps] = [bare(), [...stack(), writeItem]];
    return (req, res) => {
      Object.setPrototypeOf(req, request);
      Object.setPrototypeOf(res, response);
      let at = 0;
      const next = () => steps[at++](req, res, next);
      next();
    };
  },
  'createApp, stack, old router': () =>
    createApp({
      logger: silentLogger,
      actions: [fromExpress(bare(), stack())],
      branches: [expressBranch('/', withRoutes(express.Router(), handler))],
    }),
  'node:http': () => (req, res) => {
    const json = jsonFor(req);
    res.writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(json) }).end(json);
  },
  createApp: () => createApp(branch(action)),
  'createServer, toMiddleware': () => createServer(SERVERS.toMiddleware()),
  'createServer, express': () => createServer(SERVERS.express()),

  async fastify() {
    const app = require('fastify')();
    for (const url of urls) app.get(url, (request, reply) => void reply.send(item(request.params.id)));
    await app.ready();
    return app.routing;
  },

  'express.json': () =>
    bare()
      .use(express.json())
      .post('/', (req, res) => {
        const body = {};
        for (const [key, value] of Object.entries(req.body))
          body[key] = typeof value === 'string' ? value.trim() || undefined : value;
        const quantity = Number(body.quantity);
        const tags = [body.tags ?? []].flat().map((tag) => tag.trim());
        if (body.name == null || body.email == null || !body.email.includes('@') || !Number.isFinite(quantity))
          return res.sendStatus(422);
        res.json({ name: body.name, quantity, tags: tags.length });
      }),
  getBody: () =>
    posting(async ({ getBody }) => {
      const { name, quantity, tags } = await getBody({
        trim: true,
        required: ['name', 'email'],
        numbers: ['quantity'],
        arrays: ['tags'],
        validate: { email: (email) => (email.includes('@') ? undefined : 'is invalid') },
      });
      return { name, quantity, tags: tags.length };
    }),

  multer: () =>
    bare()
      .post('/', multer().single('file'), (req, res) => res.json({ size: req.file.buffer.length }))
      // wrk hangs up on the uploads that are under way when its time is over.
      .use((error, req, res, _next) => res.sendStatus(400)),
  // The least that keeping an upload in memory takes: nothing is parsed, and the size is what the file's would be.
  'Buffer.concat': () =>
    bare().post('/', (req, res) => {
      const chunks = [];
      req.on('data', (chunk) => chunks.push(chunk));
      req.on('end', () => {
        const body = Buffer.concat(chunks);
        res.json({ size: body.lastIndexOf('\r\n--') - body.indexOf('\r\n\r\n') - 4 });
      });
    }),
  'getBody multipart': () =>
    posting(async ({ getBody }) => {
      const [, [file]] = await getBody({ multipart: true, maxPayloadSize: 1e7 });
      return { size: file.data.length };
    }),
};

Promise.resolve(SERVERS[name]()).then((made) => {
  const server = typeof made === 'function' ? http.createServer(made) : made;
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send({ seconds: (user + system) / 1e6, memory: process.resourceUsage().maxRSS / 1024 });
  });
  process.on('disconnect', () => process.exit());
});
