import { branchText, moveFiles, moveText } from './support';

const TOP = "const express = require('express');\n";
const inApp = (source) => `${TOP}const app = express();\n${source}`;

test.each([
  ['passesRes', '(req, res) => send(res)'],
  ['passesRes', "(req, res) => { const out = res.status(200); out.send('a'); }"],
  ['passesNext', '(req, res, next) => work(next)'],
  ['callback', '(req, res) => { load((a) => res.json(a)); }'],
  ['goesOn', '(req, res) => { load().then((a) => res.json(a)).finally(close); }'],
  ['callback', "(req, res) => res.render('a', {}, () => 1)"],
  ['goesOn', '(req, res) => { res.json(1); audit(); }'],
  ['goesOn', '(req, res) => { if (a) res.json(1); res.json(2); }'],
  ['goesOn', '(req, res) => { for (const a of b) res.json(a); }'],
  ['mayNotAnswer', '(req, res) => { if (a) res.json(1); }'],
  ['mayNotAnswer', '(req, res) => { try { res.json(load()); } catch (error) { log(error); } }'],
  ['mayNotAnswer', '(req, res) => res.status(204)'],
  ['unknownMethod', '(req, res) => res.ok(1)'],
  ['finally', '(req, res) => { try { res.json(1); } finally { close(); } }'],
  ['finally', '(req, res) => { using lock = take(); res.end(); }'],
  ['usedElsewhere', "a); a.scope = 'owner'; function a(req, res) { res.end(); } (0"],
  ['noError', "require('express-async-handler')(async (req, res) => { await Promise.reject(); res.end(); })"],
  ['arguments', 'function (req, res) { res.json(arguments.length); }'],
  ['this', 'function (req, res) { res.json(this.a); }'],
  ['parameters', '(req, res) => { res = other; res.end(); }'],
  ['reachesRes', '(req, res) => { req.res.end(); res.end(); }'],
  ['middleware', '(req, res, next) => (req.user ? next() : res.sendStatus(401))'],
  ['middleware', '(error, req, res, next) => res.end()'],
  ['wrapper', 'cached((req, res) => res.end())'],
  [
    'wrapper',
    'logged((req, res) => res.end())); const logged = (fn) => (req, res, next) => fn(req, res, next).catch((e) => { log(e); next(e); }',
  ],
  ['wrapper', 'bare((req, res) => res.end())); const bare = (fn) => (req, res, next) => fn(req, res, next).catch(next'],
  ['usedElsewhere', 'a); a(b, c); function a(req, res) { res.end(); } (0'],
  ['usedElsewhere', 'c.a); const c = { a(req, res) { res.end(); } }; wrapAll(c'],
  ['usedElsewhere', "a); app.get('/b', a, b); function a(req, res) { res.end(); } (0"],
  ['usedElsewhere', 'make().a); const make = () => ({ a(req, res) { res.end(); } }); make().a(b, c'],
  ['method', 'c.a.bind(c)); const c = new C(); class C { a(req, res) { res.end(); } } class D extends C { a() {} } (0'],
])('one is left for %s: %s', (reason, handler) => {
  const source = inApp(`app.get('/', ${handler});`);
  const { text, reasons } = moveText(source);
  expect([text, reasons]).toEqual([source, expect.arrayContaining([reason])]);
});

test.each([
  "const app = new Map(); app.get('/a', (req, res) => res.json(1));",
  "const router = { get() {} }; router.get('/a', (req, res) => res.json(1));",
  "const app = require('fastify')(); app.get('/a', (req, res) => res.send(1));",
  "module.exports = (app) => app.get('/a', (request, reply) => reply.send(1));",
  "module.exports = (client) => client.get('/a', (req, res) => res.json(1));",
])('what is no router is not touched: %s', (source) => expect(moveText(source).text).toBe(source));

test('tabs, quotes, CRLF, a byte-order mark and the lack of semicolons stay', () => {
  const lines = (...list) => `\ufeff${list.join('\r\n')}\r\n`;
  const before = lines(
    '#!/usr/bin/env node',
    '"use strict"',
    'const wrap = require("express-async-handler")',
    '',
    'module.exports = (router) => {',
    '\trouter.get("/é", wrap(async (req, res) => {',
    '\t\tres.type("txt")',
    '\t\tres.send("thé")',
    '\t}))',
    '}',
  );
  expect(moveText(before).text).toBe(
    lines(
      '#!/usr/bin/env node',
      '"use strict"',
      'const { Reply } = require("arbor-express")',
      'const { toHandler } = require("arbor-express/express")',
      '',
      'module.exports = (router) => {',
      '\trouter.get("/é", toHandler(async ({ res }) => {',
      '\t\tres.type("txt")',
      '\t\treturn Reply.send("thé")',
      '\t}))',
      '}',
    ),
  );
});

