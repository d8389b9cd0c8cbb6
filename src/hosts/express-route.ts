import type { RouteLabel } from '../model/bundle';
import type { Route } from '../model/compile';
import { ALL } from '../routing/route-tree';

/** What Express keeps in `req.route`. */
export interface ExpressRoute {
  path: unknown;
  methods: Record<string, boolean>;
  stack: unknown[];
}

const cache = new WeakMap<Route, ExpressRoute>();

/** A route as metrics and tracing middleware expect to find it in `req.route`. */
export function expressRoute(route: Route): ExpressRoute {
  let shown = cache.get(route);
  if (!shown) {
    const method = route.method === ALL ? '_all' : route.method.toLowerCase();
    cache.set(route, (shown = { path: route.url, methods: { [method]: true }, stack: [] }));
  }
  return shown;
}

/** The method and path under which one of Express's own routes took a request. */
export function labelOf(route: unknown, method = 'GET'): RouteLabel | undefined {
  const { path, methods } = (route ?? {}) as Partial<ExpressRoute>;
  if (!methods) return undefined;
  const own = [method, method === 'HEAD' ? 'GET' : method].find((each) => methods[each.toLowerCase()]);
  return { method: own ?? ALL, url: String(path) };
}

/** The methods of one of Express's own routes. */
export function methodsOf(route: unknown): string[] {
  const names = Object.keys((route as Partial<ExpressRoute> | undefined)?.methods ?? {});
  const methods = names.filter((name) => name !== '_all').map((name) => name.toUpperCase());
  return methods.includes('GET') && !methods.includes('HEAD') ? [...methods, 'HEAD'] : methods;
}
