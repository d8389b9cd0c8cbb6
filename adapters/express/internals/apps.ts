// Gives a request the methods and settings of an Express app that it has not passed through, as Express does when a
// request enters an app or a sub-app. Wrapped middleware needs those on node:http and Connect.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import parseurl from 'parseurl';
import { appOf, isExpress4, isExpressApp, onFirstUse, requestPath, toDictionaryMode } from '../../../src/internal';
import type { ExpressApp, HostRequest } from '../../../src/internal';
import type { Middleware } from '../../connect/from-middleware';

/** Whether an app has any middleware or route. */
function hasLayers(app: ExpressApp): boolean {
  return Boolean((isExpress4(app) ? app._router : app.router)?.stack.length);
}

/** Gives a request and response the methods and settings of an app. */
function switchApp(req: IncomingMessage, res: ServerResponse, app: ExpressApp): void {
  if (Object.getPrototypeOf(req) === app.request) return;
  Object.setPrototypeOf(req, app.request);
  Object.setPrototypeOf(res, app.response);
}

/** Sets a request up as an Express app would, but synchronously. Passing it through an app would take a turn of the event loop. */
function initExpressRequest(req: HostRequest, res: ServerResponse & { locals?: object }, app: ExpressApp): void {
  if (req.httpVersionMajor === 2 && 'stream' in req) {
    throw new TypeError("Express can't take a request from node:http2. Use fromMiddleware, or serve it over HTTP/1.1");
  }
  // First, as a swap costs more for each property that the objects have.
  switchApp(req, res, app);
  toDictionaryMode(req, res);
  req.res = res;
  req.originalUrl ??= req.url;
  req.baseUrl = mountPath(req);
  res.locals ??= Object.create(null);
  // An app with layers does the rest when it runs.
  if (hasLayers(app)) return;
  if (app.get('x-powered-by') && !res.headersSent) res.setHeader('X-Powered-By', 'Express');
  if (isExpress4(app)) req.query ??= parseQuery(req, app);
}

function parseQuery(req: HostRequest, app: ExpressApp): HostRequest['query'] {
  return (app.get('query parser fn') as (text: unknown) => HostRequest['query'])(parseurl(req)?.query);
}

// Lends its methods and default settings where there is no app. No request passes through it.
let defaultApp: ExpressApp | undefined;
const getDefaultApp = (): ExpressApp =>
  (defaultApp ??= loadExpress()().disable('x-powered-by') as unknown as ExpressApp);

/** Makes a function that gives `req` and `res` Express's methods on another host: those of `first`, if it is an app. */
export function expressInitializer(first: unknown): (req: IncomingMessage, res: ServerResponse) => void {
  const owner = isExpressApp(first) ? first : undefined;
  return (req, res) => {
    // A test's mock has these two as well, and keeps its own methods.
    const { app, get } = req as { app?: unknown; get?: unknown };
    if (!app || !get) initExpressRequest(req, res, owner ?? getDefaultApp());
  };
}

/**
 * Treats an Express app as `app.use` would: it inherits the settings of its host, and `req.app` is the host again
 * afterwards. With no app around it, the app keeps its own settings, and with `mayBecomeHost` the request keeps the app.
 */
export function asSubApp(middleware: Middleware, { mayBecomeHost }: { mayBecomeHost: boolean }): Middleware {
  if (!isExpressApp(middleware)) return middleware;
  const app: ExpressApp = middleware;

  const subApp: Middleware = (req: HostRequest, res, next) => {
    const host = appOf(req) ?? app;
    const isOutermost = host === defaultApp || host === app;
    if (host === defaultApp) {
      // The user's app replaces the default one. A query that middleware has changed stays: it may have been sanitized.
      if (isExpress4(host) && isDeepStrictEqual(req.query, parseQuery(req, host))) delete req.query;
      initExpressRequest(req, res, app);
    }
    if (!isOutermost && !app.parent) {
      app.parent = host;
      app.emit('mount', host);
    }
    const after = (signal?: unknown): void => {
      if (isOutermost && !mayBecomeHost) initExpressRequest(req, res, getDefaultApp());
      else switchApp(req, res, isOutermost ? app : host);
      next(signal);
    };
    // An app that only holds settings has nothing to run, and would take a turn of the event loop to say so.
    if (hasLayers(app)) app(req, res, after);
    else after();
  };
  // Marks it as a router, as the app is.
  return Object.assign(subApp, { handle: app });
}

/** The part of the path that the host has stripped. Connect doesn't say which. */
export function mountPath(req: HostRequest): string {
  if (req.baseUrl !== undefined) return req.baseUrl;
  if ((req.originalUrl ?? req.url) === req.url) return '';
  const whole = requestPath({ url: req.originalUrl } as IncomingMessage) ?? '';
  const rest = requestPath(req) ?? '';
  if (whole.endsWith(rest)) return whole.slice(0, whole.length - rest.length);
  return rest === '/' ? whole : '';
}

/** Loads Express on first use. A tracer can patch Express only if it starts first, and our import may stand above the tracer's. */
export const loadExpress = onFirstUse<typeof import('express')>(() => require('express'));
