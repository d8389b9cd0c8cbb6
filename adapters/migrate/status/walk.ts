// An app as one list of routes and middleware, in the order that a request meets them.
import type { Source } from '../../../src/index';
import { mountOf, needsExpress, prefixLength, wrappedOf, type Mount, type Route } from '../../../src/internal';
import {
  methodsIn,
  restAfter,
  routerIn,
  SUB_APP,
  USE_PATH,
  type Layer,
  type NativeRoute,
  type Router,
} from '../app/express-shapes';

/** A place in an app: its full path, the tests that lead there, and the `router.param` callbacks on the way. */
interface Place {
  path: string;
  /** Each gives what it leaves of a path, if it takes it. */
  steps: ((path: string) => string | undefined)[];
  params: { name: string; callback: unknown }[];
  /** The routers and mounts around it, against a cycle. */
  around: unknown[];
}

/** A route or middleware. A `miss` is the 404 of a mount that lets nothing fall through. */
export interface Stop extends Place {
  kind: 'express' | 'arbor' | 'handler' | 'middleware' | 'miss';
  method: string;
  /** The Express functions that it runs. */
  handlers: readonly unknown[];
  /** Whether it is an Express route whose path no Arbor url can stand for. */
  needsHandler?: boolean;
  mount?: Mount;
  /** As in `Covered`. */
  key?: unknown;
}

/** Whether a request for a path gets to a stop, if nothing before it answers. */
export function takes({ steps }: Stop, path: string): boolean {
  let rest: string | undefined = path;
  return steps.every((step) => (rest = step(rest!)) !== undefined);
}

/** The stops of an app, a router or middleware. */
export function walk(value: unknown, place: Place = { path: '', steps: [], params: [], around: [] }): Stop[] {
  if (place.around.includes(value)) return [];
  const inside = { ...place, around: [...place.around, value] };
  const mount = mountOf(value);
  const router = routerIn(value);
  if (mount?.isHandler)
    return [{ ...arborStop(place, mount, mount.table.routes.list()[0]), kind: 'handler', key: mount }];
  if (mount) return walkMount(mount, inside);
  if (router) return router.stack.flatMap((layer) => walkLayer(layer, router, inside));
  const isMiddleware = typeof value === 'function' && value.length < 4 && !('handle' in value);
  return isMiddleware ? [{ ...place, kind: 'middleware', method: 'ALL', handlers: [value] }] : [];
}

function walkLayer(layer: Layer, router: Router, place: Place): Stop[] {
  const { route, handle } = layer;
  // Express 4 starts each app with these two.
  if (layer[USE_PATH] !== undefined && /^(?:query|expressInit)$/.test(layer.name ?? '')) return [];
  const given = typeof route === 'object' ? route.path : (layer[USE_PATH] ?? layer.rawPath ?? route ?? '/');

  return [given].flat(Infinity).flatMap((path) => {
    const names = [...String(path).matchAll(/[:*](\w+)/g)].map(([, name]) => name);
    const params = names.flatMap((name) => (router.params?.[name] ?? []).map((callback) => ({ name, callback })));
    const here = { ...below(place, path, (rest) => restAfter(layer, rest)), params: [...place.params, ...params] };
    if (typeof route === 'object') return routeStops(route, here, needsExpress(path));
    const mount = mountOf(handle);
    // The last layer of a router's own mount, whose routes are the layers before it.
    const isMiss =
      mount &&
      router.stack.some((each) => typeof each.route === 'object' && mountOf(each.route.stack[0]?.handle) === mount);
    return isMiss && !mount.isHandler ? [missStop(here)] : walk(layer[SUB_APP] ?? handle, here);
  });
}

function routeStops(native: NativeRoute, place: Place, needsHandler: boolean): Stop[] {
  if (native.stack.length === 0) return [];
  return methodsIn(native.stack).flatMap((method): Stop[] => {
    const layers = native.stack.filter(
      (layer) => method === 'ALL' || !layer.method || layer.method === method.toLowerCase(),
    );
    const handlers = [...new Set(layers.map(({ handle }) => handle))];
    const at = handlers.findIndex(mountOf);
    const old: Stop = { ...place, kind: 'express', method, handlers, needsHandler };
    const mount = mountOf(handlers[at]);
    if (!mount) return [old];

    const routes = mount.table.routes.list();
    const route = mount.isHandler
      ? routes[0]
      : routes.find((each) => each.method === method && each.url === native.path);
    if (!route) return walk(handlers[at], place);
    // The layer has matched the whole path, and a router inside needs the part of it after the branch's url.
    const outside = {
      ...place,
      path: route.url === '/' ? place.path : place.path.slice(0, -route.url.length),
      steps: place.steps.slice(0, -1),
    };
    if (!mount.isHandler) return treeStops(mount, route, outside, new Set());
    const stop = arborStop(place, mount, route);
    const moved: Stop = { ...stop, kind: 'handler', method, key: native, handlers: [...handlers, ...stop.handlers] };
    // A function that has no `next` answers, and what is listed after it never runs.
    return handlers.slice(0, at).some(({ length }) => length < 3) ? [old, moved] : [moved];
  });
}

function walkMount(mount: Mount, place: Place): Stop[] {
  const before = (mount.options.before ?? []).flatMap((action) => wrappedOf(action)?.handlers ?? []);
  const seen = new Set<unknown>();
  return [
    ...before.flatMap((handler) => walk(handler, place)),
    ...mount.table.routes.list().flatMap((route) => treeStops(mount, route, place, seen)),
    ...(mount.options.fallthrough === false ? [missStop(place)] : []),
  ];
}

function treeStops(mount: Mount, route: Route, place: Place, seen: Set<unknown>): Stop[] {
  const step = (path: string): string | undefined =>
    mount.table.routes.matching(path).includes(route)
      ? path.slice(prefixLength(route.pattern, path)) || '/'
      : undefined;
  const last = wrappedOf(route.actions.at(-1));
  const own = arborStop(below(place, route.url, step), mount, route);

  // A router that is wrapped as an action sees the url whole.
  const routers = route.actions.flatMap((action) => {
    const wrapped = wrappedOf(action);
    if (!wrapped?.holdsRouter || wrapped.isMounted || seen.has(action)) return [];
    seen.add(action);
    return wrapped.handlers.filter(routerIn).flatMap((handler) => walk(handler, place));
  });
  if (!last?.isMounted) return [...routers, own];

  // What its branches have wrapped comes before the handlers of an expressBranch, as `use` would.
  const inside = below(place, route.url.replace(/\/\*\*$/, ''), step);
  const mounted = own.handlers.filter((handler) => last.handlers.includes(handler) || !routerIn(handler));
  return [
    ...routers,
    ...mounted.flatMap((handler) => {
      const inner = mount.inner?.get(route)?.get(handler as Source);
      return inner ? walkMount(inner, inside) : walk(handler, inside);
    }),
  ];
}

function arborStop(place: Place, mount: Mount, route: Route): Stop {
  const handlers = route.actions.flatMap((action) => wrappedOf(action)?.handlers ?? []);
  return { ...place, kind: 'arbor', method: route.method, handlers, mount, key: route };
}

function missStop(place: Place): Stop {
  return { ...place, path: `${place.path}/**`, kind: 'miss', method: 'ALL', handlers: [] };
}

function below(place: Place, path: unknown, step: Place['steps'][number]): Place {
  const text = String(path);
  const own = text === '/' ? '' : /^(?:[/{]|$)/.test(text) ? text : `/${text}`;
  return { ...place, path: place.path.replace(/\/$/, '') + own, steps: [...place.steps, step] };
}
