// Builds a program on plain Express, and with its handlers moved by each of the three steps.
import { createApp, Reply, silentLogger } from 'arbor-express';

const SETTINGS = {
  'without secrets': (key, value) => (key === 'secret' ? undefined : value),
  'by length': (body) => `"${body.length}"`,
};

const ERRORS = {
  plain: () => new Error('internal'),
  status: () => Object.assign(new Error('gone'), { status: 410 }),
  statusCode: () => Object.assign(new RangeError('busy'), { statusCode: 503 }),
  headers: () => Object.assign(new Error('slow down'), { status: 429, headers: { 'Retry-After': '5' } }),
  object: () => ({ status: 422, fields: ['name'] }),
  text: () => 'just text',
};

function wrap(res, name, later) {
  const original = res[name];
  res[name] = (...args) => {
    res[name] = original;
    if (!res.headersSent) res.append('X-Wrapped', name);
    const changed = name === 'json' ? [{ wrapped: args[0] }] : args;
    if (!later) return original.apply(res, changed);
    setImmediate(() => original.apply(res, changed));
    return res;
  };
}

function applyEffects({ effects }, res) {
  for (const { does, value, later } of effects) {
    if (does === 'status') res.status(value);
    if (does === 'header') res.append('X-Seen', value);
    if (does === 'locals') res.locals.seen = (res.locals.seen ?? '') + value;
    if (does === 'cookie') res.cookie(value, '1');
    if (does === 'type') res.type(value);
    if (does === 'wrap') wrap(res, value, later);
  }
}

const data = (res, params, query) => ({ html: '<é>', secret: 1, seen: res.locals.seen, params, query });

const ANSWERS = {
  json: (req, res) => res.json(data(res, req.params, req.query)),
  array: (req, res) => res.json([1]),
  text: (req, res) => res.type('text').send('thé'),
  html: (req, res) => res.send(`<p>${res.locals.seen}`),
  bytes: (req, res) => res.send(Buffer.from('raw')),
  end: (req, res) => res.end('by hand'),
  empty: (req, res) => res.end(),
  redirect: (req, res) => res.redirect(303, '/there'),
  sendStatus: (req, res) => res.sendStatus(202),
  scalar: (req, res) => res.status(201).json(null),
  view: (req, res) => res.render('page', { title: 'jo' }),
};

const REPLIES = {
  json: ({ res, params, query }) => Reply.json(data(res, params, query)),
  array: () => Reply.json([1]),
  text: () => Reply.send('thé', { headers: { 'Content-Type': 'text/plain' } }),
  html: ({ res }) => Reply.send(`<p>${res.locals.seen}`),
  bytes: () => Reply.send(Buffer.from('raw')),
  empty: () => Reply.end(),
  redirect: () => Reply.redirect('/there', 303),
  sendStatus: () => Reply.sendStatus(202),
  scalar: () => Reply.json(null, 201),
  view: () => Reply.render('page', { title: 'jo' }),
  next: () => Reply.next(),
  route: () => Reply.next('route'),
  router: () => Reply.next('router'),
  'next(error)': (bundle, step) => Reply.next(ERRORS[step.error]()),
};

const RETURNS = {
  json: ({ res, params, query }) => data(res, params, query),
  array: () => [1],
  text: ({ res }) => res.type('text') && 'thé',
  bytes: () => Buffer.from('raw'),
};

function toMiddleware(step, catchesRejections) {
  const run = (req, res, next, error?) => {
    const { outcome } = step;
    applyEffects(step, res);
    if (outcome === 'show') {
      const status = error.status ?? (res.statusCode < 400 ? 500 : res.statusCode);
      return res.status(status).json([error.statusCode ? error.message : 'generic', typeof error, Object.keys(error)]);
    }
    if (outcome in ANSWERS) return ANSWERS[outcome](req, res);
    if (outcome === 'decline') return next(error);
    if (outcome === 'next') return next();
    if (outcome === 'route' || outcome === 'router') return next(outcome);
    // Nothing catches a throw from a callback, and Express 4 leaves a rejection unhandled.
    if (outcome === 'throw' && !step.later) throw ERRORS[step.error]();
    if (outcome === 'reject' && !step.later && catchesRejections) return Promise.reject(ERRORS[step.error]());
    return next(ERRORS[step.error]());
  };
  return (...args) => (step.later ? void setImmediate(() => run(...args)) : run(...args));
}

