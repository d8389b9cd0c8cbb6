import type { ServerResponse } from 'node:http';
import { Ex } from '../errors/ex';
import { mayGoUnawaited } from '../errors/may-go-unawaited';
import type { Route } from '../model/compile';
import type { Action } from '../model/tree';
import { readParams, requestPath } from '../routing/path';
import { ALL } from '../routing/route-tree';
import { allowAnyOrigin, preparePreflight } from './cors';
import { toDictionaryMode } from './dictionary-mode';
import { Exchange, isThenable } from './exchange';
import { expressRoute } from './express-route';
import type { HostRequest, Next } from './host-state';
import type { Mount } from './mount';
import { trace } from './trace';

/** Matches a request and serves it. Without `next` there is no host to fall through to. */
export function dispatch(mount: Mount, req: HostRequest, res: ServerResponse, next: Next | undefined): void {
  const path = requestPath(req);
  serve(mount, routeFor(mount, req, path), path, req, res, next, false);
}

/** The route that answers a request. Every adapter asks here, so all choose alike. */
export function routeFor({ table }: Mount, req: HostRequest, path: string | undefined): Route | undefined {
  return path === undefined ? undefined : table.routes.find(req.method ?? 'GET', path);
}

/**
 * Serves a request that was matched to `route`, or to none. `isNative` says that an Express route
 * made the match, so that `req.route` is set and `req.params` is as `router.param` callbacks left it.
 */
export function serve(
  mount: Mount,
  route: Route | undefined,
  path: string | undefined,
  req: HostRequest,
  res: ServerResponse,
  next: Next | undefined,
  isNative: boolean,
): void {
  const { options } = mount;
  let wanted = route !== undefined || !next || options.fallthrough === false;
  let failure: Action | undefined;
  try {
    if (wanted && options.when) wanted = Boolean(synchronous(options.when(req), 'when'));
  } catch (error) {
    failure = thrower(error);
  }
  if (!wanted && next) {
    trace(req, mount, 'host');
    return next();
  }

  if (req.baseUrl !== undefined) toDictionaryMode(req, res);
  const exchange = new Exchange(mount, wanted ? route : undefined, path ?? '', req, res, next);
  trace(req, mount, 'arbor', exchange.route);
  try {
    if (exchange.plan.log.wantsRequests(next !== undefined)) logWhenDone(exchange);
    exchange.run(failure ? [failure] : prepare(exchange, isNative));
  } catch (error) {
    exchange.fail(error);
  }
}

/** Fills the bundle, sets the default headers, and returns the actions to run. */
function prepare(exchange: Exchange, isNative: boolean): readonly Action[] {
  const {
    mount: { table, options },
    route,
    path,
    req,
    res,
    bundle,
  } = exchange;
  const onExpress = req.baseUrl !== undefined;
  const { params } = bundle;
  let refusal: unknown;

  if (req.params) Object.assign(params, req.params);
  if (!route) {
    refusal = path === '' ? Ex.BadRequest('The request target is not a valid URL') : Ex.NotFound();
  } else {
    try {
      // A route for all methods fronts other code, as `app.use` does, and that doesn't decode the rest.
      readParams(route.pattern, path, params, route.method === ALL);
      if (isNative) Object.assign(params, req.params, route.pattern.wild ? { wild: params.wild } : undefined);
    } catch (error) {
      refusal = error;
    }
  }
  if (onExpress) {
    req.params = params;
    if (route && !isNative) req.route = expressRoute(route);
    exchange.claimNext();
  }

  if (
    table.hasOptionsRoute &&
    !res.headersSent &&
    table.routes.matching(path).some(({ method }) => method === 'OPTIONS')
  ) {
    exchange.defaultOrigin = allowAnyOrigin(res);
    if (route?.method === 'OPTIONS') preparePreflight(bundle);
  }
  if (options.context) Object.assign(bundle.context, synchronous(options.context(req, res), 'context'));
  return refusal ? [...table.root.actions, thrower(refusal)] : exchange.plan.actions;
}

function thrower(error: unknown): Action {
  return () => {
    throw error;
  };
}

// A promise is truthy and has no keys, so it would turn a flag on, or leave the context empty, in silence.
function synchronous<T>(value: T, option: string): T {
  if (!isThenable(value)) return value;
  void mayGoUnawaited(Promise.resolve(value));
  throw new TypeError(`The "${option}" option returned a promise. Do async work in middleware before the mount`);
}

function logWhenDone(exchange: Exchange): void {
  const { res, watch } = exchange;
  const start = performance.now();
  res.once('close', () => {
    if (!watch.active) return;
    const outcome = res.writableEnded ? res.statusCode : 'aborted';
    exchange.plan.log.write('info', [`${outcome} ${exchange.label} ${Math.round(performance.now() - start)}ms`]);
  });
}
