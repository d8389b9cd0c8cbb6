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
