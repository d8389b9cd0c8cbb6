// What `mount` and `toRouter` rely on inside Express's router: its stack of layers, and its path syntax.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { allowedMethodsAt, badArgument, prefixLength, readParams, shown } from '../../../src/internal';
import type { Mount, Next, CompiledRoute } from '../../../src/internal';

/** What a route or `use` takes. */
export type LayerFunction = (req: IncomingMessage, res: ServerResponse, next: Next) => void;

/** One entry of a router's stack. */
export interface Layer {
  constructor: new (path: string, options: { end: boolean }, handler: () => void) => Layer;
  match(path: string): unknown;
  params?: object;
  path?: string;
  route?: NativeRoute;
}

/** A layer that holds a route. */
export type LayerWithRoute = Layer & { route: NativeRoute };

/** One entry of a route's stack. */
interface RouteLayer {
  method?: string;
  handle: LayerFunction;
}

/** One of Express's routes. */
interface NativeRoute {
  path: unknown;
  stack: RouteLayer[];
  _options?(): string[];
  _methods?(listing?: boolean): string[];
}

/** An Express 4 or 5 router. */
export interface NativeRouter {
  stack: Layer[];
  caseSensitive?: boolean;
  strict?: boolean;
  params: Record<string, unknown>;
  route(path: string): unknown;
  use(handler: LayerFunction): unknown;
  handle: LayerFunction;
}

/** The router of an app, or the router itself. */
export function routerOf(target: unknown): NativeRouter {
  const host = (target ?? {}) as { lazyrouter?(): void; _router?: unknown; router?: unknown };
  // Express 4 makes an app's router on first use, and throws when `router` is read.
  host.lazyrouter?.();
  const router = (host._router ?? host.router ?? host) as NativeRouter;
  if (typeof router.route === 'function' && Array.isArray(router.stack)) return router;
  throw badArgument(
    'mount',
    `expected an Express app or router first, not ${shown(target)}. On Connect, write app.use(toMiddleware(branch)).`,
  );
}

/** The major version of Express that made a router, which decides its path syntax. */
export function majorOf(router: NativeRouter): 4 | 5 {
  return 'process_params' in router ? 4 : 5;
}

/** Matches paths against a mount's routes. Express offers one path to each layer in turn, so the last result is cached. */
export class PathMatcher {
  lastPath = '';
  private lastMatches: CompiledRoute[] = [];

  constructor(readonly mount: Mount) {}

  matching(path: string): CompiledRoute[] {
    if (path !== this.lastPath) this.lastMatches = this.mount.table.routes.matching((this.lastPath = path));
    return this.lastMatches;
  }
}

/** Whether Express is left to refuse a malformed param, which it does for any method. No code of the branch would see it. */
function expressRejectsMalformedParams({ options, table }: Mount, { pattern, errorHandlers }: CompiledRoute): boolean {
  const isOnlyCompat = options.compat === true && !options.when && !options.onError && options.forwardErrors !== false;
  return isOnlyCompat && !pattern.wild && errorHandlers.length + table.root.actions.length === 0;
}

