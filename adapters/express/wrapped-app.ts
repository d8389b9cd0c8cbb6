import type { IncomingMessage, ServerResponse } from 'node:http';
import { appOf, isExpressApp } from '../../src/internal';
import type { Middleware } from '../connect/middleware';
import { adopt, hasLayers, replaceStandIn, switchApp, type ExpressApp } from './adopt';
import { loadExpress } from './load-express';

// Lends its methods and default settings where there is no app. No request passes through it.
let standIn: ExpressApp | undefined;
const getStandIn = (): ExpressApp => (standIn ??= loadExpress()().disable('x-powered-by') as unknown as ExpressApp);

/** What gives `req` and `res` Express's methods on a host that isn't Express. If `first` is an app, they are that app's. */
export function bringExpress(first: unknown): (req: IncomingMessage, res: ServerResponse) => void {
  const owner = isExpressApp(first) ? first : undefined;
  return (req, res) => {
    // A test's mock has these two as well, and keeps its own methods.
    const { app, get } = req as { app?: unknown; get?: unknown };
    if (!app || !get) adopt(req, res, owner ?? getStandIn());
  };
}

/**
 * Treats an Express app as `app.use` would: it inherits the settings of its host, and `req.app` is the host again
 * afterwards. With no app around it, it has its own settings, and with `mayStay` it becomes the host.
 */
export function asSubApp(middleware: Middleware, { mayStay }: { mayStay: boolean }): Middleware {
  if (!isExpressApp(middleware)) return middleware;
  const app: ExpressApp = middleware;

  const subApp: Middleware = (req, res, next) => {
    const host = appOf(req) ?? app;
    const isOutermost = host === standIn || host === app;
    if (host === standIn) replaceStandIn(req, res, standIn, app);
    if (!isOutermost && !app.parent) {
      app.parent = host;
      app.emit('mount', host);
    }
    const after = (signal?: unknown): void => {
      if (isOutermost && !mayStay) adopt(req, res, getStandIn());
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
