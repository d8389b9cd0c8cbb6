import type { ServerResponse } from 'node:http';
import type { Arrival, Host, HostRequest, Next } from '../hosts/host';
import { recognise } from '../hosts/recognise';
import type { Route } from '../model/compile';
import { allowedAt } from '../model/lineage';
import { requestPath } from '../routing/path';
import { handoverOf, routeFor, start, startAnew, takeOver } from './course';
import { Exchange } from './exchange';
import type { Mount } from './mount';
import { seedContext, synchronous } from './option-calls';
import { logWhenDone } from './report';
import { tracePassing } from './trace';

/** Matches a request and serves it. Without `next` there is no host to fall through to. */
export function dispatch(mount: Mount, req: HostRequest, res: ServerResponse, next: Next | undefined): void {
  const { before, fallthrough } = mount.options;
  const path = requestPath(req);
  const route = before ? undefined : routeFor(mount, req, path);
  // OPTIONS may get an answer without a route.
  const isOurs = route || !next || before || fallthrough === false || req.method === 'OPTIONS';
  if (isOurs) serve(mount, { req, res, next, entry: 'tree' }, route, path);
  else pass(mount, req, next);
}

/** Serves a request that Express brought to the layer of `route`, or to the last layer, which has none. */
export function serveLayer(mount: Mount, route: Route | undefined, arrival: Arrival): void {
  const { req, next } = arrival;
  const path = requestPath(req);
  const handover = handoverOf(mount, req);
  // Express also offers HEAD to every GET route, and a request that left one route to all the others.
  if (route !== (handover?.route ?? routeFor(mount, req, path))) next?.();
  else if (handover) takeOver(handover, recognise(arrival, mount.options));
  else serve(mount, arrival, route, path);
}

/** Serves a request that was matched to `route`, or to none. */
export function serve(mount: Mount, arrival: Arrival, route: Route | undefined, path: string | undefined): void {
  const { when, before } = mount.options;
  const { req, next } = arrival;
  const host = recognise(arrival, mount.options);
  let isWanted = true;
  let refusal: { error: unknown } | undefined;
  try {
    if (when && (route || before || !next || mayAnswer(mount, host, path)))
      isWanted = Boolean(synchronous(when(req), 'when'));
  } catch (error) {
    refusal = { error };
  }
  if (!isWanted && next) return pass(mount, req, next);

  const exchange = new Exchange(mount, host);
  try {
    const chosen = isWanted ? route : undefined;
    exchange.assign(chosen, chosen ?? mount.table.root, path ?? '');
    if (!chosen || refusal) exchange.parts.params = host.params();
    if (before || exchange.plan.log.wantsRequests({ isMounted: next !== undefined })) logWhenDone(exchange);
    if (refusal) throw refusal.error;
    if (!before) return start(exchange, chosen, path);
    seedContext(exchange);
    exchange.run(before, 0, isWanted ? startAnew : () => start(exchange, undefined, path));
  } catch (error) {
    exchange.fail(error);
  }
}

// With no route of its own: as a 404, or as OPTIONS at a url that has others.
function mayAnswer({ options, table }: Mount, host: Host, path: string | undefined): boolean {
  return options.fallthrough === false || (host.answersOptions() && allowedAt(table, path ?? '') !== undefined);
}

function pass(mount: Mount, req: HostRequest, next: Next): void {
  tracePassing(mount, req);
  next();
}
