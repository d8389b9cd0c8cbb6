// Types and accessors for the internals of Express and Connect routers, which have no public API for listing routes.
import { METHODS } from 'node:http';

/** The key where we store a layer's `use` path. Most Express releases keep only a regular expression. */
export const USE_PATH: unique symbol = Symbol.for('arbor-express.use-path');

/** The key where we store a layer's sub-app, which Express hides in a closure. */
export const SUB_APP: unique symbol = Symbol.for('arbor-express.sub-app');

/** The key where we store a layer's original function. Some packages replace `handle` with a wrapper. */
export const ORIGINAL: unique symbol = Symbol.for('arbor-express.given');

/** Middleware or a handler. */
export type LayerHandle = ((...args: never[]) => unknown) & { [ORIGINAL]?: LayerHandle };

/** The function of a layer as the app wrote it. */
export function originalHandle(layer: { handle: LayerHandle; [ORIGINAL]?: LayerHandle }): LayerHandle {
  return layer[ORIGINAL] ?? layer.handle;
}

/** One of Express's routes. */
export interface NativeRoute {
  path: unknown;
  methods: Record<string, boolean>;
  stack: { method?: string; handle: LayerHandle; [ORIGINAL]?: LayerHandle }[];
}

/** One entry of a router's stack. In Connect, `route` is the mount path. */
export interface Layer {
  name?: string;
  handle: LayerHandle;
  [ORIGINAL]?: LayerHandle;
  route?: NativeRoute | string;
  path?: string;
  rawPath?: unknown;
  match?(path: string): boolean | { path: string };
  [USE_PATH]?: unknown;
  [SUB_APP]?: unknown;
}

/** An Express router, or a Connect app. */
export interface HostRouter {
  stack: Layer[];
  params?: Record<string, LayerHandle[]>;
}

/** The router of an app, or a router itself. */
export function routerIn(value: unknown): HostRouter | undefined {
  const holder = (value ?? {}) as { lazyrouter?: unknown; _router?: HostRouter; router?: HostRouter };
  // Reading `router` throws on an Express 4 app.
  const router = (holder.lazyrouter ? holder._router : holder.router) ?? (holder as HostRouter);
  return Array.isArray(router.stack) ? router : undefined;
}

/** The HTTP methods of some of a route's handlers. `app.all` adds one per method, and these count as `ALL`. */
export function methodsIn(stack: NativeRoute['stack']): string[] {
  const methods = [...new Set(stack.flatMap(({ method }) => method?.toUpperCase() ?? []))];
  return methods.length === 0 || METHODS.every((method) => methods.includes(method)) ? ['ALL'] : methods;
}

/** Matches a path against a layer, and returns the rest of the path. */
export function restAfter(layer: Layer, path: string): string | undefined {
  let taken: string | undefined;
  try {
    const match = layer.match?.(path);
    if (typeof match === 'object') taken = match.path;
    else if (match) taken = layer.path ?? '';
    else if (typeof layer.route === 'string' && path.toLowerCase().startsWith(layer.route.toLowerCase()))
      taken = layer.route;
  } catch {
    return undefined;
  }
  const rest = taken === undefined ? undefined : path.slice(taken.replace(/\/$/, '').length) || '/';
  return rest?.startsWith('/') ? rest : undefined;
}
