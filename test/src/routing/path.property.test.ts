import { once } from 'node:events';
import { Agent, createServer, request as send } from 'node:http';
import fc from 'fast-check';
import { hosts, mountingHosts, quiet } from '../../support/hosts';
import { quickOrAll } from '../../support/matrix';

const pattern = fc
  .tuple(
    fc.array(fc.constantFrom('admin', 'admin', 'a', 'B', 'a.b', '(a)', ':'), { maxLength: 3 }),
    fc.constantFrom('', '', '/**', '/'),
  )
  .map(([parts, end]) => parts.map((part, index) => (part === ':' ? `/:p${index}` : `/${part}`)).join('') + end || '/');
const tree = fc.array(
  fc.record({
    method: fc.constantFrom('GET', 'GET', 'GET', 'POST', 'HEAD', 'OPTIONS'),
    url: pattern,
    autoHead: fc.boolean(),
  }),
  { minLength: 4, maxLength: 14 },
);
const segment = fc.oneof(
  fc.constantFrom('admin', 'admin', 'ADMIN', 'a', 'b', 'a.b', '(a)'),
  fc.constantFrom(
    'admin',
    'a',
    'aXb',
    '',
    '.',
    '..',
    '%2e%2e',
    '%61dmin',
    'admin%2Fa',
    '%zz',
    'admin.x',
    'admin;x',
    '%20',
    'admin\\a',
  ),
);
const target = fc
  .tuple(
    fc.constantFrom('', '', '', 'http://localhost', 'HTTP://localhost:80'),
    fc.array(fc.tuple(fc.constantFrom('/', '/', '/', '/', '/', '//', '\\'), segment), { maxLength: 3 }),
    fc.constantFrom('', '', '', '/', '?x=/admin', '#x'),
  )
  .map(([origin, parts, end]) => `${origin}/${parts.flat().join('').replace(/^\//, '')}${end}`);
const requests = fc.array(fc.tuple(fc.constantFrom('GET', 'GET', 'GET', 'POST', 'HEAD', 'OPTIONS'), target), {
  minLength: 12,
  maxLength: 12,
});

let app;
let reached;
const server = createServer((req, res) => app(req, res));
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
const agent = new Agent({ keepAlive: true });
afterAll(() => void [agent.destroy(), server.close()]);

const numRuns = quickOrAll(10, 60);

const branchOf = (routes) => ({
  routes: routes.map((route) => ({
    ...route,
    actions: [
      ({ req, params }) => void (reached = { route: `${route.method} ${route.url}`, params, guarded: req.guarded }),
    ],
  })),
});

// Node's client sends a path as it is given.
async function ask(listener, [method, path]) {
  app = listener;
  reached = undefined;
  const { address: host, port } = server.address();
  const [res] = await once(send({ host, port, method, path, agent }).end(), 'response');
  await once(res.resume(), 'end');
  return { status: res.statusCode, ...reached };
}

test('every host chooses the same route', async () => {
  let matched = 0;
  await fc.assert(
    fc.asyncProperty(
      tree,
      requests,
      fc.record({ strict: fc.boolean(), caseSensitive: fc.boolean() }),
      async (routes, list, options) => {
        const [first, ...others] = hosts.map((host) => host.build(branchOf(routes), options));
        for (const request of list) {
          const expected = await ask(first, request);
          if (expected.route) matched++;
          for (const other of others) expect(await ask(other, request)).toEqual(expected);
        }
      },
    ),
    { seed: 20261, numRuns },
  );
  expect(matched).toBeGreaterThan((150 * numRuns) / 60);
});

test("no request reaches a route under /admin without passing app.use('/admin', guard)", async () => {
  const guard = (req, res, next) => {
    req.guarded = true;
    next();
  };
  const admin = [
    { method: 'GET', url: '/admin/**' },
    { method: 'POST', url: '/admin/:id' },
  ];
  let guarded = 0;
  await fc.assert(
    fc.asyncProperty(tree, requests, async (routes, list) => {
      for (const { create, translate } of mountingHosts) {
        const listener = create()
          .use('/admin', guard)
          .use(translate(quiet(branchOf([...routes, ...admin]))));
        for (const request of list) {
          const answer = await ask(listener, request);
          if (!/ \/admin(\/|$)/.test(answer.route ?? '')) continue;
          expect(answer.guarded).toBe(true);
          guarded++;
        }
      }
    }),
    { seed: 20262, numRuns },
  );
  expect(guarded).toBeGreaterThan((200 * numRuns) / 60);
});
