// What Express's router does for a request, for the cases where Arbor takes its place: the fields that it puts on `req`,
// the signals of `next`, and the answers that it gives by itself.
import { validateHeaderName, validateHeaderValue, type IncomingMessage, type ServerResponse } from 'node:http';
import parseurl from 'parseurl';
import type { ServerEx } from '../errors/ex';
import type { Query } from '../http/request-url';
import type { Params, RouteLabel } from '../model/bundle';
import type { CompiledRoute } from '../model/compile';
import { ALL } from '../routing/route-tree';
import { appOf, isExpress4, type SKIPS_DICTIONARY_MODE } from './app';
import type { ExpressMethods } from './response-methods';

/** Connect's third argument. */
export type Next = (error?: unknown) => void;

/** What `next` is given to skip the rest of a route or router. */
export type SkipSignal = 'route' | 'router';

/** Whether `next` was told to skip the rest of a route or router, which is not an error. */
export function isSkipSignal(signal: unknown): signal is SkipSignal {
  return signal === 'route' || signal === 'router';
}

/** What Express and Connect add to a request. */
export interface HostRequest extends IncomingMessage {
  res?: ServerResponse;
  originalUrl?: string;
  baseUrl?: string;
  params?: Params;
  query?: Query;
  route?: unknown;
  next?: Next;
  [SKIPS_DICTIONARY_MODE]?: boolean;
}

/** What Express keeps in `req.route`. */
interface ExpressRoute {
  path: unknown;
  methods: Record<string, boolean>;
  stack: unknown[];
}

const cache = new WeakMap<CompiledRoute, ExpressRoute>();

/** A route as metrics and tracing middleware expect to find it in `req.route`. */
export function expressRoute(route: CompiledRoute): ExpressRoute {
  let shown = cache.get(route);
  if (!shown) {
    const method = route.method === ALL ? '_all' : route.method.toLowerCase();
    cache.set(route, (shown = { path: route.url, methods: { [method]: true }, stack: [] }));
  }
  return shown;
}

/** The method and url under which a `req.route` of Express's has matched a request. */
export function labelOfRoute(route: unknown, method = 'GET'): RouteLabel | undefined {
  const { path, methods } = (route ?? {}) as Partial<ExpressRoute>;
  const own = [method, method === 'HEAD' ? 'GET' : method].find((each) => methods?.[each.toLowerCase()]);
  return methods && { method: own ?? ALL, url: String(path) };
}

/** The methods that a `req.route` of Express's answers. */
export function methodsOfRoute(route: unknown): string[] {
  const names = Object.keys((route as Partial<ExpressRoute> | undefined)?.methods ?? {});
  const methods = names.filter((name) => name !== '_all').map((name) => name.toUpperCase());
  return methods.includes('GET') && !methods.includes('HEAD') ? [...methods, 'HEAD'] : methods;
}

/**
 * Whether `next` is the function that Express's `Route#dispatch` makes, the only one that skips a route. Nothing else
 * tells: `req.route` outlives its route, and one middleware may stand both in a route and under `app.use`.
 */
export function isNextOfRoute(next: Next | undefined, route: unknown): boolean {
  const { dispatch } = (route ?? {}) as { dispatch?: unknown };
  return typeof dispatch === 'function' && /\broute\b/.test(String(next)) && String(dispatch).includes(String(next));
}

const ORIGIN = /^[^/?]+:\/\/[^/?]*(?=\/)/;

/** Takes the first `length` characters of the path off the url, as `app.use` does. Returns a function that undoes it. */
export function stripMountPath(req: HostRequest, path: string, length: number, keepsUrlOrigin: boolean): () => void {
  const { url = '', baseUrl = '', params } = req;
  // Express 4 takes one slash of a doubled pair with the mount path, so a guard inside sees `//admin` as `/admin`.
  const app = length > 0 && path.startsWith('//', length) ? appOf(req) : undefined;
  const end = app && isExpress4(app) ? length + 1 : length;
  const origin = (keepsUrlOrigin && url[0] !== '/' && ORIGIN.exec(url)?.[0]) || '';
  const innerUrl = (origin + path.slice(end) || '/') + (parseurl(req)?.search ?? '');
  const { wild, ...mountParams } = params ?? {};
  req.url = innerUrl;
  req.baseUrl = baseUrl + path.slice(0, length);
  req.params = mountParams;
  req.route = undefined;
  return () => {
    // A url that was rewritten inside stays rewritten, as on Express.
    req.url = req.url === innerUrl ? url : origin + path.slice(0, end) + req.url!.slice(origin.length);
    // `req.route` stays that of the route inside, which error trackers group by.
    req.baseUrl = baseUrl;
    req.params = params;
  };
}

/** What a router answers to OPTIONS at a url that has routes. The two majors spell it differently. */
export function sendAutomaticOptions(req: IncomingMessage, res: ServerResponse, methods: readonly string[]): void {
  if (isExpress4(appOf(req)!)) {
    const list = methods.join(',');
    return void (res.setHeader('Allow', list) as ServerResponse & ExpressMethods).send(list);
  }
  const list = methods.toSorted().join(', ');
  res.setHeader('Allow', list).setHeader('Content-Length', list.length).setHeader('Content-Type', 'text/plain');
  res.setHeader('X-Content-Type-Options', 'nosniff').end(list);
}

/** Sends what an app's final handler would: Express's 404 page, or its page for an error. */
export function sendFinalHandlerPage(req: IncomingMessage, res: ServerResponse, error: unknown): void {
  const app = appOf(req)!;
  // Express sets an error's headers after the request has been read, where a throw would end the process.
  const { status, statusCode, headers } = (error ?? {}) as Partial<ServerEx> & { status?: unknown };
  for (const [name, value] of Object.entries(((status || statusCode) && headers) || {})) {
    validateHeaderName(name);
    validateHeaderValue(name, value as string);
  }
  let env = app.get('env');
  const router = {
    handle(_req: IncomingMessage, _res: ServerResponse, done: Next): void {
      // The page is chosen by now. Express logs no error under "test", and Arbor's logger has had this one.
      env = 'test';
      done(error);
    },
  };
  // Only `handle` can reach the final handler of the app's own Express release, so it runs on an app with no routes.
  const { request, response } = app;
  app.handle.call({ request, response, router, _router: router, get: () => env, enabled: () => false }, req, res);
}
