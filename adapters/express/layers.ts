// Everything that relies on the inside of Express's router is in this file. The conformance suite holds it on each version.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { setupError, shown } from '../../src/errors/setup-error';
import type { Next } from '../../src/pipeline/host-state';

/** What a route or `use` takes. */
export type Handler = (req: IncomingMessage, res: ServerResponse, next: Next) => void;

interface Layer {
  constructor: new (path: string, options: { end: boolean }, handler: () => void) => Layer;
  match(path: string): unknown;
  params?: object;
  path?: string;
}

type NativeRoute = Record<string, (handler: Handler) => unknown> & {
  _options?(): string[];
  _methods?(listing?: boolean): string[];
};

/** An Express 4 or 5 router. */
export interface NativeRouter {
  stack: Layer[];
  caseSensitive?: boolean;
  strict?: boolean;
  route(path: string): NativeRoute;
  use(handler: Handler): unknown;
  handle: Handler;
}

/** The router of an app, or the router itself. */
export function routerOf(target: unknown): NativeRouter {
  const host = (target ?? {}) as { lazyrouter?(): void; _router?: unknown; router?: unknown };
  // Express 4 makes an app's router on first use, and throws when `router` is read.
  host.lazyrouter?.();
  const router = (host._router ?? host.router ?? host) as NativeRouter;
  if (typeof router.route === 'function' && Array.isArray(router.stack)) return router;
  throw setupError(
    'ARBOR_BAD_ARGUMENT',
    'mount',
    `expected an Express app or router first, not ${shown(target)}. On Connect, write app.use(toMiddleware(branch)).`,
  );
}

/** Which path syntax a router reads. */
export function majorOf(router: NativeRouter): 4 | 5 {
  return 'process_params' in router ? 4 : 5;
}

/** Calls `first` before a router looks at a request, without a layer that would show in its stack. */
export function beforeRouting(router: NativeRouter, first: (req: IncomingMessage, res: ServerResponse) => void): void {
  const { handle } = router;
  router.handle = (req, res, next) => {
    first(req, res);
    handle.call(router, req, res, next);
  };
}

/** Adds an Express route that shows `label` as its path, and takes only the paths that `accepts` allows. */
export function addRoute(
  router: NativeRouter,
  method: string,
  path: string,
  label: string,
  accepts: (path: string) => boolean,
  handler: Handler,
): void {
  const route = router.route(path);
  const layer = router.stack[router.stack.length - 1];
  route[method.toLowerCase()](handler);
  Object.assign(route, { path: label });

  // Express answers OPTIONS by itself with the methods that these report. `listing` is router.listRoutes().
  const listMethods = route._methods?.bind(route);
  if (listMethods) route._methods = (listing) => (listing ? listMethods(listing) : []);
  else route._options = () => [];

  const match = layer.match.bind(layer);
  layer.match = (requested) => {
    if (!accepts(requested)) return false;
    try {
      return match(requested);
    } catch {
      return matchWithoutParams(layer, requested);
    }
  };
}

// Express throws on a broken escape, whatever the method, and the host's error middleware would answer in Arbor's place.
function matchWithoutParams(layer: Layer, path: string): unknown {
  layer.params = {};
  layer.path = path;
  // The result's shape differs between versions, so a layer that matches everything supplies it.
  return new layer.constructor('/', { end: false }, () => undefined).match(path);
}
