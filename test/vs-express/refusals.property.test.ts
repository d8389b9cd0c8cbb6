// Programs with parsers, validators and guards, asked with odd bodies and paths. What Express refuses, we refuse.
import { body as field, validationResult } from 'express-validator';
import fc from 'fast-check';
import multer from 'multer';
import { createApp, createGuard, Reply, silentLogger } from 'arbor-express';
import { FORM, JSON_TYPE, multipart, MULTIPART } from '../support/bodies';
import { rawRequest, viaInject, withServer } from '../support/clients';
import { expresses } from '../support/hosts';
import { numRuns, searchTimeout, seed } from '../support/search';

const BODIES = {
  none: () => ({}),
  json: (role) => ({ headers: JSON_TYPE, body: JSON.stringify({ role }) }),
  '+json': (role) => ({ headers: { 'Content-Type': 'application/x+json' }, body: JSON.stringify({ role }) }),
  form: (role) => ({ headers: FORM, body: `role=${role}` }),
  multipart: (role) => ({ headers: MULTIPART, body: multipart([{ name: 'role', data: role }]) }),
  broken: () => ({ headers: JSON_TYPE, body: '{"role' }),
};
const PARSERS = ['json', 'verify', 'urlencoded', 'multer'];
const checks = fc.array(fc.constantFrom(...PARSERS, 'validator', 'validator', 'listener'), { maxLength: 3 });

const program = fc.record({
  // Upload middleware alone leaves no sign that it has passed a body over: see docs/reference/compat.md.
  parser: fc.constantFrom('json', 'verify', 'urlencoded'),
  isParserFirst: fc.boolean(),
  outer: checks,
  inner: checks,
  later: checks,
  hasParamGuard: fc.boolean(),
  hasPathGuard: fc.boolean(),
  // Where the moved program has its login check as an Arbor guard, and how that refuses.
  login: fc.constantFrom('none', 'toMiddleware', 'actions', 'guard.action', 'a call'),
  refusal: fc.constantFrom('throw', 'reply', 'res'),
  shape: fc.constantFrom('route', 'wildcard', 'mounted'),
});

const segment = (usual) =>
  fc.oneof(fc.constantFrom(...usual), fc.constantFrom(...usual, '%', '%zz', '%2f', '', '.', '..'));
const request = fc.record({
  origin: fc.constantFrom('', '', '', 'http://localhost'),
  segments: fc.tuple(
    fc.constantFrom('api', 'api', 'api', 'API', 'api/'),
    segment(['mine', 'mine', 'other', 'MINE', '%6dine', 'other/']),
    segment(['a', 'a', 'a/', 'admin', 'ADMIN', '%61dmin', 'a/b', 'admin/%']),
  ),
  kind: fc.constantFrom(...Object.keys(BODIES)),
  role: fc.constantFrom('user', 'admin'),
  query: fc.constantFrom('', '?key=1', '?key=1'),
});

async function ask(app, { origin, segments, kind, role, query }) {
  const url = `/${segments.join('/')}${query}`;
  if (!origin) return viaInject(app, { method: 'POST', url, ...BODIES[kind](role) });
  return withServer(app, (port) => rawRequest(port, `POST ${origin}${url}`));
}

