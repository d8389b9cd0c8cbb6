import type { Route } from '../model/compile';
import { ALL } from '../routing/route-tree';

const cache = new WeakMap<Route, object>();

/** A route as metrics and tracing middleware expect to find it in `req.route`. */
export function expressRoute(route: Route): object {
  let shown = cache.get(route);
  if (!shown) {
    shown = {
      path: route.url,
      methods: { [route.method === ALL ? '_all' : route.method.toLowerCase()]: true },
      stack: [],
    };
    cache.set(route, shown);
  }
  return shown;
}