const wrappedBy = (wrapper) =>
  moveText(inApp(`const wrap = ${wrapper};\napp.get('/', wrap(async (req, res) => res.end()));`)).reasons;

test.each([
  '(fn) => (...a) => fn(...a).catch(a[2])',
  '(fn) => function (...args) { const result = fn.apply(this, args); const next = args[args.length - 1]; return Promise.resolve(result).catch(next); }',
  'function (fn) { return function () { return Promise.resolve(fn.apply(this, arguments)).catch(arguments[2]); }; }',
  '(fn) => async (req, res, next) => { try { await fn(req, res); } catch (error) { return next(error); } }',
  '(fn) => (q, s, n) => { const p = fn(q, s, n); if (p && p.catch) p.catch((e) => n(e)); }',
  '(fn) => (q, s, n) => Promise.resolve().then(() => fn(q, s, n)).then(undefined, n)',
  'function (fn) { function handle(q, s, n) { fn.call(null, q, s, n).catch(n); } return handle; }',
  '(fn) => (...a) => { void fn(...a)?.catch(a.at(-1)); }',
])('a wrapper that only forwards is dropped: %s', (wrapper) => expect(wrappedBy(wrapper)).toEqual([undefined]));

test.each([
  '(fn) => (...a) => fn(...a).catch(a[1])',
  '(fn) => (q, s, n) => fn(q, s, n).then(() => n()).catch(n)',
  '(fn) => (q, s, n) => fn(s, q, n).catch(n)',
  '(fn) => (q, s, n) => { if (q.user) fn(q, s, n).catch(n); }',
  '(fn) => (q, s, n) => fn(q, s, n).catch(() => n())',
  '(fn) => (q, s, n) => { try { fn(q, s, n); } catch (e) { n(e); } }',
  '(fn) => async (q, s, n) => { try { await fn(q, s, n); await fn(q, s, n); } catch (e) { n(e); } }',
  '(fn) => (q, s, n) => { const user = check(q); return fn(q, s, n).catch(n); }',
  '(fn) => (q, s, n) => { const p = fn(q, s, n); if (p && check(q)) p.catch(n); }',
  '(fn) => (q, s, n) => { const p = fn(q, s, n); if (p && q.user) p.catch(n); }',
  '(fn) => (q, s, n) => { const p = fn(q, s, n); if (p) fn(q, s, n).catch(n); }',
  '(fn) => (q, s, n = check(q)) => fn(q, s, n).catch(n)',
  '(fn) => (q, s, n) => fn(q, s, n).catch((e = check(q)) => n(e))',
])('one that does anything else keeps its handler: %s', (wrapper) => expect(wrappedBy(wrapper)).toEqual(['wrapper']));

test('an app is known through a chain of settings, whatever its name', () => {
  const source = `${TOP}const shop = express().disable('etag');\nshop.get('/', (req, res) => res.end());`;
  expect(moveText(source).reasons).toEqual([undefined]);
});

test.each([
  ['app._router.stack.forEach(print);', undefined],
  ['const { stack } = app;', undefined],
  ['const list = (router) => router.stack; list(app);', undefined],
  ["require('express-list-endpoints')(app);", undefined],
  ['app._router.stack.pop();', 'stack'],
  ['for (const layer of app._router.stack) layer.handle = timed(layer.handle);', 'stack'],
  ['app.use((req, res, next) => next(req.route.stack[0].handle.scope));', 'stack'],
  ['app.get = logged(app.get);', 'stack'],
  ['const list = (router) => router.stack; log(error.stack);', undefined],
])('beside %s, the reason for a router is %s', (other, reason) => {
  const { routers } = branchText(inApp(`app.get('/', (req, res) => res.end());\n${other}`));
  expect(routers.map(({ left }) => left?.reason)).toEqual([reason]);
});

const reasonsOfRoutes = (source) =>
  branchText(inApp(source)).routers.flatMap(({ routesLeft }) => routesLeft.map(({ left }) => left.reason));
const END = '(req, res) => res.end()';

test.each([
  ['path', `app.get(/a/, ${END});`],
  ['unknownPath', `app.get(process.env.URL, ${END});`],
  ['conditional', `if (a) app.get('/', ${END});`],
  ['otherMethod', `app.all('/', ${END});`],
  ['unreachable', `app.get('/:id', ${END});\napp.get('/a', ${END});`],
  ['alone', `app.get('/a', ${END});\nwork();\napp.get('/b', ${END});`],
  ['alone', `app.get('/a', ${END});\nconst b = ${END};\napp.get('/b', b);`],
  ['order', `app.get('/:id', (req, res, next) => (a ? res.json(1) : next()));\napp.get('/a', ${END});`],
  ['unusual', `const route = app.route('/').get(${END});`],
  ['unsureRouter', `module.exports = (router) => router.get('/', ${END});`],
  ['reroutes', "app.get('/', (req, res, next) => { req.url = '/a'; next(); });"],
  ['routeIsRead', `app.get(['/a', '/b'], (req, res) => res.json(req.route.path));`],
  [
    'behindBranch',
    `require('arbor-express/express').mount(app, { routes: [{ method: 'GET', url: '/:id', actions: [] }] });\napp.get('/a', ${END});`,
  ],
])('a route stays for %s', (reason, source) => expect(reasonsOfRoutes(source)).toContain(reason));

