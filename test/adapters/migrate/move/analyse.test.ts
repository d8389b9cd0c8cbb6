// Where a missed fact could change an answer or let a request through, `move` takes the plain way.
import { expresses } from '../../../support/hosts';
import { answersOf, moveFiles } from './support';
import { everySecond } from '../../../support/matrix';

const BOTH = { guards: true, branches: true };
const TOP = "const express = require('express');\nconst router = express.Router();\napp.use(router);\n";
const say = (word) => `(req, res) => res.json('${word}')`;
const two = (guard = '') => `router.get('/a', ${guard}${say('a')});\nrouter.get('/b', ${guard}${say('b')});`;
const GUARD = '(req, res, next) => (req.headers.key ? next() : res.sendStatus(401))';
const AUDIT = "(req, res, next) => { if (req.query.no) return res.sendStatus(403); work('audit'); next(); }";
const RECOVER = '(error, req, res, next) => res.sendStatus(409)';
const REQUESTS = ['/a', '/b', '/a/1?x=1', '/b?fail=1'].flatMap((url) => [{ url }, { url, headers: { key: 'k' } }]);

// Each has the reason for which something in it must stay, if any must.
const SAMPLES = [
  [
    'middleware that only goes on',
    'neverRefuses',
    "router.get('/a', (req, res, next) => { res.json(1); next(); });\nrouter.use((req, res, next) => { work('purge'); next(); });",
  ],
  [
    'a guard behind an answer',
    'behindAnswer',
    `router.get('/a', (q, s, n) => { s.json(1); n(); });\napp.use(${AUDIT});`,
  ],
  [
    'a guard behind the answer of a helper',
    'behindAnswer',
    `const ok = (res) => { res.json(1); };\nrouter.get('/a', (q, s, n) => { ok(s); n(); }, ${AUDIT}, (q, s) => work('last'));\nrouter.get('/b', ${say('b')});`,
  ],
  [
    'a handler behind an answer',
    'behindAnswer',
    `router.get('/a', (q, s, n) => { if (!q.headers.key) s.json(1); n(); }, (q, s) => { work('last'); s.end(); });\nrouter.get('/b', ${say('b')});`,
  ],
  [
    'a branch that answers and goes on',
    'goesOn',
    `router.get('/a', (q, s, n) => { s.json(1); n(); });\nrouter.get('/b', ${say('b')});\nrouter.use((q, s, n) => work('audit') && s.end());`,
  ],
  [
    "a guard that calls next('route')",
    'skipsRoute',
    `${two("(req, res, next) => (req.headers.key ? next() : next('route')), ")}\napp.use(${say('other')});`,
  ],
  [
    'an async guard that enters a store through a helper',
    'setsContext',
    `const store = new (require('node:async_hooks').AsyncLocalStorage)();
const enter = (tenant) => store.enterWith(tenant);
app.use('/a', (req, res, next) => store.run('nobody', next), async (req, res, next) => {
  if (!(await req.headers.key)) return res.sendStatus(401);
  enter(req.headers.key);
  next();
}, (req, res) => res.json(store.getStore()));`,
  ],
  [
    'a status that middleware has left',
    undefined,
    `router.use((rq, rs, next) => { rs.status(404); next(); });
router.get('/a', (req, res) => res.status(200).json('a'));
router.get('/b', (req, res) => { res.status(200).json(JSON.parse(req.query.fail ? '{' : '1')); });
router.use((error, rq, rs, next) => rs.send('failed'));`,
  ],
  [
    'an empty send that middleware wraps',
    undefined,
    `router.use((rq, rs, next) => { const { send } = rs; rs.send = (body) => send.call(rs, work('sent') && body); next(); });
router.get('/a', (req, res) => res.status(204).send());`,
  ],
  [
    'a helper that replaces the params',
    undefined,
    `const parse = (request, source) => { request[source] = { id: 'parsed' }; };
router.get('/a/:id', (req, res) => { parse(req, 'params'); res.json(req.params.id); });`,
  ],
  [
    'routes in a try',
    'conditional',
    `try {\nrouter.get('/a', ${say('a')});\nrouter.get('/b', JSON.parse('{'), ${say('b')});\n} catch {}`,
  ],
  [
    'an argument that is given the router',
    'addsRoutes',
    `const secure = (target) => (target.use(${GUARD}), []);\nrouter.get('/a', ${say('a')});\nrouter.get('/b', secure(router), ${say('b')});`,
  ],
  [
    'an argument that has the router',
    'addsRoutes',
    `const secure = () => (router.use(${GUARD}), []);\nrouter.get('/a', ${say('a')});\nrouter.get('/b', secure(), ${say('b')});`,
  ],
  [
    'a list that starts with error middleware',
    'errorMiddleware',
    `const list = [${RECOVER}, ${GUARD}];\n${two('list, ')}`,
  ],
  [
    'a spread list with error middleware',
    'errorMiddleware',
    `const recover = ${RECOVER};\nconst list = [[recover], ${GUARD}];\n${two('...list, ')}`,
  ],
  [
    'a toMiddleware of what may be a branch',
    'wrappedTwice',
    `const { toMiddleware } = require('arbor-express/express');
const open = require('arbor-express').createGuard(() => undefined);
${two('toMiddleware(open), ')}`,
  ],
  ['an inline guard before error middleware', 'errorMiddleware', two(`${GUARD}, ${RECOVER}, `)],
  [
    'a method that is called on an object that cannot be followed',
    'unknownUse',
    `class Orders { show(req, res) { res.json('shown'); } }
const orders = new Orders();
const self = module;
exports.orders = orders;
router.get('/a', orders.show.bind(orders));
router.get('/b', (req, res) => setImmediate(() => self.exports.orders.show(req, res)));`,
  ],
  [
    'an export that is called on this',
    'usedElsewhere',
    `exports.show = ${say('shown')};
router.get('/a', exports.show);
router.get('/b', (req, res, next) => setImmediate(() => this.show(req, res, next)));`,
  ],
  [
    'a helper with other names that changes the url',
    'reroutes',
    `const alias = (it) => { it.url = '/a'; };\nrouter.get('/a', ${say('a')});\nrouter.get('/b', (q, s, n) => { alias(q); n(); });`,
  ],
];

