// Gives a request the methods and settings of an Express app that it has not passed through.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import parseurl from 'parseurl';
import { isExpress4, toDictionaryMode, type HostRequest } from '../../src/internal';
import { mountPath } from './mount-path';

/** What is used of an Express 4 or 5 app. */
export type ExpressApp = Parameters<typeof isExpress4>[0];

type ExpressResponse = ServerResponse & { locals?: object };

/** Whether an app has any middleware or route. */
export function hasLayers(app: ExpressApp): boolean {
  return Boolean((isExpress4(app) ? app._router : app.router)?.stack.length);
}

/** Gives a request and response the methods and settings of an app. */
export function switchApp(req: IncomingMessage, res: ServerResponse, app: ExpressApp): void {
  if (Object.getPrototypeOf(req) === app.request) return;
  Object.setPrototypeOf(req, app.request);
  Object.setPrototypeOf(res, app.response);
}

/** Makes a request Express's, at once. Passing it through an app would take a turn of the event loop. */
export function adopt(req: HostRequest & { res?: ServerResponse }, res: ExpressResponse, app: ExpressApp): void {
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
  if (!hasLayers(app)) setUp(req, res, app);
}

/** Takes a request from the app that stood in for Express to the user's own. */
export function replaceStandIn(req: HostRequest, res: ServerResponse, standIn: ExpressApp, app: ExpressApp): void {
  // A query that middleware has changed stays: it may have been sanitized.
  if (isExpress4(standIn) && isDeepStrictEqual(req.query, parseQuery(req, standIn))) delete req.query;
  adopt(req, res, app);
}

function setUp(req: HostRequest, res: ServerResponse, app: ExpressApp): void {
  if (app.get('x-powered-by') && !res.headersSent) res.setHeader('X-Powered-By', 'Express');
  if (isExpress4(app)) req.query ??= parseQuery(req, app);
}

function parseQuery(req: HostRequest, app: ExpressApp): HostRequest['query'] {
  return (app.get('query parser fn') as (text: unknown) => HostRequest['query'])(parseurl(req)?.query);
}