test.each([
  ['hoisted', 'app.js', `app.get('/', show);\nexport function show(req, res) { res.end(); }`],
  ['notFound', 'app.js', "app.get('/', handlers[name]);"],
  [
    'noRouter',
    'app.js',
    `const show = ${END};\napp.get('/', show);\nmodule.exports = (client) => client.get('/a', show);`,
  ],
  [
    'types',
    'app.ts',
    `const wrap = <T>(fn: Own<T>) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
app.get('/', wrap<User>((req, res) => res.json(req.user)));`,
  ],
])('a handler stays for %s', (reason, name, source) => expect(moveText(inApp(source), name).reasons).toEqual([reason]));

test('a route whose Express handler gets its types from the path stays', () => {
  const { routers } = branchText(inApp("app.get('/:id', (req, res) => later(req.params.id, res));"), 'app.ts');
  expect(routers[0].left.reason).toBe('routeTypes');
});

test.each([
  ['nextArguments', '(req, res, next) => next(new Error(), 500)'],
  ['comment', '(req, res /* , next */) => res.end()'],
])('the reason is %s for %s', (reason, handler) =>
  expect(moveText(inApp(`app.get('/', ${handler});`)).reasons).toEqual([reason]),
);

test("a package's own middleware is no handler", () => {
  const source =
    "const cors = require('cors');\napp.options('/', cors());\napp.get('/', require('passport').authenticate('a'));";
  expect(moveText(inApp(source)).reasons).toEqual([]);
});

test.each([
  ['noAction', "app.get('/a', a);\napp.get('/b', b);"],
  ['severalPaths', `app.get(['/a', '/b'], ${END});`],
])('a route stays for %s', (reason, source) => expect(reasonsOfRoutes(source)).toContain(reason));

test('a controller that is imported by name is an action', () => {
  const { texts } = moveFiles(
    {
      'books.js': `const list = ${END};\nasync function show(req, res) { res.json(1); }\nexport { list, show };`,
      'app.js': `import express from 'express';\nimport { list, show } from './books';\nexpress().get('/', list).get('/a', show);`,
    },
    { branches: true },
  );
  expect(Object.values(texts).join()).toMatch(/^(?![^]*(?:toHandler|fromExpress))[^]*, list\)[^]*, show\)/);
});

test('a test that only makes an instance is no use of its methods', () => {
  const { reasons } = moveFiles({
    'service.ts': `import express from 'express';
export class Service { constructor() { express().get('/', this.list.bind(this)); } private list(req, res) { res.end(); } }`,
    'service.test.ts': "import { Service } from './service';\nexpect(() => new Service()).not.toThrow();",
  });
  expect(reasons).toEqual([undefined]);
});

test.each([
  ['goesOn', '(req, res, next) => { next(); log(); }'],
  ['passesNext', '(req, res, next) => check(req, next)'],
  [
    'passesNext',
    'guard); const fail = (next) => next(new Error()); function guard(req, res, next) { if (a) return fail(next); next(); } (0',
  ],
  ['callback', '(req, res, next) => load(() => next())'],
  ['mayNotAnswer', '(req, res, next) => { if (req.user) next(); }'],
  ['usedElsewhere', 'guard); const guard = (req, res, next) => next(); guard.scope = 1; (0'],
  ['refusesLater', "(req, res, next) => (req.user ? next() : res.render('login'))"],
  [
    'passesRes',
    '(req, res, next) => (req.user ? next() : deny(res))); const deny = (res) => { later(() => res.end()); }; (0',
  ],
  ['setsContext', '(req, res, next) => { store.enterWith(1); next(); }'],
  ['skipsRoute', "(req, res, next) => next(req.user ? undefined : 'route')"],
  ['reroutes', "(req, res, next) => { req.url = '/a'; next(); }"],
  ['foundInStack', '(req, res, next) => next()); app._router.stack.map((each) => each.name'],
])('a guard stays for %s: %s', (reason, guard) => {
  const source = inApp(`app.use(${guard});`);
  expect(moveFiles({ 'app.js': source }, { guards: true })).toEqual({ texts: { 'app.js': source }, reasons: [reason] });
});
