// Gives each route of a branch a layer in an Express router, so that `router.param`, tracers and readers of the stack see it.
import type { IncomingMessage } from 'node:http';
import {
  allowedMethodsAt,
  createListener,
  createRouteHandler,
  prefixLength,
  readParams,
  requestPath,
  toDictionaryMode,
} from '../../../src/internal';
import type { Mount, Route } from '../../../src/internal';
import { addRoute } from './add-route';
import { loadExpress } from './apps';
import { expressPath, handleMatchingLayers, hasCallbacks, majorOf, matchAsArbor, routerOf } from './layers';
import type { Layer, LayerHandler, NativeRouter } from './layers';

/** Fills a router that holds nothing else, which lets it skip the layers whose url doesn't match. */
export function fillRouter(router: unknown, compiled: Mount): void {
  const native = routerOf(router);
  const { routes } = compiled.table;
  const { layers, matching } = register(router, native, compiled);

  const handle = handleMatchingLayers(native, new Set(layers.values()), (req) => {
    const path = requestPath(req);
    return path === undefined ? [] : inLayerOrder(compiled, matching(path)).flatMap((route) => layers.get(route) ?? []);
  });
  const ownCount = native.stack.length;
  native.handle = (req, res, next) => {
    toDictionaryMode(req, res);
    // Express's own answer to OPTIONS would pass no layer, so neither `when` nor the branch's middleware would run.
    const isAutomatic =
      compiled.options.compat && req.method === 'OPTIONS' && !routes.find('OPTIONS', requestPath(req) ?? '');
    if (isAutomatic && native.stack.length === ownCount) answerOptions(native, compiled, req)(req, res, next);
    else handle(req, res, next);
  };
}

function paramNames(segments: Route['pattern']['segments']): string[] {
  return segments.filter(({ isParam }) => isParam).map(({ text }) => text);
}

/** What serves such an OPTIONS. A branch's url was a mount path, and the callbacks for its params ran for any method. */
function answerOptions(router: NativeRouter, compiled: Mount, req: IncomingMessage): LayerHandler {
  const serve = createListener(compiled);
  const allowed = allowedMethodsAt(compiled.table, requestPath(req) ?? '');
  const segments = allowed?.first.pattern.segments.slice(0, allowed.depth) ?? [];
  if (!hasCallbacks(router, paramNames(segments))) return serve;
  const { caseSensitive, params } = router;
  const guarded = Object.assign(loadExpress().Router({ mergeParams: true, caseSensitive }), { params });
  const path = expressPath({ segments, wild: true, trailingSlash: false }, majorOf(router));
  return guarded.options(path, serve) as unknown as LayerHandler;
}

/** Adds the layers, and gives them by route. */
export function register(
  host: unknown,
  router: NativeRouter,
  compiled: Mount,
): { layers: Map<Route, Layer>; matching(path: string): Route[] } {
  const { table, options } = compiled;

  // Express offers one path to each layer in turn, so the tree is asked once.
  let lastPath = '';
  let lastMatches: Route[] = [];
  function matching(path: string): Route[] {
    if (path !== lastPath) lastMatches = table.routes.matching((lastPath = path));
    return lastMatches;
  }

  // With no other option, nothing of the branch's own would see such an error.
  const isOnlyCompat = options.compat === true && !options.when && !options.onError && options.forwardErrors !== false;
  const layers = new Map<Route, Layer>();
  for (const route of inLayerOrder(compiled, table.routes.list())) {
    const known = layers.get(route);
    if (known) {
      router.stack.push(known);
      continue;
    }
    const { url, pattern } = route;
    const names = [...paramNames(pattern.segments), ...(pattern.wild ? ['wild'] : [])];
    const serve = createRouteHandler(compiled, route, () => hasCallbacks(router, names));
    const layer = addRoute(host, router, route, expressPath(pattern, majorOf(router)), serve);
    if (!layer) continue;
    matchAsArbor(router, layer, {
      label: url,
      accepts: (path) => matching(path).includes(route),
      allowed: () => (options.compat && allowedMethodsAt(table, lastPath)?.methods) || [],
      paramsOf(path) {
        const params = {};
        // Express's `wild` is not Arbor's, and `when` has always seen the former.
        return pattern.wild || readParams(pattern, path, params, false) ? undefined : params;
      },
      ownLength: (path) => prefixLength(pattern, path),
      expressRejectsMalformedParams:
        isOnlyCompat && !pattern.wild && route.errorHandlers.length + table.root.actions.length === 0,
    });
    layers.set(route, layer);
  }
  if (options.fallthrough === false) router.use(createRouteHandler(compiled, undefined));
  return { layers, matching };
}

/** Routes in the order in which a request can meet them. Express only goes forward, so a mount may stand twice. */
function inLayerOrder({ table, rules }: Mount, routes: Route[]): Route[] {
  if (table.expressBranches.length < 2 || !rules.runsExpressBranchesInOrder) return routes;
  const toCome = new Set(routes);
  return routes.flatMap((route) => {
    toCome.delete(route);
    const earlier = route.expressBranch?.earlier ?? [];
    return earlier.some((each) => toCome.has(each)) ? [...earlier, route] : route;
  });
}
