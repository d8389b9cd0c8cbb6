import { run, scratch } from '../../../support/command';
import { everyFourth } from '../../../support/matrix';

const project = scratch();

describe.each(['express4', 'express'])('%s', (name) => {
  const major = name === 'express4' ? 4 : 5;

  function status(source, ...flags) {
    const app = project({
      'app.js': `const express = require('${name}');
        const { createApp } = require('arbor-express');
        const { expressBranch, fromExpress, mount, toHandler, toMiddleware } = require('arbor-express/express');
        const old = (req, res) => { throw new Error('a request was sent'); };
        const auth = (req, res, next) => old();
        const branch = (...urls) => ({ routes: urls.map((url) => ({ method: 'GET', url })) });
        const Router = express.Router;
        const layers = (...urls) => mount(Router(), branch(...urls));
        module.exports = ${source};`,
    });
    return run('status', app('app.js'), ...flags);
  }
  const jsonOf = async (source) => JSON.parse((await status(source, '--json')).stdout);

  test('shows every route with its full path and owner', async () => {
    const special = name === 'express4' ? '/:id(\\\\d+)' : '/files/*rest';
    const source = `express().use(auth).get('/', old).all('/any', old).post(['/a', '/b'], old)
      .use('/admin', express().use('/users/:user', Router().get('${special}', old).put('/', auth, toHandler(() => 1))))
      .use('/orders', layers('/:id'))
      .use('/v2', toMiddleware({ ...branch('/new'), branches: [expressBranch('/old/:shop', Router().delete('/:id', old))] }))`;
    const { routes, hazards } = await jsonOf(source);
    expect(routes.map(({ method, path, owner }) => `${method} ${path} ${owner}`)).toEqual([
      'GET / express',
      'ALL /any express',
      'POST /a express',
      'POST /b express',
      `GET /admin/users/:user${special.replace('\\\\', '\\')} express`,
      'PUT /admin/users/:user arbor',
      'GET /orders/:id arbor',
      'GET /v2/new arbor',
      'DELETE /v2/old/:shop/:id express',
    ]);
    expect([Object.keys(routes[0]), hazards]).toEqual([['method', 'path', 'owner'], []]);
    const printed = await status(source, '--check');
    expect(printed).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/3 of 9 routes moved\. Of the rest, 1 can move only by toHandler/),
    });
    expect(printed.stdout.match(/needs toHandler/g)).toHaveLength(1);
  });

  test.each(
    everyFourth(
      [
        ['shadowed', "express().get('/o/:name', old).use('/o', layers('/:id'))"],
        ['shadowed', "express().use('/o', express().get('/:any', old), toMiddleware(branch('/:id')))"],
        ['shadowed', "express().get('/o/:id', old, toHandler(() => 1))"],
        ['captures', "express().use('/o', layers('/:id'), Router().get('/export', old))"],
        [
          'captures',
          "createApp({ ...branch('/o/:id'), branches: [expressBranch('/o', Router().get('/export', old))] })",
        ],
        ['skips-middleware', "express().use('/o', toMiddleware(branch('/:id')), Router().use(auth).get('/:id', old))"],
        ['skips-middleware', "express().use('/o', layers('/:id'), Router().param('id', auth).get('/:id', old))"],
        [
          'skips-middleware',
          "createApp({ ...branch('/o/:id'), branches: [expressBranch('/o', auth, Router().get('/:id', old))] })",
        ],
      ],
      major,
    ),
  )('finds %s in %s', async (kind, source) => {
    const { status: code, stdout } = await status(source, '--json', '--check');
    expect([code, JSON.parse(stdout).hazards]).toEqual([
      1,
      [{ kind, method: 'GET', path: '/o/:id', message: expect.stringMatching(/GET \/o\/|middleware/) }],
    ]);
  });

  test.each(
    everyFourth(
      [
        "express().use('/o', Router().get('/export', old).post('/:id', old), layers('/:id'))",
        "express().use('/o', layers('/:id', '/export'), Router().get('/export', old).post('/new', old).get('/:a/:b', old))",
        "express().use('/o', layers('/new'), Router().get('/:id', old))",
        "express().all('/o/:id', auth).use('/o', layers('/:id'))",
        "express().use('/o', mount(Router().use(auth).param('id', auth), branch('/:id')).get('/:id', old))",
        "express().use('/o', toMiddleware({ ...branch('/:id'), actions: [fromExpress(auth)] }), Router().use(auth).get('/:id', old))",
        "express().use('/o', layers('/:id'), Router().use('/a/b', auth).get('/:id', old).use(auth))",
        "express().use('/o', Router().use(auth).get('/:id', toHandler(() => 1, { when: () => true }), old))",
      ],
      major,
    ),
  )('finds no hazard in %s', async (source) => {
    expect((await jsonOf(source)).hazards).toEqual([]);
  });
});

test('toRouter is read as its routes, and a mount that lets nothing through captures what follows', async () => {
  const app = project({
    'app.js': `const { toRouter } = require('arbor-express/express');
      const orders = toRouter({ routes: [{ method: 'GET', url: '/:id/**' }, { method: 'GET' }] }, { fallthrough: false });
      module.exports = require('express')().use('/o', orders).post('/o/new', (req, res) => res.end());`,
  });
  const { routes, hazards } = JSON.parse((await run('status', app('app.js'), '--json')).stdout);
  expect(routes.map(({ path }) => path)).toEqual(['/o', '/o/:id/**', '/o/new']);
  expect(hazards).toMatchObject([{ kind: 'captures', path: '/o/**', message: expect.stringContaining('POST /o/new') }]);
});
