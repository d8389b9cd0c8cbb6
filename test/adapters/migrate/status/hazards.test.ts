import fc from 'fast-check';
import { createApp, silentLogger } from 'arbor-express';
import { routerIn, USE_PATH } from '../../../../adapters/migrate/app/express-shapes';
import { statusOf } from '../../../../adapters/migrate/status/status';
import { numRuns, searchTimeout, seed } from '../../../support/search';
import { viaInject as send } from '../../../support/clients';
import { run, scratch } from '../../../support/command';
import { expresses } from '../../../support/hosts';
import { everySecond } from '../../../support/matrix';

const project = scratch();

describe.each(expresses)('$name', ({ express, major, adapter }) => {
  const { expressBranch, fromExpress, toHandler, toMiddleware, toRouter } = adapter;
  const [REST, OPTIONAL] = major === 4 ? ['/*', '/:id?'] : ['/*rest', '{/:id}'];
  const ROUTES = ['/orders', '/orders/:id', '/orders/export', `/orders${OPTIONAL}`, '/:kind/new', '/admin/users'];
  const MOVED = ['/orders', '/orders/:id', '/orders/export', '/:kind/new', '/admin/users', '/admin/**'];
  const PATHS = ['/orders', '/orders/7', '/orders/export', '/orders/new', '/admin/new', '/admin/users', '/admin/x/y'];

  test('a sanitizer that has lost its parser is reported', () => {
    const sanitize = (req, res, next) => next(void (req.body &&= { ...req.body, $where: undefined }));
    const hazardsOf = (...middleware) =>
      statusOf(
        express()
          .use(middleware)
          .post(
            '/',
            toHandler(({ getBody }) => getBody()),
          ),
      ).hazards;
    expect(hazardsOf(sanitize)).toMatchObject([
      { kind: 'unparsed-body', message: expect.stringContaining('sanitize') },
    ]);
    expect(hazardsOf(express.json(), sanitize)).toEqual([]);
    expect(hazardsOf((req, res, next) => next())).toEqual([]);
  });

  const part = fc.oneof(
    fc.record({ is: fc.constant('use'), path: fc.constantFrom('/', '/orders', '/admin', '/orders/export') }),
    fc.record({
      is: fc.constantFrom('get', 'all'),
      path: fc.constantFrom(`/admin${REST}`, `/orders${REST}`, '/orders/:id'),
    }),
    ...Array(2).fill(
      fc.record({
        is: fc.constantFrom('route', 'route', 'handler'),
        path: fc.constantFrom(...ROUTES),
        isGuarded: fc.boolean(),
      }),
    ),
  );
  const program = fc.record({
    parts: fc.array(part, { minLength: 1, maxLength: 5 }),
    at: fc.nat(4),
    url: fc.constantFrom(...MOVED),
    way: fc.constantFrom('toRouter', 'toMiddleware', 'outer'),
    keeps: fc.option(fc.nat(4)),
  });

  function build({ parts, at, url, way, keeps }, isMoved) {
    // Each guard says that it ran.
    const guards = parts.map((_, index) => (req, res, next) => {
      res.append('X-Guard', String(index));
      next();
    });
    const add = (app, from, to) => {
      parts.slice(from, to).forEach(({ is, path, isGuarded }, offset) => {
        const guard = guards[from + offset];
        const last = is === 'route' ? (req, res) => res.send('old') : toHandler(() => 'old');
        if (is === 'route' || is === 'handler') app.get(path, isGuarded ? guard : [], last);
        else app[is](path, guard);
        // As the command does, since Express 4 keeps only a regular expression.
        if (is === 'use') routerIn(app).stack.at(-1)[USE_PATH] = path;
      });
      return app;
    };
    if (!isMoved) return add(express(), 0, parts.length);
    const actions = [...(guards[keeps] ? [fromExpress(guards[keeps])] : []), () => 'new'];
    const branch = { logger: silentLogger, routes: [{ method: 'GET', url, actions }] };
    if (way === 'outer')
      return createApp(
        { ...branch, branches: [expressBranch('/', add(express.Router(), 0, parts.length))] },
        { compat: true, before: [fromExpress(express())] },
      );
    return add(add(express(), 0, at).use({ toRouter, toMiddleware }[way](branch, { compat: true })), at, parts.length);
  }

  test(
    'status has a hazard whenever a guard has stopped running',
    () =>
      fc.assert(
        fc.asyncProperty(program, async (each) => {
          const [before, after] = [build(each, false), build(each, true)];
          const ran = ({ headers }) => headers['x-guard']?.split(', ') ?? [];
          const lost = [];
          for (const path of PATHS) {
            const [was, is] = [await send(before, path), await send(after, path)];
            if (was.text === 'old' && ran(was).some((guard) => !ran(is).includes(guard))) lost.push(path);
          }
          const { hazards } = statusOf(after);
          if (lost.length > 0) expect([lost, hazards.length > 0]).toEqual([lost, true]);
          // With every guard in front of the mount, none can be skipped.
          if (each.way !== 'outer' && each.at >= each.parts.length && each.parts.every(({ is }) => is !== 'handler'))
            expect(hazards.filter(({ kind }) => kind !== 'shadowed')).toEqual([]);
        }),
        { numRuns, seed },
      ),
    searchTimeout,
  );
});

