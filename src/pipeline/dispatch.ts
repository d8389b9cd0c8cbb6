// Starts a request on its route, and decides where the request goes when it has no route or leaves one.
import { Ex } from '../errors/ex';
import { findRoute, ownerOfAction, ownerOfHandler, sharedBranch } from '../express/nested-routers';
import type { HostRequest, SkipSignal } from '../express/router';
import { expressRules } from '../express/rules';
import type { Host } from '../hosts/host';
import { saveHeaders } from '../http/head';
import type { BranchScope, CompiledRoute } from '../model/compile';
import { requestPath } from '../routing/path';
import { clearRouteCache } from './bundle';
import type { Exchange } from './exchange';
import type { Mount } from './mount';
import { applyCorsDefaults, endOfOptions, withAutomaticOptions } from './options-method';
import { fail, passErrorOn, runActions } from './pipeline';
import { initContext } from './request-state';
import { trace, traceLeaving } from './trace';

/** A request that is being passed to another route of the same mount, through that route's Express layer. */
interface Handover {
  exchange: Exchange;
  route: CompiledRoute;
  alreadyRun: number;
}

const HANDOVER: unique symbol = Symbol.for('arbor-express.handover');

/** Starts a request on the route that was found for it, or without one. */
export function startRouting(exchange: Exchange, found: CompiledRoute | undefined, path: string | undefined): void {
  const route = path === undefined ? undefined : withAutomaticOptions(exchange, found, path);
  if (route) return runRoute(exchange, route, path!, 0);
  if (fallsThroughToHost(exchange)) return fallThrough(exchange);

  // Arbor's own 404 comes after the root's actions.
  const { actions } = exchange.mount.table.root;
  setRoute(exchange, undefined, path ?? '');
  const atEnd = (): void => {
    if (path === undefined) return fail(exchange, Ex.BadRequest('The request target is not a valid URL'));
    // A root action may have run an Express app, and from then on OPTIONS gets Express's automatic answer.
    const options = withAutomaticOptions(exchange, undefined, path);
    if (options) runRoute(exchange, options, path, actions.length);
    else handleNoRoute(exchange, undefined);
  };
  runActions(exchange, { actions, started: 0, atEnd });
}

/** Runs a route's actions. The first `alreadyRun` have run for another route, and only the guards among them run again. */
function runRoute(exchange: Exchange, route: CompiledRoute, path: string, alreadyRun: number): void {
  const { host, mount, rawBundle } = exchange;
  const rules = (exchange.rules = mount.rules);
  rawBundle.params = host.params();
  const malformed = host.readParams(rawBundle.params, route, path, rules);
  setRoute(exchange, route, path);
  if (malformed) {
    const atEnd = (): void => fail(exchange, rules.malformedParamError(host.req, malformed));
    const actions = malformed.hasSkippedGuard ? [] : mount.table.root.actions;
    return runActions(exchange, { actions, started: 0, atEnd });
  }
  const atEnd = mount.kind === 'middleware' ? callNext : endOfOptions(route);
  runActions(exchange, { actions: route.actions, started: 0, alreadyRun, atEnd });
}

/** Ends the actions of a `toMiddleware` as Express's `next()` would, so the headers that they have set stay. */
function callNext(exchange: Exchange): void {
  if (exchange.response.isAnswered) return;
  exchange.rules = expressRules;
  fallThrough(exchange);
}

/** Sets a request's route, or none, and updates `req`, tracers, the CORS headers and `context` to match. */
function setRoute(exchange: Exchange, route: CompiledRoute | undefined, path: string): void {
  const { host, mount, rawBundle, rules } = exchange;
  exchange.route = route;
  exchange.path = path;
  exchange.setWriter('arbor');
  // Undoing the route must not undo what the `before` actions have set.
  exchange.restoreHeaders &&= saveHeaders(host.res);
  if (rules.shapesReqAsExpress || host.isExpress) host.exposeRoute(route, rawBundle.params);
  trace(exchange, 'arbor', { route });
  if (mount.table.hasOptionsRoute) applyCorsDefaults(exchange);
  initContext(exchange);
}