describe.each(expresses)('$name', ({ express, major, adapter }) => {
  const { expressBranch, fromErrorMiddleware, fromExpress, toHandler, toMiddleware, toRouter } = adapter;
  const CHECKS = {
    json: express.json(),
    verify: express.json({ verify: (req, res, bytes) => bytes.includes('user') || JSON.parse('unsigned') }),
    urlencoded: express.urlencoded({ extended: false }),
    multer: multer().none(),
    validator: [
      field('role').optional().isIn(['user']),
      (req, res, next) => (validationResult(req).isEmpty() ? next() : res.sendStatus(422)),
    ],
    mark: (req, res, next) => next(void (req.seen = true)),
    listener: (req, res, next) => void [req.on('end', () => undefined), setImmediate(() => setImmediate(next))],
  };
  const pass = (req, res, next) => next();
  const stack = (names) => [pass, ...names.map((name) => CHECKS[name])];
  const old = (req, res) => res.json({ role: req.body?.role });
  const showError = (error, req, res, _next) => res.sendStatus(error.status ?? 500);
  const refuse = (req, res) => res.sendStatus(403);
  const paramGuard = (req, res, next, org) => (org === 'mine' ? next() : refuse(req, res));
  const PATHS = { route: '/:org/:item', wildcard: major === 4 ? '/:org/*' : '/:org/*rest' };
  const URLS = { route: '/:org/:item', wildcard: '/:org/:item/**' };

  // With the parser first, the handler answers. Otherwise it looks at the body, and leaves the request to later code.
  const outer = (p) => stack([...(p.isParserFirst ? [p.parser] : []), ...p.outer]);
  const later = (p) => [...stack([p.parser, ...p.later]), old];
  const oldLogin = (req, res, next) => (req.query.key ? next() : res.sendStatus(401));
  const REFUSALS = {
    throw: () => Promise.reject({ status: 401 }),
    reply: () => Reply.sendStatus(401),
    res: ({ res }) => res.sendStatus(401),
  };
  const login = (p) => createGuard((bundle) => (bundle.query.key ? undefined : REFUSALS[p.refusal](bundle)));
  const BEHIND_LOGIN = {
    actions: (guard, action) => [guard, action],
    'guard.action': (guard, action) => [guard.action(action)],
    'a call': (guard, action) => [async (bundle) => action(await guard.action(() => bundle)(bundle))],
  };
  const behindLogin = (p, action) => BEHIND_LOGIN[p.login]?.(login(p), action) ?? [action];
  const outerLogin = (p, isMoved) => (p.login !== 'toMiddleware' ? pass : isMoved ? toMiddleware(login(p)) : oldLogin);
  const handlers = (p) => [...stack(p.inner), p.login in BEHIND_LOGIN ? oldLogin : pass, p.isParserFirst ? old : pass];
  const actions = (p) => [
    fromExpress(stack(p.inner)),
    ...(p.isParserFirst
      ? behindLogin(p, async ({ getBody }) => ({ role: (await getBody()).role }))
      : [...behindLogin(p, async ({ getBody }) => void (await getBody().catch(() => undefined))), fromExpress(pass)]),
  ];
  const mounted = (p, last) =>
    express
      .Router()
      .use('/admin', p.hasPathGuard ? refuse : pass)
      .use(last);
  const guarded = (p, router) => (p.hasParamGuard ? router.param('org', paramGuard) : router);
  const newRouter = (p, last) =>
    p.shape === 'mounted'
      ? guarded(p, express.Router()).use('/:org', mounted(p, last))
      : guarded(p, express.Router())[p.shape === 'route' ? 'post' : 'all'](PATHS[p.shape], last);
  const handler = (p) => toHandler({ actions: actions(p), logger: silentLogger });
  const branch = (p) => ({
    logger: silentLogger,
    ...(p.shape === 'mounted'
      ? expressBranch('/:org', mounted(p, handler(p)))
      : { routes: [{ method: p.shape === 'route' ? 'POST' : 'ALL', url: URLS[p.shape], actions: actions(p) }] }),
  });
  // Only a request that a handler has passed on goes to the later code, so that a miss stays a 404.
  const rest = (p) => express.Router().use((req, res, next) => next(req.seen ? undefined : 'router'), later(p));
  const around = (p, api, isMoved = true) =>
    express().use(outer(p), outerLogin(p, isMoved)).use('/api', api).use(rest(p), showError);

  const MOVES = {
    toHandler: (p) => around(p, newRouter(p, handler(p))),
    toRouter: (p) => around(p, guarded(p, toRouter(branch(p), { compat: true }))),
    toMiddleware: (p) => around(p, toMiddleware(branch(p), { compat: true })),
    createApp: (p) =>
      createApp(
        {
          logger: silentLogger,
          branches: [{ url: '/api', branches: [branch(p)] }, expressBranch('/', rest(p))],
          errorHandlers: [fromErrorMiddleware(showError)],
        },
        { compat: true, before: [fromExpress(express(), outer(p), outerLogin(p, true))] },
      ),
  };

  test.each(Object.keys(MOVES))(
    'a program moved by %s refuses what it refused, and shows its handlers no other fields',
    (name) =>
      fc.assert(
        fc.asyncProperty(program, fc.array(request, { minLength: 4, maxLength: 4 }), async (given, requests) => {
          // Only a router has `param`.
          const hasParamGuard = given.hasParamGuard && /toHandler|toRouter/.test(name);
          const p = { ...given, hasParamGuard, inner: ['mark', ...given.inner] };
          const [before, after] = [around(p, newRouter(p, handlers(p)), false), MOVES[name](p)];
          for (const each of requests) {
            const [was, is] = [await ask(before, each), await ask(after, each)];
            if (is.status < 400) expect([each, is.status, is.text]).toEqual([each, was.status, was.text]);
            if (/^\/api\/mine\/a$/.test(`/${each.segments.join('/')}`)) expect(is.status).toBe(was.status);
          }
        }),
        { numRuns, seed },
      ),
    searchTimeout,
  );
});
