// Publishes what happens to a request on diagnostics channels, so that tracers and the commands need no hook in Arbor.
import { channel } from 'node:diagnostics_channel';
import type { HostRequest } from '../express/router';
import type { Host } from '../hosts/host';
import type { RouteLabel } from '../model/bundle';
import type { CompiledRoute } from '../model/compile';
import { wrappedOf } from '../model/traits';
import type { Exchange } from './exchange';
import type { Mount } from './mount';
import type { Failure } from './recovery';

/** Who holds a request now, and what has just happened to it. */
export interface Trace {
  req: HostRequest;
  mount: Mount;
  holder: 'arbor' | 'host';
  /** Absent for a request that only passed the mount. */
  host?: Pick<Host, 'res' | 'next' | 'matchesRoutes' | 'label'>;
  /** The route that the request has entered. */
  route?: CompiledRoute;
  /** An error that is new, or that now goes to the host. */
  failure?: Failure;
  isForwarded?: boolean;
  /** Whether the host's code that holds the request is mounted inside the route, by `expressBranch`. */
  isInside?: boolean;
  /** Whether the request is leaving a route after one of the route's own actions has run. */
  hasActed?: boolean;
}

/** A mount that was just made. If it was made from an app, `replaces` is that app's mount. */
export interface Mounted {
  mount: Mount;
  routes: (RouteLabel & { route: CompiledRoute })[];
  replaces: Mount | undefined;
}

/** What `record` and `status` listen to, to learn of routes that no request reaches. */
export const mountChannel = channel('arbor-express:mount');

/** What the commands and `instrument` listen to. A channel also reaches them from another installed copy of this package. */
export const traceChannel = channel('arbor-express:trace');

/** Publishes an event of a request. It costs one property read while nobody listens. */
export function trace({ host, mount }: Exchange, holder: Trace['holder'], news?: Partial<Trace>): void {
  if (traceChannel.hasSubscribers)
    traceChannel.publish({ req: host.req, mount, holder, host, ...news } satisfies Trace);
}

/** Publishes that a request leaves its route, if one of the route's own actions has run. */
export function traceLeaving(exchange: Exchange): void {
  const { route, queue } = exchange;
  if (!traceChannel.hasSubscribers || !route) return;
  const done = queue.actions.slice(route.branch.actions.length, queue.started);
  if (done.some((action) => !wrappedOf(action))) trace(exchange, 'arbor', { hasActed: true });
}
