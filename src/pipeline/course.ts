// Which route a request takes, and where it goes when it has none or leaves one.
import { Ex } from '../errors/ex';
import type { Host, HostRequest, LeaveSignal } from '../hosts/host';
import type { Plan, Route } from '../model/compile';
import { isWithin, ownerOfAction, ownerOfHandler, sharedBranch } from '../model/lineage';
import type { ErrorHandlerData } from '../model/tree';
import { readParams, requestPath } from '../routing/path';
import { ALL } from '../routing/route-tree';
import { answerOptions, withAutomaticOptions } from './automatic-options';
import { applyCorsDefaults, isBarePreflight } from './cors';
import { forgetRoute } from './create-bundle';
import type { Exchange } from './exchange';
import type { Mount } from './mount';
import { seedContext } from './option-calls';
import { trace } from './trace';
import { wrappedOf } from './wrapped';

/** How a request left its route. `done` counts the actions that it had passed. */
interface Exit {
  signal: LeaveSignal | undefined;
  done: number;
  /** The error handler that let it go, if it had failed. */
  handler: ErrorHandlerData | undefined;
}

/** A request on its way to another route of the same mount, through that route's Express layer. */
export interface Handover {
  exchange: Exchange;
  route: Route;
  from: number;
}

const HANDOVER: unique symbol = Symbol.for('arbor-express.handover');
/** The routes and branches that each request has left. */
const closed = new WeakMap<Exchange, Plan[]>();

/** The route that answers a request. Every adapter asks here, so all choose alike. */
export function routeFor({ table }: Mount, req: HostRequest, path: string | undefined): Route | undefined {
  return path === undefined ? undefined : table.routes.find(req.method ?? 'GET', path);
}

/** Starts a request on the route that was found for it, or on its way without one. */
export function start(exchange: Exchange, found: Route | undefined, path: string | undefined): void {
  const route = path === undefined ? undefined : withAutomaticOptions(exchange, found, path);
  if (route) enter(exchange, route, path!, 0);
  else if (isHosts(exchange)) exchange.release();
  else runNotFound(exchange, path);
}

/** Chooses the route once the `before` actions have run, as they may have changed the url or method. */
export function startAnew(exchange: Exchange): void {
  const { req } = exchange.host;
  const path = requestPath(req);
  forgetRoute(exchange);
  start(exchange, routeFor(exchange.mount, req, path), path);
}

/** Takes a request that has left its route to whatever is next. */
export function goOn(exchange: Exchange, exit: Exit): void {
  const { host, mount, route } = exchange;
  const { signal, done, handler } = exit;
  if (!route || !host.ways.nextGoesOn || host.entry === 'handler') return giveUp(exchange, exit);

  // A branch is to its routes what a router is: 'router' leaves it, and so does getting past its error middleware.
  let left: Plan = signal === 'router' || route.allowed ? ownerOfAction(done, route.branch) : route;
  if (handler) left = ownerOfHandler(handler, route.branch);
  const gone = [...(closed.get(exchange) ?? []), left];
  closed.set(exchange, gone);
  exchange.forgetFailure();

  const path = requestPath(host.req) ?? '';
  const isOpen = (each: Route): boolean => !gone.some((plan) => plan === each || isWithin(each.branch, plan));
  const found = mount.table.routes.findWhere(host.req.method ?? 'GET', path, isOpen);
  const following = withAutomaticOptions(exchange, found, path, isOpen);
  if (!following) return giveUp(exchange, { signal: left === mount.table.root ? signal : undefined });

  // What the two routes inherit alike has run, and must not run twice.
  const from = Math.max(0, Math.min(sharedBranch(route.branch, following.branch).actions.length, done));
  forgetRoute(exchange);
  if (host.entry === 'tree') return enter(exchange, following, path, from);
  // Express must reach the route's layer itself, or `router.param` callbacks would be skipped.
  Object.assign(host.req, { [HANDOVER]: { exchange, route: following, from } satisfies Handover });
  exchange.release();
}

