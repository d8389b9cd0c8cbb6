// Where a request enters Arbor: the functions that a host calls, and the `when` and `before` options that come first.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { requireSync } from '../errors/promises';
import { allowedMethodsAt, findRoute } from '../express/nested-routers';
import type { HostRequest, Next } from '../express/router';
import { Host, LayerHost } from '../hosts/host';
import type { RouteLabel } from '../model/bundle';
import type { CompiledRoute } from '../model/compile';
import { MOUNT, resolveTree, TREE, type BranchData, type Source, type TreeHolder } from '../model/tree';
import { requestPath } from '../routing/path';
import { clearRouteCache } from './bundle';
import { handoverOf, resumeHandover, startRouting } from './dispatch';
import { Exchange } from './exchange';
import { compileMount, createMount, mountOf, routesOf, type AppOptions, type Mount } from './mount';
import { runActions } from './pipeline';
import { initContext } from './request-state';
import { traceChannel, type Trace } from './trace';

/** A node:http listener, which is also middleware when it is given `next`. */
export type Listener = (req: IncomingMessage, res: ServerResponse, next?: Next) => void;

/** A listener under another name. Redefining `name` would slow the function down, as Express reads its `length` at each call. */
export function named(name: string, listener: (...args: Parameters<Listener>) => unknown): Listener {
  return { [name]: (req: IncomingMessage, res: ServerResponse, next?: Next) => listener(req, res, next) }[name];
}

/** One function that matches and serves a whole mount. */
export function createListener(mount: Mount): Listener {
  const { before, fallthrough } = mount.options;
  // Express shows this name in its debug output, and tracers in their spans.
  function arbor(req: HostRequest, res: ServerResponse, given?: Next): void {
    const next = typeof given === 'function' ? given : undefined;
    const path = requestPath(req);
    const route = before ? undefined : findRoute(mount, req, path);
    // OPTIONS may get an answer without a route.
    const isOurs = route || !next || before || fallthrough === false || req.method === 'OPTIONS';
    if (isOurs) serve(mount, new Host(req, res, next), route, path);
    else skipMount(mount, req, next);
  }
  return Object.assign(arbor, { [MOUNT]: mount });
}

/** The function in the Express layer of `route`. With no route, it is for a router's last layer, which sends the 404. */
export function createLayerListener(mount: Mount, route?: CompiledRoute, hasParamCallbacks?: () => boolean): Listener {
  function arbor(req: HostRequest, res: ServerResponse, next?: Next): void {
    const path = requestPath(req);
    const handover = handoverOf(mount, req);
    // Express also offers HEAD to every GET route, and a request that left one route to all the others.
    if (route !== (handover?.route ?? findRoute(mount, req, path))) return next?.();
    const host = new LayerHost(req, res, next);
    host.hasParamCallbacks = hasParamCallbacks;
    if (handover) resumeHandover(handover, host);
    else serve(mount, host, route, path);
  }
  return Object.assign(arbor, { [MOUNT]: mount });
}

/** Serves a request that was matched to `route`, or to none. */
export function serve(mount: Mount, host: Host, route: CompiledRoute | undefined, path: string | undefined): void {
  const { when, before } = mount.options;
  const { req, next } = host;
  let isWanted = true;
  let whenThrew: { error: unknown } | undefined;
  try {
    if (when && (route || before || !next || mayAnswer(mount, host, path)))
      isWanted = Boolean(requireSync(when(req), 'when'));
  } catch (error) {
    whenThrew = { error };
  }
  if (!isWanted && next) return skipMount(mount, req, next);

  const exchange = new Exchange(mount, host);
  try {
    exchange.route = isWanted ? route : undefined;
    exchange.path = path ?? '';
    if (!exchange.route || whenThrew) exchange.rawBundle.params = host.params();
    // With `before`, the route is not known yet, so any route's logger may want the request.
    if (before || exchange.scope.log.wantsRequests({ hasHost: next !== undefined })) logWhenDone(exchange);
    if (whenThrew) throw whenThrew.error;
    if (!before) return startRouting(exchange, exchange.route, path);
    initContext(exchange);
    const atEnd = isWanted ? routeAfterBefore : () => startRouting(exchange, undefined, path);
    runActions(exchange, { actions: before, started: 0, atEnd });
  } catch (error) {
    exchange.fail(error);
  }
}

/** Chooses the route once the `before` actions have run, as they may have changed the url or method. */
function routeAfterBefore(exchange: Exchange): void {
  const { req } = exchange.host;
  const path = requestPath(req);
  clearRouteCache(exchange);
  startRouting(exchange, findRoute(exchange.mount, req, path), path);
}

/** Whether a mount may answer a request that has no route: with a 404, or as OPTIONS at a url that has other routes. */
function mayAnswer(mount: Mount, host: Host, path: string | undefined): boolean {
  if (mount.options.fallthrough === false) return true;
  return mount.rules.answersOptions(host) && allowedMethodsAt(mount, path ?? '') !== undefined;
}

/** Leaves a request to the host before it has an exchange. */
function skipMount(mount: Mount, req: HostRequest, next: Next): void {
  if (traceChannel.hasSubscribers) traceChannel.publish({ req, mount, holder: 'host' } satisfies Trace);
  next();
}

/** Logs a line when the response closes, unless the request went back to a host. */
function logWhenDone(exchange: Exchange): void {
  const { res, next } = exchange.host;
  const hasHost = next !== undefined;
  // Jest 26 has no global `performance`.
  const startedAt = process.uptime();
  res.once('close', () => {
    const { scope, writer } = exchange;
    if ((hasHost && writer === 'host') || !scope.log.wantsRequests({ hasHost })) return;
    const outcome = res.writableEnded ? res.statusCode : 'aborted';
    scope.log.write('info', [`${outcome} ${exchange.label} ${Math.round((process.uptime() - startedAt) * 1000)}ms`]);
  });
}

/** What `createApp` returns: a request listener that can also be mounted in a host, or nested as a branch. */
export type App = Listener & TreeHolder;

/**
 * Compiles a branch into a listener for `http.createServer(app)` or `expressApp.use(app)`.
 * @example
 * const app = createApp({ routes: [{ method: 'GET', actions: [() => 'Hello'] }] });
 * http.createServer(app).listen(3000);
 */
export function createApp(source: Source = {}, options?: AppOptions): App {
  const listener = createListener(createMount('createApp', source, options));
  return Object.assign(listener, { [TREE]: () => resolveTree(source as BranchData) });
}

/**
 * The routes of a branch or app, most specific first.
 * @example
 * listRoutes({ url: '/teas', routes: [{ method: 'GET' }] }); // [{ method: 'GET', url: '/teas' }]
 */
export function listRoutes(source: Source): RouteLabel[] {
  return routesOf(mountOf(source) ?? compileMount(source, {})).map(({ method, url }) => ({ method, url }));
}
