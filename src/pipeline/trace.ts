import { channel } from 'node:diagnostics_channel';
import type { Failure, HostRequest } from '../hosts/host';
import type { Route } from '../model/compile';
import type { Exchange } from './exchange';
import type { Mount } from './mount';

/** Who holds a request now, and what has just happened to it. */
export interface Trace {
  req: HostRequest;
  mount: Mount;
  holder: 'arbor' | 'host';
  /** Absent for a request that only passed the mount. */
  exchange?: Exchange;
  /** The route that it has entered. */
  route?: Route;
  /** An error that is new, or that now goes to the host. */
  failure?: Failure;
  isForwarded?: boolean;
  /** Whether the host's code that has it is mounted inside the route, by `expressBranch`. */
  isInside?: boolean;
}

/** What `compare` and `instrument` listen to. A channel also reaches them from another installed copy of this package. */
export const traces = channel('arbor-express:trace');

/** Costs one property read while nobody listens. */
export function trace(exchange: Exchange, holder: Trace['holder'], news?: Partial<Trace>): void {
  if (!traces.hasSubscribers) return;
  traces.publish({ req: exchange.host.req, mount: exchange.mount, holder, exchange, ...news } satisfies Trace);
}

/** Tells of a request that a mount leaves to its host. */
export function tracePassing(mount: Mount, req: HostRequest): void {
  if (traces.hasSubscribers) traces.publish({ req, mount, holder: 'host' } satisfies Trace);
}