/** Makes the layer of an Arbor route match as Arbor's tree does. */
export function matchAsArbor(
  router: NativeRouter,
  layer: LayerWithRoute,
  own: CompiledRoute,
  matcher: PathMatcher,
): void {
  const { route } = layer;
  const { mount } = matcher;
  route.path = own.url;

  // Express asks for these methods when it answers OPTIONS itself. `listing` is set by router.listRoutes().
  const allowed = (): string[] => (mount.options.compat && allowedMethodsAt(mount, matcher.lastPath)?.methods) || [];
  const listMethods = route._methods?.bind(route);
  if (listMethods) route._methods = (listing) => (listing ? listMethods(listing) : allowed());
  else route._options = allowed;

  const match = layer.match.bind(layer);
  let matched: unknown;
  layer.match = (requested) => {
    if (!matcher.matching(requested).includes(own)) return false;
    // The tree has matched already, so Express's own matcher is run only for `router.param`. With the cache
    // in `PathMatcher`, skipping that matcher gains `toRouter` 10%.
    const params = matched && !hasParamCallbacks(router, own.pattern) ? paramsOf(own, requested) : undefined;
    if (params && typeof matched === 'object') return { ...matched, params, path: requested };
    if (params) return Boolean(Object.assign(layer, { params, path: requested }));
    try {
      const result = match(requested);
      // Express 5.3 returns the match, and earlier releases leave it on the layer.
      matched = typeof result === 'object' ? { ...result, params: undefined, keys: [] } : result;
      return result;
    } catch (error) {
      if (expressRejectsMalformedParams(mount, own)) throw error;
      // Express throws on a malformed escape, whatever the method. Arbor judges the path itself.
      const forCallbacks = hasParamCallbacks(router, own.pattern) && matchMalformedWildcard(match, requested, own);
      return forCallbacks || matchWithoutParams(layer, requested);
    }
  };
}

/** The params of a path, unless Express is to parse them: its `wild` is not Arbor's, and `when` sees Express's. */
function paramsOf({ pattern }: CompiledRoute, path: string): object | undefined {
  const params = {};
  return pattern.wild || readParams(pattern, path, params, false) ? undefined : params;
}

/** Makes Express skip a layer of a route. The layer still shows `shown` to tools that read the stack. */
export function skipLayer(layer: RouteLayer, shown: LayerFunction): void {
  const request = (_req: unknown, _res: unknown, next: Next): void => next();
  const error = (given: unknown, _req: unknown, _res: unknown, next: Next): void => next(given);
  if (layer.handle !== shown) layer.handle = shown;
  Object.assign(layer, { handleRequest: request, handle_request: request, handleError: error, handle_error: error });
}

/** Whether `router.param` was given the name of any param in a pattern. */
export function hasParamCallbacks({ params }: NativeRouter, { segments, wild }: CompiledRoute['pattern']): boolean {
  const names = Object.keys(params);
  return names.some(
    (name) => (wild && name === 'wild') || segments.some(({ text, isParam }) => isParam && text === name),
  );
}

// `router.param` callbacks run only for Express's own match. Escaping the wildcard gets one, unless a param is malformed.
function matchMalformedWildcard(match: Layer['match'], path: string, { pattern }: CompiledRoute): unknown {
  const length = prefixLength(pattern, path);
  try {
    return match(path.slice(0, length) + path.slice(length).replaceAll('%', '%25'));
  } catch {
    return undefined;
  }
}

// Matches a path that Express can't parse, so that the route refuses the request itself, through its own error handlers.
function matchWithoutParams(layer: Layer, path: string): unknown {
  layer.params = {};
  layer.path = path;
  // The result's shape differs between versions, so a layer that matches everything supplies it.
  return new layer.constructor('/', { end: false }, () => undefined).match(path);
}

/**
 * A pattern in the path syntax of Express 4 or 5. It gives Express the params' names, for `router.param`,
 * and may match more than the pattern does: Arbor's tree has the last word.
 */
export function expressPath({ segments, wild, trailingSlash }: CompiledRoute['pattern'], major: 4 | 5): string {
  const escape = major === 4 ? escapeFor4 : escapeFor5;
  const base = segments.map(({ text, isParam }) => (isParam ? `/:${text}` : `/${escape(text)}`)).join('');
  if (!wild) return trailingSlash || base === '' ? `${base}/` : base;
  return major === 4 ? `${base}/:wild([\\s\\S]{0,})?` : `${base}{/{*wild}}`;
}

// Express 4 reads a path as a regular expression after some rewriting, which only these escapes survive in every release.
function escapeFor4(text: string): string {
  return text.replace(/[^\w%.~@,;=&'!-]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function escapeFor5(text: string): string {
  return text.replace(/[{}()[\]+?!:*\\]/g, '\\$&');
}