/** The handover that a request is in, within this mount. */
export function handoverOf(mount: Mount, req: HostRequest & { [HANDOVER]?: Handover }): Handover | undefined {
  const handover = req[HANDOVER];
  return handover?.exchange.mount === mount ? handover : undefined;
}

/** Ends a handover: the route's layer has the request. */
export function takeOver({ exchange, route, from }: Handover, host: Host): void {
  Object.assign(host.req, { [HANDOVER]: undefined });
  exchange.assign(route, route, exchange.path, host);
  enter(exchange, route, requestPath(host.req)!, from);
}

/** Fills the bundle for a route, and runs its actions from the one at `from`. */
function enter(exchange: Exchange, route: Route, path: string, from: number): void {
  const { host, mount, parts } = exchange;
  exchange.assign(route, route, path);
  const params = host.params();
  const refusal = host.entry === 'handler' ? undefined : fillParams(params, host, route, path);
  parts.params = params;
  host.show(route, params);
  trace(exchange, 'arbor', { route });
  if (mount.table.hasOptionsRoute) applyCorsDefaults(exchange);
  seedContext(exchange);

  if (refusal) exchange.run(mount.table.root.actions, 0, () => exchange.fail(refusal));
  else if (route.allowed) exchange.run(route.actions, Math.min(from, route.actions.length), answerOptions);
  else exchange.run(route.actions, from, isBarePreflight(route) ? endPreflight : undefined);
}

function fillParams(params: Record<string, string>, host: Host, route: Route, path: string): Error | undefined {
  const { segments, wild } = route.pattern;
  // A layer has read them, unless one has a broken escape.
  if (
    host.entry === 'layer' &&
    !wild &&
    !path.includes('%') &&
    segments.every(({ text, isParam }) => !isParam || text in params)
  )
    return undefined;
  // A route for all methods may front other code, as `app.use` does, and that doesn't decode the rest. `app.all` does.
  const last = wrappedOf(route.actions.at(-1));
  const keepsBrokenRest =
    route.method === ALL && (!host.ways.nextGoesOn || Boolean(last?.isMounted || last?.holdsRouter));
  const broken = readParams(route.pattern, path, params, { keepsBrokenRest });
  if (broken) return host.brokenParam(broken.name, broken.value);
  // What `router.param` callbacks changed stands.
  if (host.entry === 'layer') Object.assign(params, host.req.params, wild && { wild: params.wild });
  return undefined;
}

// Its last action may be a branch's middleware, whose `next()` must not pass the request on.
function endPreflight(exchange: Exchange): void {
  exchange.run([]);
}

/** Whether a request that has no route is left to the host. */
function isHosts({ host, mount }: Exchange): boolean {
  return host.next !== undefined && mount.options.fallthrough !== false;
}

function runNotFound(exchange: Exchange, path: string | undefined): void {
  const { host, mount, parts } = exchange;
  const { root, hasOptionsRoute } = mount.table;
  exchange.assign(undefined, root, path ?? '');
  host.show(undefined, parts.params);
  trace(exchange, 'arbor');
  if (hasOptionsRoute) applyCorsDefaults(exchange);
  seedContext(exchange);
  exchange.run(root.actions, 0, () => {
    if (path === undefined) return exchange.fail(Ex.BadRequest('The request target is not a valid URL'));
    // The root's actions may have brought Express.
    const route = withAutomaticOptions(exchange, undefined, path);
    if (route) enter(exchange, route, path, root.actions.length);
    else giveUp(exchange, {});
  });
}

/** Ends a request that no route wants. The root's actions have run by now. */
function giveUp(exchange: Exchange, { signal, handler }: Partial<Exit>): void {
  if (isHosts(exchange)) return exchange.release(signal);
  trace(exchange, 'arbor');
  if (handler) return exchange.passOn(Ex.NotFound(), { isMiss: true });
  exchange.assign(undefined, exchange.mount.table.root, exchange.path);
  if (!exchange.answered) exchange.fail(Ex.NotFound(), { isMiss: true });
}
