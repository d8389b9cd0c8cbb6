// An app that has finished its move can uninstall Express.
import { get } from '../../support/branches';

jest.mock('express', () => {
  throw new Error('Express is not installed');
});

test('an app with middleware, a guard and replies runs with no Express', async () => {
  const { createApp, createGuard, Reply, silentLogger } = require('arbor-express');
  const { fromMiddleware } = require('arbor-express/connect');
  const { viaInject: send } = require('../../support/clients');
  const guard = createGuard(({ query }) => (query.key ? undefined : Reply.sendStatus(401)));
  const routes = [
    get(
      '/',
      guard.action(() => Reply.json([1], 201)),
    ),
    get('/page', () => Reply.render('page')),
  ];
  const before = [fromMiddleware(require('helmet')(), require('cors')())];
  const app = createApp({ logger: silentLogger, routes }, { before });
  const headers = { 'access-control-allow-origin': '*', 'x-content-type-options': 'nosniff' };
  expect(await send(app, '/?key=1')).toMatchObject({ status: 201, json: [1], headers });
  expect([(await send(app, '/')).status, (await send(app, '/page')).status]).toEqual([401, 500]);
});
