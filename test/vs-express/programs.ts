// Small Express programs, as data. What they leave out is listed in docs/reference/differences.md, under "From Express".
import fc from 'fast-check';

const effect = fc.oneof(
  fc.record({ does: fc.constant('status'), value: fc.constantFrom(200, 201, 204, 205, 401, 404, 503) }),
  fc.record({ does: fc.constantFrom('header', 'locals', 'cookie'), value: fc.constantFrom('a', 'b', 'c') }),
  fc.record({ does: fc.constant('type'), value: fc.constantFrom('application/vnd.shop+json', 'text/csv') }),
  fc.record({ does: fc.constant('wrap'), value: fc.constantFrom('json', 'send', 'end'), later: fc.boolean() }),
);

const ANSWERS = ['json', 'array', 'text', 'html', 'bytes', 'end', 'empty', 'redirect', 'sendStatus', 'scalar', 'view'];
const FAILURES = ['throw', 'reject', 'next(error)'];
const times = (count, values) => Array(count).fill(values).flat();

const step = (outcomes) =>
  fc.record({
    effects: fc.array(effect, { maxLength: 2 }),
    outcome: fc.constantFrom(...outcomes),
    error: fc.constantFrom('plain', 'status', 'statusCode', 'headers', 'object', 'text'),
    later: fc.boolean(),
    // How the move treats it: kept as middleware, or rewritten as an action that returns a bare value, calls `res` or replies.
    form: fc.constantFrom('kept', 'returns', 'calls', 'replies', 'replies'),
  });

const PASSING = [...times(24, ['next']), 'router', 'html', ...FAILURES];
const handler = step([...times(12, ['next']), ...times(2, ['route', 'router', ...FAILURES]), ...ANSWERS]);
const errorMiddleware = step(['next', ...times(3, ['decline', 'show']), ...FAILURES]);
const list = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength });

// Most specific first, which is the order that Arbor tries them in.
const routes = (urls) =>
  fc
    .tuple(
      ...urls.map((url) =>
        fc
          .uniqueArray(
            fc.record({
              method: fc.constantFrom('get', 'post'),
              stack: list(handler, 3, 1),
              rescue: fc.oneof(fc.constant(null), fc.constant(null), errorMiddleware),
            }),
            {
              selector: ({ method }) => method,
              minLength: 1,
            },
          )
          .map((each) => each.map((route) => ({ ...route, url }))),
      ),
    )
    .map((groups) => groups.flat());

const router = (urls, child) =>
  fc.record({ use: list(step(PASSING), 2), child, routes: routes(urls), errors: list(errorMiddleware, 2) });

export const program = fc.record({
  settings: fc.record(
    {
      'json spaces': fc.constant(2),
      'json escape': fc.constant(true),
      'json replacer': fc.constant('without secrets'),
      etag: fc.constantFrom(false, 'strong', 'by length'),
      'query parser': fc.constantFrom('simple', 'extended'),
      'x-powered-by': fc.constant(false),
    },
    { requiredKeys: [] },
  ),
  use: list(step([...PASSING, 'route']), 2),
  mounts: list(fc.record({ url: fc.constantFrom('/', '/shop', '/shop/sub', '/shop/new'), step: step(PASSING) }), 2),
  second: fc.option(router(['/:id'], fc.constant(null)), { freq: 2 }),
  router: router(['/new', '/:id', '/:id/:part'], fc.option(router(['/:id'], fc.constant(null)))),
  last: list(step(['next', 'json', 'html', 'next(error)']), 2),
  errors: list(errorMiddleware, 2),
});

/** The requests for a program: each method that has a route at a url, and a url outside every router. */
export function requestsFor({ router }) {
  const at = (base, { routes }) =>
    routes.flatMap(({ method, url }) =>
      (method === 'get' ? ['GET', 'HEAD', 'OPTIONS'] : ['POST']).map((each) => ({
        method: each,
        url: `${base}${url.replace(':id', 'a%20b').replace(':part', '7')}?q[a]=1&r=2&r=3`,
      })),
    );
  return [...at('/shop', router), ...(router.child ? at('/shop/sub', router.child) : []), { url: '/nowhere' }];
}
