// Flattens an app into one list of routes and middleware ("stops"), in the order that a request meets them.
import type { Source } from '../../../src/index';
import { functionsOf, mountOf, prefixLength, wrappedOf, type Mount, type CompiledRoute } from '../../../src/internal';
import {
  ORIGINAL,
  originalHandle,
  methodsIn,
  restAfter,
  routerIn,
  type NativeRoute,
  type HostRouter,
} from './express-shapes';
import { needsExpress } from './needs-express';
import { entriesOf, type LayerEntry } from './stack';
import { groupBy } from '../lists/groups';

/** A place in an app: its full path, the tests that lead there, and the `router.param` callbacks that run before it. */
interface AppLocation {
  path: string;
  /** Whether a part of that path is a regular expression. */
  hasRegExp?: boolean;
  /** Each gives what it leaves of a path, if it takes it. */
  steps: ((path: string) => string | undefined)[];
  params: { name: string; callback: unknown }[];
  /** The routers and mounts around it, against a cycle. */
  around: unknown[];
  /** The Arbor routes that it is, or is inside of. */
  via: { mount: Mount; route: CompiledRoute }[];
}

/** A route or middleware that a request can reach. A `miss` is the 404 of a mount that lets nothing fall through. */
export interface Stop extends AppLocation {
  kind: 'express' | 'arbor' | 'handler' | 'middleware' | 'miss';
  method: string;
  /** The Express functions and the actions that it runs. In a route the last one answers. */
  handlers: readonly unknown[];
  /** Whether it is an Express route whose path no Arbor url can stand for. */
  needsHandler?: boolean;
  /** Whether it is an Arbor route whose answer still comes from an old handler. */
  isWrapped?: boolean;
  /** Whether it is what an Express route lists after its `toHandler`. */
  isBehindHandler?: boolean;
  /** As in `Covered`. */
  key?: unknown;
}

const TOP: AppLocation = { path: '', steps: [], params: [], around: [], via: [] };
const byLabel = new WeakMap<Mount, Map<string, CompiledRoute[]>>();

/** Whether a request for a path reaches a stop, if nothing responds earlier. */
export function reaches({ steps }: Stop, path: string): boolean {
  let rest: string | undefined = path;
  return steps.every((step) => (rest = step(rest!)) !== undefined);
}

/** Lists the routes and middleware of an app, a router or a middleware function. */
export function walk(value: unknown, place: AppLocation = TOP): Stop[] {
  if (place.around.includes(value)) return [];
  const inside = { ...place, around: [...place.around, value] };
  const mount = mountOf(value);
  const router = routerIn(value);
  if (mount?.kind === 'handler')
    return [{ ...arborStop(place, mount.table.routes.list()[0]), kind: 'handler', key: mount }];
  if (mount) return walkMount(mount, inside);
  if (router) return walkRouter(router, inside);
  const isMiddleware = typeof value === 'function' && value.length < 4 && !('handle' in value);
  return isMiddleware ? [{ ...place, kind: 'middleware', method: 'ALL', handlers: [value] }] : [];
}

function walkRouter(router: HostRouter, place: AppLocation): Stop[] {
  const entries = entriesOf(router);
  const own = new Set(
    entries.flatMap(({ route }) => route?.stack.map((layer) => mountOf(originalHandle(layer))) ?? []),
  );
  const used = new Set<CompiledRoute>();
  return entries.flatMap((entry) => walkEntry(entry, router, place, own, used));
}

function walkEntry(
  entry: LayerEntry,
  router: HostRouter,
  place: AppLocation,
  ownMounts: Set<unknown>,
  used: Set<CompiledRoute>,
): Stop[] {
  const { layer, route, paths } = entry;
  return paths.flatMap((path) => {
    const names = [...String(path).matchAll(/[:*](\w+)/g)].map(([, name]) => name);
    const params = names.flatMap((name) =>
      (router.params?.[name] ?? []).map((each) => ({ name, callback: each[ORIGINAL] ?? each })),
    );
    const here = { ...below(place, path, (rest) => restAfter(layer, rest)), params: [...place.params, ...params] };
    if (route) return routeStops(route, here, needsExpress(path), used);
    const mount = mountOf(originalHandle(layer));
    // The last layer of a router's own mount, whose routes are the layers before it.
    const isMiss = mount && mount.kind === 'branch' && ownMounts.has(mount);
    return isMiss ? [missStop(here)] : walk(entry.used, here);
  });
}

