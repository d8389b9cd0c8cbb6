import express, { type Request, type Response, type Router } from 'express';
import type { Route } from '../../src/model/compile';
import type { Source } from '../../src/model/tree';
import { toDictionaryMode } from '../../src/pipeline/dictionary-mode';
import { createMount, MOUNT, type Mount, type MountOptions } from '../../src/pipeline/mount';
import { routeFor, serve } from '../../src/pipeline/serve';
import { requestPath } from '../../src/routing/path';
import { TEST_HOST } from '../../src/testing/target';
import { expressPath } from './express-path';
import { addRoute, beforeRouting, majorOf, routerOf, type Handler, type NativeRouter } from './layers';

/** A branch or app as a real `express.Router()`, with one Express route for each Arbor route. */
export function toRouter(source: Source, options?: MountOptions<Request, Response>): Router {
  const compiled = createMount('toRouter', source, options);
  const { caseSensitive, strict } = compiled.options;
  const router = express.Router({ mergeParams: true, caseSensitive, strict });
  register(routerOf(router), compiled);
  beforeRouting(routerOf(router), toDictionaryMode);
  return Object.assign(router, { [TEST_HOST]: () => express().disable('x-powered-by').use(router) });
}

/** Adds the routes of a branch or app to an Express 4 or 5 router or app, whose own `strict` and case settings apply. */
export function mount<Host extends { route(path: string): unknown }>(
  host: Host,
  source: Source,
  options?: MountOptions<Request, Response>,
): Host {
  const router = routerOf(host);
  register(
    router,
    createMount('mount', source, options, {
      caseSensitive: Boolean(router.caseSensitive),
      strict: Boolean(router.strict),
    }),
  );
  return host;
}

function register(router: NativeRouter, compiled: Mount): void {
  const { routes } = compiled.table;

  // Express offers one path to every route in turn, so the tree is asked once.
  let lastPath: string | undefined;
  let lastMatches: Route[] = [];
  function matching(path: string): Route[] {
    if (path !== lastPath) lastMatches = routes.matching((lastPath = path));
    return lastMatches;
  }

  // Express also offers HEAD to every GET route, and a request that left one route to the next.
  function handlerFor(route: Route | undefined): Handler {
    const arbor: Handler = (req, res, next) => {
      const path = requestPath(req);
      if (routeFor(compiled, req, path) === route) serve(compiled, route, path, req, res, next, true);
      else next();
    };
    return Object.assign(arbor, { [MOUNT]: compiled });
  }

  for (const route of routes.list()) {
    const path = expressPath(route.pattern, majorOf(router));
    addRoute(
      router,
      route.method,
      path,
      route.url,
      (requested) => matching(requested).includes(route),
      handlerFor(route),
    );
  }
  if (compiled.options.fallthrough === false) router.use(handlerFor(undefined));
}
