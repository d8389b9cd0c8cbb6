import {
  createAction,
  createApp,
  createBranch,
  createErrorHandler,
  createRenderer,
  createRoute,
  listRoutes,
} from 'arbor-express';
import { toMiddleware, toRouter } from 'arbor-express/express';
import { get, post, spyLogger } from '../../support/branches';
import { viaInject as send } from '../../support/clients';

const cyclic = { url: '/loop', branches: [] };
cyclic.branches.push(cyclic);
const inApi = (route) => ({ branches: [{ url: '/api', routes: [route] }] });

test.each([
  [inApi({ url: '/a' }), 'ARBOR_BAD_TREE', /^Route \/api\/a: method must be/],
  [inApi({ method: 'FETCH' }), 'ARBOR_BAD_TREE', /^Route FETCH \/api: method must be/],
  [inApi(get('a')), 'ARBOR_BAD_URL', /^Route GET "a" in \/api: .*Write '\/a'/],
  [inApi(get(/a/)), 'ARBOR_BAD_URL', /must be a string/],
  [inApi(get('/**/a')), 'ARBOR_BAD_URL', /must come last/],
  [inApi(get('/a//b')), 'ARBOR_BAD_URL', /empty segment/],
  [inApi(get('/a?b=1')), 'ARBOR_BAD_URL', /searchParams/],
  [inApi(get('/:id?')), 'ARBOR_BAD_URL', /two routes/],
  [inApi(get('/:id(\\d+)')), 'ARBOR_BAD_URL', /is not a param/],
  [inApi(get('/:id/:id')), 'ARBOR_BAD_URL', /appears twice/],
  [
    inApi(get('/a', undefined)),
    'ARBOR_BAD_TREE',
    /^Route GET \/api\/a: actions\[0\] must be a function, not undefined/,
  ],
  [inApi(get('/a', (req, res, next) => next())), 'ARBOR_BAD_TREE', /fromMiddleware/],
  [
    inApi({ method: 'GET', action: () => 1 }),
    'ARBOR_BAD_TREE',
    /unknown key "action". Use one of: method, url, actions/,
  ],
  [inApi({ method: 'GET', actions: () => 1 }), 'ARBOR_BAD_TREE', /Write actions: \[/],
  [inApi({ method: 'GET', handles: [] }), 'ARBOR_OLD_API', /import from 'arbor-express\/kequapp'/],
  [{ handles: [] }, 'ARBOR_OLD_API', /^Branch \/: "handles"/],
  [{ renderers: [{ contentType: '*', handle() {} }] }, 'ARBOR_OLD_API', /renderers\[0\]: "handle"/],
  [{ errorHandlers: [{ contentType: 'json', action() {} }] }, 'ARBOR_BAD_TREE', /errorHandlers\[0\]: contentType/],
  [{ branches: [undefined] }, 'ARBOR_BAD_TREE', /expected an object/],
  [{ branches: [() => 1] }, 'ARBOR_BAD_TREE', /expressBranch/],
  [Promise.resolve({}), 'ARBOR_BAD_TREE', /expected an object/],
  [{ logger: false }, 'ARBOR_BAD_TREE', /silentLogger/],
  [{ autoHead: 'no' }, 'ARBOR_BAD_TREE', /autoHead/],
  [cyclic, 'ARBOR_BAD_TREE', /contains itself/],
])('malformed tree %# fails at set-up', (tree, code, message) => {
  for (const build of [createApp, createBranch, toRouter, toMiddleware, listRoutes]) {
    expect(() => build(tree)).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
  }
});

test('the create functions check what they are given, and return it', () => {
  const handler = { contentType: 'text/*', action: () => 1 };
  for (const [create, good] of [
    [createRoute, get('/')],
    [createAction, () => 1],
    [createRenderer, handler],
    [createErrorHandler, handler],
  ]) {
    expect(create(good)).toBe(good);
    expect(() => create({})).toThrow(TypeError);
  }
});

test('a misspelt or mistyped option fails at set-up', () => {
  expect(() => toMiddleware({}, { fallThrough: false })).toThrow(/^toMiddleware: unknown option "fallThrough"/);
  expect(() => toRouter({}, { when: true })).toThrow(/"when" must be of type function/);
});

test.each([
  ['/assets/*', /Write "\/\*\*"/],
  ['/café', /percent-encoded/],
])('%s gets a warning', (url, message) => {
  const logger = spyLogger();
  toRouter(createApp(createBranch({ logger, routes: [get(url)] })));
  expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
});

test('listRoutes gives priority order for a branch or an app', () => {
  const branch = {
    routes: [get('/**'), get('/b'), get('/a/:id/**'), get('/a/:id/c'), post('/a/:id'), get('/a/z'), get('/a')],
  };
  const expected = ['GET /a', 'GET /a/z', 'POST /a/:id', 'GET /a/:id/c', 'GET /a/:id/**', 'GET /b', 'GET /**'].map(
    (line) => ({ method: line.split(' ')[0], url: line.split(' ')[1] }),
  );
  expect(listRoutes(branch)).toEqual(expected);
  expect(listRoutes(createApp(branch))).toEqual(expected);
  expect(listRoutes({ url: '/v2', branches: [createApp({ routes: [get('/a')] })] })).toEqual([
    { method: 'GET', url: '/v2/a' },
  ]);
});

test('standalone, the default logger writes one safe line a request', async () => {
  const [info, error] = ['info', 'error'].map((level) => jest.spyOn(console, level).mockImplementation());
  await send(
    createApp({ routes: [get('/:text', ({ params }) => Promise.reject(new Error(params.text)))] }),
    '/%1B%5B2J%0A200%20forged',
  );
  expect(info.mock.calls).toEqual([[expect.stringMatching(/^500 GET \/%1B\S+ \d+ms$/)]]);
  expect(error.mock.calls[0][0]).toContain('\\u001b[2J\n  200 forged');
  jest.restoreAllMocks();
});

test.each(['/@:user', '/v:version/x', '/admin/{*file}', '/feed*', '/(a|b)', '/ab+c', '/[ab]'])(
  "%s is Express's syntax, and its warning points to toHandler",
  (url) => {
    const logger = spyLogger();
    createApp({ logger, routes: [get(url), get('/v1.0/$meta/12:30/@me')] });
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/is a literal here.*toHandler/)]]);
  },
);
