import { channel } from 'node:diagnostics_channel';
import type { IncomingMessage } from 'node:http';
import type { Route } from '../model/compile';
import type { Mount } from './mount';

/** Who holds a request now. `route` is the one that it has just entered. */
export interface Trace {
  req: IncomingMessage;
  mount: Mount;
  holder: 'arbor' | 'host';
  route?: Route;
}

/** The key under which an action shows `compare` the Express handlers that it fronts, since they may hold mounts. */
export const HANDLERS: unique symbol = Symbol.for('arbor-express.handlers');

/** What `compare` listens to. A channel also reaches it from another installed copy of this package. */
export const traces = channel('arbor-express:trace');

/** Costs one property read while nobody listens. */
export function trace(req: IncomingMessage, mount: Mount, holder: Trace['holder'], route?: Route): void {
  if (traces.hasSubscribers) traces.publish({ req, mount, holder, route } satisfies Trace);
}
