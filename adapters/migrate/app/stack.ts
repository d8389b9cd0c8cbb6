// Walks an Express router's stack. The recorder uses this file too, so it imports nothing that an app might import.
import {
  originalHandle,
  routerIn,
  SUB_APP,
  USE_PATH,
  type Layer,
  type NativeRoute,
  type HostRouter,
} from './express-shapes';

/** What a layer holds: a route, or else what `use` was given. */
export interface LayerEntry {
  layer: Layer;
  /** Each is a text or a regular expression. */
  paths: unknown[];
  route?: NativeRoute;
  used?: unknown;
}

/** The entries of a router, in the order that a request meets them. */
export function entriesOf({ stack }: HostRouter): LayerEntry[] {
  // Express 4 starts each app with these two.
  const isBuiltIn = (layer: Layer): boolean =>
    (layer === stack[0] || layer === stack[1]) &&
    layer[USE_PATH] !== undefined &&
    /^(?:query|expressInit)$/.test(originalHandle(layer).name);
  // The layer of an expressBranch may stand twice, and its own place is the last.
  const layers = [...new Set(stack.toReversed())].reverse().filter((layer) => !isBuiltIn(layer));
  return layers.map((layer) => {
    const { route } = layer;
    if (typeof route === 'object') return { layer, paths: [route.path].flat(Infinity), route };
    const paths = [layer[USE_PATH] ?? layer.rawPath ?? route ?? '/'].flat(Infinity);
    return { layer, paths, used: layer[SUB_APP] ?? originalHandle(layer) };
  });
}

/** Yields a value and every function nested in it, each with its route. Skips whatever is in `seen`. */
export function* functionsIn(
  value: unknown,
  seen: WeakSet<object>,
  route?: NativeRoute,
): Generator<{ value: unknown; route?: NativeRoute }> {
  if (Object(value) !== value) return;
  const isNew = !seen.has(value as object);
  if (isNew || route) yield { value, route };
  const router = isNew && seen.add(value as object) && routerIn(value);
  for (const entry of router ? entriesOf(router) : []) {
    const held = entry.route ? new Set(entry.route.stack.map(originalHandle)) : [entry.used];
    for (const each of held) yield* functionsIn(each, seen, entry.route);
  }
}

/** The layers of a route that hold a function. */
export function layersOf(route: NativeRoute, handler: unknown): NativeRoute['stack'] {
  return route.stack.filter((layer) => originalHandle(layer) === handler);
}
