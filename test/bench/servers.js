// One contender, in a process of its own: `node servers.js <name> <route count>`. No side logs or makes ETags.
const { createServer } = require('node:http');
const express = require('express');
const multer = require('multer');
const { createApp, silentLogger } = require('arbor-express');
const { toMiddleware, toRouter } = require('arbor-express/express');

const [name, count] = process.argv.slice(2);
const urls = Array.from({ length: Number(count) }, (_, index) => `/r${index}/:id`);
const item = (id) => ({ id, name: 'Sencha', inStock: true });
const host = () => express().disable('etag').disable('x-powered-by');
const branch = (action) => ({ routes: urls.map((url) => ({ method: 'GET', url, actions: [action] })) });
const arbor = () => branch(({ params }) => item(params.id));
const posting = (action) => host().use(toMiddleware({ routes: [{ method: 'POST', actions: [action] }] }));
const withLegacy = (app) => app.get('/legacy/:id', (req, res) => res.json(item(req.params.id)));

function writeItem(req, res) {
  const json = JSON.stringify(item(req.url.slice(req.url.lastIndexOf('/') + 1)));
  res.setHeader('Content-Type', 'application/json');
  res.setHeader('Content-Length', Buffer.byteLength(json));
  res.end(json);
}

const SERVERS = {
  floor: () => host().use(writeItem),
  express: () => urls.reduce((app, url) => app.get(url, (req, res) => res.json(item(req.params.id))), host()),
  toRouter: () => host().use(toRouter(arbor())),
  toMiddleware: () => host().use(toMiddleware(arbor())),
  createApp: () => createApp({ ...arbor(), logger: silentLogger }),
  legacy: () => withLegacy(host()),
  'legacy+mount': () => withLegacy(host().use(toMiddleware(arbor()))),

  async fastify() {
    const app = require('fastify')();
    for (const url of urls) app.get(url, (request, reply) => void reply.send(item(request.params.id)));
    await app.ready();
    return app.routing;
  },
  hono() {
    const app = new (require('hono').Hono)();
    for (const url of urls) app.get(url, (c) => c.json(item(c.req.param('id'))));
    return require('@hono/node-server').getRequestListener(app.fetch);
  },
  async kequapp() {
    const kequapp = await import('kequapp');
    const app = kequapp.createApp({
      logger: kequapp.silentLogger,
      ...branch(({ res, params }) => {
        res.setHeader('Content-Type', 'application/json');
        return item(params.id);
      }),
    });
    return host().use((req, res) => app(req, res));
  },

  'express.json': () =>
    host()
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
    host()
      .post('/', multer().single('file'), (req, res) => res.json({ size: req.file.buffer.length }))
      // wrk hangs up on the uploads that are under way when its time is over.
      .use((error, req, res, _next) => res.sendStatus(400)),
  'getBody multipart': () =>
    posting(async ({ getBody }) => {
      const [, [file]] = await getBody({ multipart: true, maxPayloadSize: 1e7 });
      return { size: file.data.length };
    }),
};

Promise.resolve(SERVERS[name]()).then((listener) => {
  const server = createServer(listener).listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('message', () => process.send(process.resourceUsage().maxRSS / 1024));
  process.on('disconnect', () => process.exit());
});
