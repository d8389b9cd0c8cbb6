import type { RouteLabel } from '../model/bundle';
import { currentOf, TREE, type BranchData, type Source, type TreeHolder } from '../model/tree';
import { compileMount, createMount, mountOf, routesOf, type AppOptions } from './mount';
import { createListener, type Listener } from './serve';

/** A listener that can also be mounted or nested as a branch. */
export type App = Listener & TreeHolder;

/**
 * Compiles a branch into a listener for `http.createServer(app)` or `expressApp.use(app)`.
 * @example
 * const app = createApp({ routes: [{ method: 'GET', actions: [() => 'Hello'] }] });
 * http.createServer(app).listen(3000);
 */
export function createApp(source: Source = {}, options?: AppOptions): App {
  const listener = createListener(createMount('createApp', source, options));
  return Object.assign(listener, { [TREE]: () => currentOf(source as BranchData) });
}

/**
 * The routes of a branch or app, most specific first.
 * @example
 * listRoutes({ url: '/teas', routes: [{ method: 'GET' }] }); // [{ method: 'GET', url: '/teas' }]
 */
export function listRoutes(source: Source): RouteLabel[] {
  return routesOf(mountOf(source) ?? compileMount(source, {})).map(({ method, url }) => ({ method, url }));
}