function toRewritten(step) {
  const run = (bundle) => {
    const { outcome } = step;
    // An action that leaves `res` alone takes a shorter way through the pipeline.
    if (step.effects.length > 0) applyEffects(step, bundle.res);
    if (step.form === 'replies' && outcome in REPLIES) return REPLIES[outcome](bundle, step);
    if (step.form === 'returns' && outcome in RETURNS) return RETURNS[outcome](bundle);
    if (outcome in ANSWERS) return void ANSWERS[outcome](bundle.req, bundle.res);
    if (outcome === 'reject') return Promise.reject(ERRORS[step.error]());
    if (outcome !== 'next') throw ERRORS[step.error]();
  };
  return step.later ? (bundle) => new Promise(setImmediate).then(() => run(bundle)) : run;
}

/** The ways to build a program with one Express release. */
export function builders({ express, major, adapter }) {
  const { expressBranch, fromErrorMiddleware, fromExpress, toHandler, toMiddleware: asMiddleware, toRouter } = adapter;
  const plain = (step) => toMiddleware(step, major === 5);
  const plainError = (step) => (error, req, res, next) => plain(step)(req, res, next, error);
  const kept = (step) => fromExpress(toMiddleware(step, true));

  // Only middleware or a reply can pass a request on: an action that returns nothing at the end ends the response.
  const moved = (step, index, stack) => {
    const passesOn = /^route/.test(step.outcome) || (step.outcome === 'next' && index === stack.length - 1);
    // An action can't both put off a method of `res` and answer through it.
    const hidesAnswer = step.outcome in ANSWERS && step.effects.some(({ later }) => later);
    if (step.form === 'replies' && step.outcome in REPLIES) return toRewritten(step);
    return step.form === 'kept' || passesOn || hidesAnswer ? kept(step) : toRewritten(step);
  };

  function newApp({ settings }) {
    // Outside production the page of an unhandled error shows its stack, which no move can keep.
    const app = express().set('env', 'production').set('views', 'test/support/fixtures').set('view engine', 'ejs');
    for (const [name, value] of Object.entries(settings)) app.set(name, SETTINGS[value] ?? value);
    return app;
  }

  function newRouter({ use, child, routes, errors }, handlersOf) {
    const router = express.Router();
    for (const step of use) router.use(plain(step));
    if (child) router.use('/sub', newRouter(child, handlersOf));
    for (const { method, url, stack, rescue } of routes)
      router[method](url, handlersOf(stack), rescue ? plainError(rescue) : []);
    for (const step of errors) router.use(plainError(step));
    return router;
  }

  function around(program, shop) {
    const app = newApp(program);
    for (const step of program.use) app.use(plain(step));
    for (const { url, step } of program.mounts) app.use(url, plain(step));
    app.use('/shop', shop);
    if (program.second)
      app.use(
        '/shop',
        newRouter(program.second, (stack) => stack.map(plain)),
      );
    for (const step of program.last) app.use(plain(step));
    for (const step of program.errors) app.use(plainError(step));
    return app;
  }

  const errorHandlers = (steps) => steps.map((step) => fromErrorMiddleware(plainError(step)));
  const branch = ({ use, child, routes, errors }, url?) => ({
    url,
    logger: silentLogger,
    actions: use.map(kept),
    routes: routes.map(({ method, url, stack, rescue }) => ({
      method,
      url,
      // A route's own error middleware is wrapped together with the handlers that it serves.
      actions: rescue ? [fromExpress(stack.map(plain), plainError(rescue))] : stack.map(moved),
    })),
    branches: child ? [branch(child, '/sub')] : [],
    errorHandlers: errorHandlers(errors),
  });
  const plainRouter = (program) => newRouter(program.router, (stack) => stack.map(plain));

  const outer = (program, shop) =>
    createApp(
      {
        logger: silentLogger,
        branches: [
          ...program.mounts.map(({ url, step }) => expressBranch(url, plain(step))),
          shop,
          ...(program.second
            ? [
                expressBranch(
                  '/shop',
                  newRouter(program.second, (stack) => stack.map(plain)),
                ),
              ]
            : []),
          ...program.last.map((step) => expressBranch('/', plain(step))),
        ],
        errorHandlers: errorHandlers(program.errors),
      },
      { compat: true, before: [fromExpress(newApp(program), program.use.map(plain))] },
    );

  return {
    plain: (program) => around(program, plainRouter(program)),
    moves: {
      toHandler: (program) =>
        around(
          program,
          newRouter(program.router, (stack) => toHandler(stack.map(moved))),
        ),
      toRouter: (program) => around(program, toRouter(branch(program.router), { compat: true })),
      toMiddleware: (program) => around(program, asMiddleware(branch(program.router), { compat: true })),
      createApp: (program) => outer(program, branch(program.router, '/shop')),
      'createApp with a mounted branch': (program) => outer(program, expressBranch('/shop', branch(program.router))),
      'createApp with the old router': (program) => outer(program, expressBranch('/shop', plainRouter(program))),
    },
  };
}
