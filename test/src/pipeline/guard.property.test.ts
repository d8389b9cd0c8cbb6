// Every way for a guard to end, with every way to call the action behind it, on every host, with a hang-up at each stage.
import { once } from 'node:events';
import { setImmediate as turn } from 'node:timers/promises';
import compression from 'compression';
import fc from 'fast-check';
import { createGuard, Ex, inject, Reply } from 'arbor-express';
import { numRuns, seed } from '../../support/search';
import { get } from '../../support/branches';
import { until } from '../../support/clients';
import { expresses, hosts, quiet } from '../../support/hosts';

const REFUSALS = {
  'throws an Ex': () => {
    throw Ex.Unauthorized();
  },
  'throws a Reply': () => {
    throw Reply.sendStatus(401);
  },
  'returns an Ex': () => Ex.Unauthorized(),
  'returns a Reply': () => Reply.sendStatus(401),
  'returns a value with a status': ({ res }) => ((res.statusCode = 401), 'no'),
  'returns false': () => false,
  'returns true': () => true,
  'returns what it stored': ({ context }) => (context.user = { hash: 'secret' }),
  'ends the response': ({ res }) => void ((res.statusCode = 401), res.end('no')),
  'ends it and returns Reply.next()': ({ res }) => ((res.statusCode = 401), res.end('no'), Reply.next()),
  'returns Reply.next(error)': () => Reply.next(Ex.Unauthorized()),
  "returns Reply.next('route')": () => Reply.next('route'),
  "returns Reply.next('router')": () => Reply.next('router'),
};
const PASSES = {
  'returns nothing': () => undefined,
  'returns res': ({ res }) => res.setHeader('X-Checked', '1'),
  'returns Reply.next()': () => Reply.next(),
  'stores its own params': ({ params }) => (params.id === '7' ? void (params.id = 7) : Reply.sendStatus(422)),
};
const REFUSING_MIDDLEWARE = {
  answers: (req, res) => res.sendStatus(401),
  'answers and calls next()': (req, res, next) => next(void res.status(401).json('no')),
  'calls next(error)': (req, res, next) => next(Ex.Unauthorized()),
  "calls next('route')": (req, res, next) => next('route'),
  "calls next('router')": (req, res, next) => next('router'),
};
const PASSING_MIDDLEWARE = { 'calls next()': (req, res, next) => next() };

const CALLS = {
  listed: (action) => action,
  'by a wrapper': (action) => async (bundle) => action(bundle),
  'by a wrapper, with a spread': (action) => (bundle) => action({ ...bundle }),
  'by a wrapper that catches': (action) => (bundle) => action(bundle).catch(() => Reply.sendStatus(403)),
  'by a proxy': (action) => new Proxy(action, {}),
  'by a copy': (action) => Object.assign((bundle) => action(bundle), action),
  'twice at once': (action) => async (bundle) => (await Promise.all([action(bundle), action(bundle)]))[0],
  'by a generator': (action) =>
    async function* (bundle) {
      yield await action(bundle);
    },
};

const putOff = (name) => (req, res, next) => {
  const method = res[name];
  res[name] = (...args) => (setImmediate(() => method.apply(res, args)), res);
  next();
};
const DEFERRERS = {
  nothing: (req, res, next) => next(),
  compression: compression({ threshold: 0 }),
  'a late end': putOff('end'),
  'a late json': putOff('json'),
};

const HOSTS = {
  ...Object.fromEntries(
    hosts.map(({ name, build, adapter }) => [
      name,
      {
        adapter,
        build: (actions, fallback, compat) =>
          build({ routes: [get('/a/:id', ...actions), get('/**', fallback)] }, { compat }),
      },
    ]),
  ),
  ...Object.fromEntries(
    expresses.map(({ name, express, adapter }) => [
      `${name} toHandler`,
      {
        adapter,
        build: (actions, fallback, compat) =>
          express()
            .set('env', 'test')
            .get('/a/:id', adapter.toHandler(quiet({ actions }), { compat }))
            .use(adapter.toHandler(fallback)),
      },
    ]),
  ),
};

const nameIn = (...tables) => fc.constantFrom(...tables.flatMap(Object.keys));
const cases = fc.record({
  guard: fc.oneof(nameIn(REFUSALS), nameIn(PASSES, PASSING_MIDDLEWARE), nameIn(REFUSING_MIDDLEWARE)),
  isAsync: fc.boolean(),
  isChained: fc.boolean(),
  isAwaitedByGuard: fc.boolean(),
  call: nameIn(CALLS),
  host: nameIn(HOSTS),
  compat: fc.boolean(),
  deferrer: nameIn(DEFERRERS),
  hangUp: fc.constantFrom('never', 'never', 'before the guard', 'during the guard', 'after the guard'),
});

async function run({ guard, isAsync, isChained, isAwaitedByGuard, call, host, compat, deferrer, hangUp }) {
  const { adapter, build } = HOSTS[host];
  const seen = { decisions: 0, runs: 0, response: undefined, wasGone: false };
  const reach = async (stage) => {
    if (stage !== hangUp || seen.response.destroyed) return void (await turn());
    client.req.destroy();
    await once(seen.response, 'close');
  };
  const waits = isAsync || hangUp === 'during the guard';
  const decide =
    (decision) =>
    (...args) => {
      const now = () => (seen.decisions++, (seen.wasGone = seen.response.destroyed), decision(...args));
      return waits ? reach('during the guard').then(now) : now();
    };

  const middleware = REFUSING_MIDDLEWARE[guard] ?? PASSING_MIDDLEWARE[guard];
  const check = middleware ? adapter.fromExpress(decide(middleware)) : decide(REFUSALS[guard] ?? PASSES[guard]);
  const first = createGuard(isAwaitedByGuard ? async (bundle) => check(bundle) : check);
  const last = isChained || hangUp === 'after the guard' ? first.guard(() => reach('after the guard')) : first;
  const action = last.action(() => (seen.runs++, 'secret'));
  const app = build(
    [
      adapter.fromExpress((req, res, next) => next(void (seen.response = res)), DEFERRERS[deferrer]),
      () => reach('before the guard'),
      CALLS[call](action),
    ],
    async () => (await turn(), Reply.sendStatus(404)),
    compat,
  );
  const client = inject(app, { url: '/a/7', headers: { 'Accept-Encoding': 'gzip' } });
  const body = await client.getResponse().then(String, () => undefined);
  await until(() => seen.response.destroyed);
  for (let turns = 0; turns < 12; turns++) await turn();
  return { ...seen, body, status: client.res.statusCode, isMiddleware: Boolean(middleware) };
}

test('a guarded action never runs without a pass, and always runs after one', async () => {
  await fc.assert(
    fc.asyncProperty(cases, async (given) => {
      const { decisions, runs, wasGone, body, status, isMiddleware } = await run(given);
      const passes = given.guard in PASSES || given.guard in PASSING_MIDDLEWARE;
      // Without compat, the next() of middleware is no pass once the client has gone.
      const hasPassed = passes && decisions > 0 && !(isMiddleware && wasGone && !given.compat);
      expect(runs).toBe(hasPassed ? (given.call === 'twice at once' ? 2 : 1) : 0);
      expect(decisions).toBeLessThanOrEqual(1);
      if (given.hangUp !== 'never') return;
      expect([decisions, status === 200, body?.includes('secret')]).toEqual([1, passes, passes]);
    }),
    { numRuns: numRuns * 10, seed },
  );
}, 600_000);
