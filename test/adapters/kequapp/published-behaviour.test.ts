// What apps written for the published packages rely on, beyond their docs.
import * as current from 'arbor-express';
import * as v06 from 'arbor-express/kequapp';
import * as v00 from 'arbor-express/kequapp/0.0';
import * as v02 from 'arbor-express/kequapp/0.2';
import { throws } from '../../support/branches';
import { viaInject as send } from '../../support/clients';

const logger = current.silentLogger;
afterEach(() => jest.restoreAllMocks());

test('the create functions return what they were given, and what is added before createApp counts', async () => {
  const handler = () => ({ contentType: '*', handle: () => 1 });
  for (const [create, given] of [
    [v06.createBranch, { handles: [] }],
    [v06.createRoute, { method: 'GET', handles: [] }],
    [v06.createRenderer, handler()],
    [v06.createErrorHandler, handler()],
  ]) {
    expect(create(given)).toBe(given);
  }

  for (const guarded of ['branch', 'route']) {
    const route = v06.createRoute({ method: 'GET', handles: [] });
    const branch = v06.createBranch({ handles: [], routes: [route] });
    ({ branch, route })[guarded].handles.push(throws(v06.Ex.Unauthorized()));
    for (const createApp of [v06.createApp, current.createApp]) {
      expect((await send(createApp({ logger, branches: [branch] }), '/')).status).toBe(401);
    }
  }
});

test('their results, and copies of them, still fit the current API', async () => {
  const route = v06.createRoute({ method: 'GET', handles: [throws(v06.Ex.Gone('sold', { cause: 'late' }))] });
  const errorHandlers = [v06.createErrorHandler({ contentType: '*', handle: (ex) => ex.cause })];
  const app = current.createApp({ logger, errorHandlers, routes: [current.createRoute({ ...route, url: '/a' })] });
  expect(await send(app, '/a')).toMatchObject({ status: 410, text: 'late' });
});

test('ex.info is an array, whoever made the error', async () => {
  const routes = [{ method: 'GET', handles: [throws(v06.Ex.Gone('', { lot: 4 }, 'b'))] }];
  const app = v06.createApp({ logger, routes, errorHandlers: [{ contentType: '*', handle: (ex) => ex.info }] });
  expect([(await send(app, '/')).json, (await send(app, '/none')).json]).toEqual([[{ lot: 4 }, 'b'], []]);
});

test("0.2 has params['**'], silent and autoHead", async () => {
  const info = jest.spyOn(console, 'info').mockImplementation();
  const app = v02
    .createApp({ silent: true, autoHead: false }, ({ context }) => void (context.root = 1))
    .add(v02.createRoute('/w/**', ({ params, context, query }) => [params['**'], context.root, query.a]));
  expect((await send(app, '/w/a/b?a=2')).json).toEqual(['/a/b', 1, '2']);
  expect((await send(app, { method: 'HEAD', url: '/w/a' })).status).toBe(404);
  expect(info).not.toHaveBeenCalled();
});

test('0.0 has list and maxPayloadSize, and its JSON errors name their charset', async () => {
  const app = v00.createApp({ logger, maxPayloadSize: 3 });
  app
    .route('POST', '/a', ({ getBody }) => getBody())
    .route('PUT', '/b', ({ getBody }) => getBody({ maxPayloadSize: 9 }));
  expect(app.list()).toEqual(['POST /a', 'PUT /b']);
  expect(await send(app, { method: 'POST', url: '/a', body: { a: 1 } })).toMatchObject({
    status: 413,
    headers: { 'content-type': 'application/json; charset=utf-8' },
  });
  expect((await send(app, { method: 'PUT', url: '/b', body: { a: 1 } })).json).toEqual({ a: 1 });
});