function routeStops(native: NativeRoute, place: AppLocation, needsHandler: boolean, used: Set<CompiledRoute>): Stop[] {
  if (native.stack.length === 0) return [];
  return methodsIn(native.stack).flatMap((method): Stop[] => {
    const layers = native.stack.filter(
      (layer) => method === 'ALL' || !layer.method || layer.method === method.toLowerCase(),
    );
    const handlers = [...new Set(layers.map(originalHandle))].filter(({ length }) => length < 4);
    const at = handlers.findLastIndex(mountOf);
    const old: Stop = { ...place, kind: 'express', method, handlers, needsHandler };
    const mount = mountOf(handlers[at]);
    if (!mount) return handlers.length > 0 ? [old] : [];

    const route =
      mount.kind !== 'branch' ? mount.table.routes.list()[0] : routeOfLayer(mount, `${method} ${native.path}`, used);
    if (!route) return walk(handlers[at], place);
    // The layer has matched the whole path, and a router inside needs the part of it after the branch's url.
    const outside = {
      ...place,
      path: route.url === '/' ? place.path : place.path.slice(0, -route.url.length),
      steps: place.steps.slice(0, -1),
    };
    const [earlier, later] = [handlers.slice(0, at), handlers.slice(at + 1)];
    if (mount.kind === 'branch') {
      // A patch of the router's verbs may have listed a guard before the route's own.
      const withEarlier = (stop: Stop): Stop => ({ ...stop, handlers: [...new Set([...earlier, ...stop.handlers])] });
      return treeStops(mount, route, outside, new Set()).map((stop) => (stop.key === route ? withEarlier(stop) : stop));
    }
    const stop = arborStop(place, route);
    return [
      // A function that has no `next` answers, and what is listed after it never runs.
      ...(earlier.some(({ length }) => length < 3) ? [{ ...old, handlers: earlier }] : []),
      { ...stop, kind: 'handler', method, key: native, handlers: [...earlier, ...stop.handlers] },
      ...(later.length > 1 ? [{ ...old, handlers: later, isBehindHandler: true }] : []),
    ];
  });
}

/** The route that a layer stands for. Several `expressBranch`es may have one url, and their layers come in order. */
function routeOfLayer(mount: Mount, label: string, used: Set<CompiledRoute>): CompiledRoute | undefined {
  if (!byLabel.has(mount)) {
    const routes = groupBy(mount.table.routes.list(), ({ method, url }) => `${method} ${url}`);
    byLabel.set(mount, routes);
  }
  const route = byLabel
    .get(mount)!
    .get(label)
    ?.find((each) => !used.has(each));
  if (route) used.add(route);
  return route;
}

function walkMount(mount: Mount, place: AppLocation): Stop[] {
  const before = (mount.options.before ?? []).flatMap((action) => wrappedOf(action)?.handlers ?? []);
  const seen = new Set<unknown>();
  return [
    ...before.flatMap((handler) => walk(handler, place)),
    ...mount.table.routes.list().flatMap((route) => treeStops(mount, route, place, seen)),
    ...(mount.options.fallthrough === false ? [missStop(place)] : []),
  ];
}

function treeStops(mount: Mount, route: CompiledRoute, outer: AppLocation, seen: Set<unknown>): Stop[] {
  const step = (path: string): string | undefined =>
    mount.table.routes.matching(path).includes(route)
      ? path.slice(prefixLength(route.pattern, path)) || '/'
      : undefined;
  const place = { ...outer, via: [...outer.via, { mount, route }] };
  const last = wrappedOf(route.actions.at(-1));
  const own = arborStop(below(place, route.url, step), route);

  // A router that is wrapped as an action sees the url whole.
  const routers = route.actions.flatMap((action) => {
    const wrapped = wrappedOf(action);
    if (!wrapped?.holdsRouter || wrapped.stripsUrl || seen.has(action)) return [];
    seen.add(action);
    return wrapped.handlers.filter(routerIn).flatMap((handler) => walk(handler, outer));
  });
  if (!last?.stripsUrl) return [...routers, own];

  // The actions of its branches come before the handlers of an expressBranch, as `use` would.
  const inside = below(place, route.url.replace(/\/\*\*$/, ''), step);
  const inherited = own.handlers.slice(0, -last.handlers.length).filter((handler) => !routerIn(handler));
  const mounted = last.handlers.flatMap((handler) => {
    const inner = mount.inner.get(route)?.get(handler as Source);
    return inner ? walkMount(inner, inside) : walk(handler, inside);
  });
  const first: Stop[] = inherited.map((handler) => ({
    ...inside,
    kind: 'middleware',
    method: 'ALL',
    handlers: [handler],
  }));
  return [...routers, ...first, ...mounted];
}

function arborStop(place: AppLocation, route: CompiledRoute): Stop {
  const handlers = route.actions.flatMap(functionsOf);
  const isWrapped = route.actions.length > route.branch.actions.length && wrappedOf(route.actions.at(-1)) !== undefined;
  return { ...place, kind: 'arbor', method: route.method, handlers, isWrapped, key: route };
}

function missStop(place: AppLocation): Stop {
  return { ...place, path: `${place.path}/**`, kind: 'miss', method: 'ALL', handlers: [] };
}

function below(place: AppLocation, path: unknown, step: AppLocation['steps'][number]): AppLocation {
  const text = String(path);
  const own = text === '/' ? '' : /^(?:[/{]|$)/.test(text) ? text : `/${text}`;
  const hasRegExp = place.hasRegExp || typeof path !== 'string';
  return { ...place, path: place.path.replace(/\/$/, '') + own, hasRegExp, steps: [...place.steps, step] };
}