function status(source, args = []) {
  const app = project({
    'app.js': `const express = require('express');
      const { createApp } = require('arbor-express');
      const { expressBranch, fromExpress, toHandler, toRouter } = require('arbor-express/express');
      const old = (req, res) => res.end();
      const requireLogin = (req, res, next) => (req.user ? next() : res.sendStatus(401));
      const notFound = (req, res, next) => next(new Error('Not found'));
      const branch = (url) => ({ routes: [{ method: 'GET', url, actions: [() => 1] }] });
      const front = (url) => express().use(toRouter(branch(url)));
      ${source}`,
  });
  return run('status', app('app.js'), '--json', ...args).then(({ stdout, stderr }) =>
    stdout ? JSON.parse(stdout) : stderr,
  );
}

test.each(
  everySecond([
    ['skips-middleware', "front('/orders/:id').get('/orders/:id', requireLogin, old)"],
    ['skips-middleware', "front('/admin/users').get('/admin/*rest', requireLogin).get('/admin/users', old)"],
    ['skips-middleware', "front('/admin/users').get('/admin/*rest', requireLogin)"],
    ['captures', "front('/orders/:id').get('/orders/export', requireLogin, toHandler(() => 1))"],
    ['skips-middleware', "front('/orders').get('/orders{/:id}', requireLogin, old)"],
    ['skips-middleware', "express().get('/orders', toHandler(() => 1), requireLogin, old)"],
    [
      'skips-middleware',
      "createApp({ ...branch('/api/a'), branches: [expressBranch('/api', requireLogin)] }, { compat: true })",
    ],
    [
      'skips-middleware',
      "createApp({ branches: [expressBranch('/api', requireLogin), expressBranch('/api/admin', branch('/'))] })",
    ],
    [
      undefined,
      "createApp({ branches: [expressBranch('/api', requireLogin), expressBranch('/api/admin', branch('/')), expressBranch('/', notFound)] }, { compat: true })",
    ],
    [undefined, "createApp({ ...branch('/a'), branches: [expressBranch('/', notFound)] }, { compat: true })"],
    [undefined, "express().get('/admin/*rest', requireLogin).use(toRouter(branch('/admin/users')))"],
    [undefined, "front('/api/login').use('/api', requireLogin).get('/api/orders', old).use(express.static('.'))"],
  ]),
)('the hazard is %s in %s', async (kind, source) => {
  expect((await status(`module.exports = ${source};`)).hazards.map((hazard) => hazard.kind)).toEqual(
    kind ? [kind] : [],
  );
});

test('a plain listener, arguments and wrapped handlers', async () => {
  const source = `const app = express().get('/' + process.argv[2], toHandler(fromExpress(old))).use('/sub', express().get('/', old));
    require('http').createServer((req, res) => app(req, res)).listen(0);`;
  expect((await status(source, ['--', 'db.json'])).routes).toEqual([
    { method: 'GET', path: '/db.json', owner: 'wrapped' },
    { method: 'GET', path: '/sub', owner: 'express' },
  ]);
});
