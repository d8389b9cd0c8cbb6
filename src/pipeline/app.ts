import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Next } from '../hosts/host';
import type { RouteLabel } from '../model/bundle';
import { compile } from '../model/compile';
import { branchOf, MOUNT, TREE, type Source, type TreeHolder } from '../model/tree';
import { createMount, mountOf, type AppOptions, type Mount } from './mount';
import { dispatch } from './serve';

/** A node:http listener, which is also middleware when it is given `next`. */
export type Listener = (req: IncomingMessage, res: ServerResponse, next?: Next) => void;

/** A listener that can also be mounted or nested as a branch. */
export type App = Listener & TreeHolder;

/** One function that serves a whole mount. */
export function createListener(mount: Mount): Listener {
  // Express shows this name in its debug output, and tracers in their spans.
  function arbor(req: IncomingMessage, res: ServerResponse, next?: Next): void {
    dispatch(mount, req, res, typeof next === 'function' ? next : undefined);
  }
  return Object.assign(arbor, { [MOUNT]: mount });
}

/** Compiles a branch into a listener for `http.createServer(app)` or `expressApp.use(app)`. */
export function createApp(source: Source = {}, options?: AppOptions): App {
  const listener = createListener(createMount('createApp', source, options));
  return Object.assign(listener, { [TREE]: () => branchOf(source) });
}

/** The routes of a branch or app, most specific first. */
export function listRoutes(source: Source): RouteLabel[] {
  const table = mountOf(source)?.table ?? compile(source);
  return table.routes.list().map(({ method, url }) => ({ method, url }));
}