/** Takes a request out of its route, as if the route had not matched. */
export function leaveRoute(exchange: Exchange, signal: SkipSignal | undefined): void {
  const { mount, route, recovery, response, rules } = exchange;
  if (exchange.writer === 'host' || (response.isAnswered && !rules.honoursLateNext)) return;
  exchange.interrupt();
  traceLeaving(exchange);
  const nextAtUrl = route?.expressBranch?.nextAtUrl;
  // A `toHandler` is one of several functions in the host's route, so the host needs the signal to skip the others.
  if (mount.kind !== 'branch') handleNoRoute(exchange, signal);
  else if (rules.triesNextRoute) goToNextRoute(exchange, signal);
  else if (nextAtUrl && !signal && !recovery) switchToRoute(exchange, nextAtUrl, exchange.path);
  else handleNoRoute(exchange, undefined);
}

/** Takes a request that has left its route to the next one that matches, as Express's router does. */
function goToNextRoute(exchange: Exchange, signal: SkipSignal | undefined): void {
  const { host, mount, route, recovery } = exchange;
  if (!route) return handleNoRoute(exchange, signal);

  // A branch acts as a router. A request leaves the branch by `next('router')`, or by passing its error middleware.
  const running = exchange.queue.started - 1;
  let left: BranchScope = signal === 'router' || route.allowed ? ownerOfAction(running, route.branch) : route;
  // An `expressBranch` is no router: its middleware belongs to the branch around it.
  if (signal === 'router' && route.expressBranch && left === route.branch) left = left.parent ?? left;
  if (recovery?.handler) left = ownerOfHandler(recovery.handler, route.branch);
  exchange.leftScopes = [...(exchange.leftScopes ?? []), left];
  exchange.recovery = undefined;

  const path = requestPath(host.req) ?? '';
  const nextRoute = withAutomaticOptions(exchange, findRoute(mount, host.req, path, exchange.leftScopes), path);
  if (nextRoute) switchToRoute(exchange, nextRoute, path);
  else handleNoRoute(exchange, left === mount.table.root ? signal : undefined);
}

/** Takes a request from its route to another. */
function switchToRoute(exchange: Exchange, nextRoute: CompiledRoute, path: string): void {
  const { host, route, queue } = exchange;
  // What the two routes inherit alike has run, and must not run twice.
  const finished = Math.max(queue.alreadyRun ?? 0, queue.started - 1);
  const alreadyRun = Math.min(sharedBranch(route!.branch, nextRoute.branch).actions.length, finished);
  clearRouteCache(exchange);
  if (!host.matchesRoutes) return runRoute(exchange, nextRoute, path, alreadyRun);
  // Express must reach the route's layer itself, or `router.param` callbacks would be skipped.
  Object.assign(host.req, { [HANDOVER]: { exchange, route: nextRoute, alreadyRun } satisfies Handover });
  fallThrough(exchange);
}

/** The handover that a request is in, within this mount. */
export function handoverOf(mount: Mount, req: HostRequest & { [HANDOVER]?: Handover }): Handover | undefined {
  const handover = req[HANDOVER];
  return handover?.exchange.mount === mount ? handover : undefined;
}

/** Continues a request once Express has brought it to the layer of its new route. */
export function resumeHandover({ exchange, route, alreadyRun }: Handover, host: Host): void {
  Object.assign(host.req, { [HANDOVER]: undefined });
  exchange.host = host;
  runRoute(exchange, route, requestPath(host.req)!, alreadyRun);
}

/** Falls through to the host, or fails with a 404. The root's actions have run by now. */
function handleNoRoute(exchange: Exchange, signal: SkipSignal | undefined): void {
  if (fallsThroughToHost(exchange)) return fallThrough(exchange, signal);
  trace(exchange, 'arbor');
  if (exchange.recovery?.handler) return passErrorOn(exchange, Ex.NotFound(), { isNotFound: true });
  exchange.route = undefined;
  if (!exchange.response.isAnswered) fail(exchange, Ex.NotFound(), { isNotFound: true });
}

/** Whether a request that has no route is left to the host. */
function fallsThroughToHost({ host, mount }: Exchange): boolean {
  return host.next !== undefined && mount.options.fallthrough !== false;
}

function fallThrough(exchange: Exchange, signal?: SkipSignal): void {
  trace(exchange, 'host');
  exchange.returnToHost(signal);
}