describe.each(expresses)('$name', (host) => {
  test.each(everySecond(SAMPLES, host.major))('%s', async (_, reason, code) => {
    const files = { 'app.js': TOP + code };
    const { texts, reasons } = moveFiles(files, BOTH);
    expect([texts, await answersOf(texts, host, REQUESTS)]).toEqual([texts, await answersOf(files, host, REQUESTS)]);
    expect(reasons).toContain(reason);
    expect(texts['app.js']).not.toMatch(/fromExpress\(to|=> \{\s*return;\s*\}/);
  });
});

const WITH_AUTH = {
  'auth.js': `exports.auth = ${GUARD};`,
  'app.js': `${TOP}const { auth } = require('./auth');\n${two('auth, ')}`,
};

test('an exported guard keeps its toMiddleware, and is an action in its routes', () => {
  const { texts } = moveFiles(WITH_AUTH, BOTH);
  expect(texts['auth.js']).toContain('exports.auth = toMiddleware(');
  expect(texts['app.js']).toContain("route.get('/a', auth, () =>");
});

test.each([
  "jest.mock('../auth', () => ({ auth: (req, res, next) => next() }));",
  "vi.mock(import('../auth.js'));",
  "jest.unstable_mockModule('@/auth', standIn);",
  "proxyquire('../app', { './auth': standIn });",
  "require('sinon').stub(require('../auth'), 'auth');",
  "const guards = require('../auth');\nguards.auth = standIn;",
])('a guard stays in fromExpress beside %s', (mock) => {
  const { texts } = moveFiles({ ...WITH_AUTH, 'test/app.test.js': mock }, BOTH);
  expect(texts['app.js']).toContain("route.get('/a', fromExpress(auth), () =>");
});

test.each([
  ['a parameter', (wrap) => `((wrap) => router.get('/a', wrap(${say('a')})))(${wrap});`],
  ['this', (wrap) => `({ wrap: ${wrap}, add() { router.get('/a', this.wrap(${say('a')})); } }).add();`],
  [
    'a variable that is reassigned',
    (wrap) => `let wrap = ${wrap};\nwrap = ${wrap};\nrouter.get('/a', wrap(${say('a')}));`,
  ],
  ['an inner function', (wrap) => `function add() { const wrap = ${wrap};\nrouter.get('/a', wrap(${say('a')})); }`],
])('a wrapper that comes by %s stays', (_, program) => {
  const files = { 'app.js': TOP + program('(fn) => (q, s, n) => Promise.resolve(fn(q, s, n)).catch(n)') };
  expect(moveFiles(files)).toEqual({ texts: files, reasons: ['wrapper'] });
});

test('a guard that stands before an early answer, or on another path, still moves', () => {
  const code = `router.use(${GUARD});\nrouter.get('/a', (q, s, n) => { s.json(1); n(); });\nrouter.get('/b', ${GUARD}, ${say('b')});`;
  expect(moveFiles({ 'app.js': TOP + code }, { guards: true }).reasons).toEqual([
    undefined,
    'goesOn',
    undefined,
    undefined,
  ]);
});

test.each([
  ['a guard', 'if (!req.user) return res.sendStatus(401);\nnext();', false],
  ['a handler', 'res.sendStatus(401);', true],
])('behind a route that ends in %s, another for its path is called unreachable: %#', (_, body, isUnreachable) => {
  const code = `const signedIn = (req, res, next) => {\n${body}\n};\nrouter.get('/a', signedIn);\nrouter.get('/a', ${say('a')});`;
  expect(moveFiles({ 'app.js': TOP + code }, BOTH).reasons.includes('unreachable')).toBe(isUnreachable);
});

test('a script that the server never imports is no evidence', () => {
  const { reasons } = moveFiles(
    {
      'app.js': `${TOP}const show = (req, res, next) => (req.query.on ? res.json(1) : next());\nrouter.get(['/a', '/b'], show);`,
      'public/ajax.js': '$.ajaxPrefilter((options, given, done) => { options.url = base + req.route; done(); });',
    },
    BOTH,
  );
  expect(reasons).toEqual([undefined]);
});
