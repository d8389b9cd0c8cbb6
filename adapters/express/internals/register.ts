// Gives each route of a branch a layer in an Express router, so that `router.param`, tracers and readers of the stack see it.
import type { IncomingMessage } from 'node:http';
import { allowedMethodsAt, createListener, createLayerListener, requestPath } from '../../../src/internal';
import { toDictionaryMode, type Mount, type CompiledRoute } from '../../../src/internal';
import { addRoute } from './add-route';
import { loadExpress } from './apps';
import { expressPath, hasParamCallbacks, majorOf, matchAsArbor, routerOf } from './layers';
import { PathMatcher, type Layer, type LayerFunction, type NativeRouter } from './layers';

/**
 * Fills an empty router. The router then offers a request only those of our layers whose url matches, and after them any
 * that were added later. Express still does the routing, so `router.param` and tracers see what they always saw.
 */
export function fillRouter(target: unknown, mount: Mount): void {
  const router = routerOf(target);
  const matcher = new PathMatcher(mount);
  const layers = register(target, matcher);
  const { handle } = router;
  const ours = new Set(layers.values());
  const count = router.stack.findLastIndex((layer) => ours.has(layer)) + 1;
  const isAllOurs = router.stack.slice(0, count).every((layer) => ours.has(layer));
  const [first, last] = [router.stack[0], router.stack[count - 1]];
  const filledLength = router.stack.length;

  router.handle = (req, res, next) => {
    toDictionaryMode(req, res);
    const { stack } = router;
    const path = requestPath(req);
    // Express's own answer to OPTIONS would pass no layer, so neither `when` nor the branch's middleware would run.
    const isAutomatic =
      mount.options.compat && req.method === 'OPTIONS' && !mount.table.routes.find('OPTIONS', path ?? '');
    if (isAutomatic && stack.length === filledLength) return answerOptions(router, mount, req)(req, res, next);
    // Someone has put a layer before ours or among them, and that layer may change the url.
    if (!isAllOurs || stack[0] !== first || stack[count - 1] !== last) return handle.call(router, req, res, next);

    const routes = path === undefined ? [] : inLayerOrder(mount, matcher.matching(path));
    const chosen = routes.flatMap((route) => layers.get(route) ?? []);
    for (let index = count; index < stack.length; index++) chosen.push(stack[index]);
    if (chosen.length === 0) return next();
    const narrowed: NativeRouter = Object.create(router);
    narrowed.stack = chosen;
    handle.call(narrowed, req, res, next);
  };
}

/** Answers OPTIONS when no OPTIONS route matches. */
function answerOptions(router: NativeRouter, mount: Mount, req: IncomingMessage): LayerFunction {
  const serve = createListener(mount);
  const allowed = allowedMethodsAt(mount, requestPath(req) ?? '');
  const segments = allowed?.first.pattern.segments.slice(0, allowed.depth) ?? [];
  // A branch's url stands for a mount path, whose `router.param` callbacks run for any method.
  if (!hasParamCallbacks(router, { segments, wild: false, trailingSlash: false })) return serve;
  const { caseSensitive, params } = router;
  const guarded = Object.assign(loadExpress().Router({ mergeParams: true, caseSensitive }), { params });
  const path = expressPath({ segments, wild: true, trailingSlash: false }, majorOf(router));
  return guarded.options(path, serve) as unknown as LayerFunction;
}

/** Adds a layer for each route of a mount, and returns the layers by route. */
export function register(host: unknown, matcher: PathMatcher): Map<CompiledRoute, Layer> {
  const router = routerOf(host);
  const mount = matcher.mount;
  const layers = new Map<CompiledRoute, Layer>();
  for (const route of inLayerOrder(mount, mount.table.routes.list())) {
    const known = layers.get(route);
    if (known) {
      router.stack.push(known);
      continue;
    }
    const serve = createLayerListener(mount, route, () => hasParamCallbacks(router, route.pattern));
    const layer = addRoute(host, route, serve);
    if (!layer) continue;
    matchAsArbor(router, layer, route, matcher);
    layers.set(route, layer);
  }
  if (mount.options.fallthrough === false) router.use(createLayerListener(mount));
  return layers;
}

/** Routes in the order in which a request can meet them. Express only goes forward, so an `expressBranch` may stand twice. */
function inLayerOrder({ table, rules }: Mount, routes: CompiledRoute[]): CompiledRoute[] {
  if (table.expressBranches.length < 2 || !rules.runsExpressBranchesInOrder) return routes;
  const toCome = new Set(routes);
  return routes.flatMap((route) => {
    toCome.delete(route);
    const earlier = route.expressBranch?.earlier ?? [];
    return earlier.some((each) => toCome.has(each)) ? [...earlier, route] : route;
  });
}
